/* Lists the strongly connected components that scc.c finds, and labels their surfaces. */
#include "phason/graph/components.h"

#include <inttypes.h>

#include "phason/base/log_events.h"
#include "phason/model/model.h"
#include "scc.h"

/* Every rank lists every component, and MPI counts their figures in an int. */
enum { MOST_COMPONENTS = INT_MAX / 2 };

/* Gives every rank all roots, in rising order. The caller frees *roots. */
static PetscErrorCode GatherRoots(const Scc *scc, int *count, GlobalIndex **roots) {
  const Graph *graph = scc->graph;
  const SccVertex *vertices = scc->vertices.data;
  int64_t own = 0, total;
  int *counts, *offsets;

  PetscFunctionBeginUser;
  for (LocalIndex i = 0; i < graph->count; i++) own += vertices[i].root == scc->start + i;
  PetscCallMPI(MPI_Allreduce(&own, &total, 1, MPI_INT64_T, MPI_SUM, graph->comm));
  PetscCheck(total <= MOST_COMPONENTS, graph->comm, PETSC_ERR_SUP,
             "The graph has %" PRId64
             " components, too many to list. Choose a wider base or period.",
             total);
  *count = (int)total;
  PetscCall(PetscMalloc1((size_t)total + 1, roots));
  PetscCall(PetscCalloc2((size_t)scc->ranks, &counts, (size_t)scc->ranks, &offsets));
  const int own_count = (int)own;
  PetscCallMPI(MPI_Allgather(&own_count, 1, MPI_INT, counts, 1, MPI_INT, graph->comm));
  for (int r = 1; r < scc->ranks; r++) offsets[r] = offsets[r - 1] + counts[r - 1];
  for (LocalIndex i = 0, next = offsets[scc->rank]; i < graph->count; i++)
    if (vertices[i].root == scc->start + i) (*roots)[next++] = scc->start + i;
  PetscCallMPI(MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, *roots, counts, offsets,
                              MPI_INT64_T, graph->comm));
  PetscCall(PetscFree2(counts, offsets));
  PetscFunctionReturn(0);
}

static int32_t LabelOfRoot(const GlobalIndex *roots, int count, GlobalIndex root) {
  if (root == NO_ROOT) return COMPONENT_NONE;
  int low = 0;
  for (int span = count; span > 1; span -= span / 2)
    low += roots[low + span / 2] <= root ? span / 2 : 0;
  return low;
}

/* The set of all products of some mirrors. Both sets have bit m for the mirror m. */
static uint8_t GenerateGroup(uint8_t generators) {
  unsigned group = 1;
  for (unsigned generator = 1; generator < MIRROR_COUNT; generator++) {
    if (!(generators >> generator & 1)) continue;
    for (unsigned member = 0; member < MIRROR_COUNT; member++)
      group |= (group >> member & 1) << (member ^ generator);
  }
  return (uint8_t)group;
}

static PetscErrorCode ListAndLabel(const Scc *scc, Components *components) {
  const Graph *graph = scc->graph;
  const SccVertex *vertices = scc->vertices.data;
  GlobalIndex *roots = NULL;
  int64_t(*sizes)[2]; /* each component's surfaces and edges */
  uint8_t *loops;

  PetscFunctionBeginUser;
  PetscCall(GatherRoots(scc, &components->count, &roots));
  const int count = components->count;
  PetscCall(PetscCalloc1((size_t)count + 1, &components->list));
  PetscCall(HugePageArrayAllocate((size_t)graph->count, sizeof(int32_t), &components->label));
  PetscCall(HugePageArrayAllocate((size_t)graph->count, sizeof(uint8_t), &components->frame));
  PetscCall(PetscCalloc2((size_t)count + 1, &sizes, (size_t)count + 1, &loops));
  for (LocalIndex i = 0; i < graph->count; i++) {
    const int32_t label = components->label[i] = LabelOfRoot(roots, count, vertices[i].root);
    if (label == COMPONENT_NONE) continue;
    sizes[label][0]++;
    sizes[label][1] += vertices[i].out;
    loops[label] |= vertices[i].loops;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sizes, 2 * count, MPI_INT64_T, MPI_SUM, graph->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, loops, count, MPI_UINT8_T, MPI_BOR, graph->comm));
  for (int c = 0; c < count; c++)
    components->list[c] = (Component){roots[c], sizes[c][0], sizes[c][1], GenerateGroup(loops[c])};
  PetscCall(PetscFree2(sizes, loops));
  PetscCall(PetscFree(roots));

  /* A vertex holds the product along a walk to the root. A walk from the root closes a cycle with
   * that, and each mirror is its own inverse, so the two differ by a member of the group. */
  for (LocalIndex i = 0; i < graph->count; i++) {
    const int32_t label = components->label[i];
    const int product = vertices[i].flags & MIRROR_MASK;
    uint8_t frame = 0;
    if (label != COMPONENT_NONE)
      while (!(components->list[label].cycle_mirrors >> (frame ^ product) & 1)) frame++;
    components->frame[i] = frame;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Find(const Graph *graph, const Tiling *tiling, Checkpoints *checkpoints,
                           Components **components) {
  Scc scc;

  PetscFunctionBeginUser;
  PetscCall(SccCreate(graph, tiling, checkpoints, &scc));
  while (scc.phase != PHASE_DONE) PetscCall(SccRunPhase(&scc));
  /* The labels take the memory of the transposed graph. */
  MappedBufferFree(&scc.source_start);
  MappedBufferFree(&scc.sources);
  PetscCall(PetscNew(components));
  PetscCall(ListAndLabel(&scc, *components));
  PetscCall(SccDestroy(&scc));
  PetscFunctionReturn(0);
}

PetscErrorCode ComponentsFind(const Graph *graph, const Tiling *tiling, Checkpoints *checkpoints,
                              Components **components) {
  PetscFunctionBeginUser;
  LOGGED_CALL(EVENT_COMPONENTS, Find(graph, tiling, checkpoints, components));
  PetscFunctionReturn(0);
}

PetscErrorCode ComponentsDestroy(Components **components) {
  PetscFunctionBeginUser;
  if (!*components) PetscFunctionReturn(0);
  PetscCall(PetscFree((*components)->list));
  PetscCall(PetscFree((*components)->label));
  PetscCall(PetscFree((*components)->frame));
  PetscCall(PetscFree(*components));
  PetscFunctionReturn(0);
}
