/* Lists the components that peeling has found, and labels their surfaces. */
#include "phason/graph/components.h"

#include <inttypes.h>

#include "peeling.h"

/* Every rank lists every component, and MPI counts their figures in an int. */
enum { MOST_COMPONENTS = INT_MAX / 2, PRODUCTS = 1 << MIRROR_BITS };

static PetscBool IsRoot(const Peeling *peeling, LocalIndex surface) {
  return ((const Mark *)peeling->marks.data)[surface].root == peeling->courier.start + surface;
}

static PetscErrorCode CountRoots(const Peeling *peeling, int *own, int *total) {
  const Graph *graph = peeling->courier.graph;
  int64_t here = 0, everywhere;

  PetscFunctionBeginUser;
  for (LocalIndex i = 0; i < graph->count; i++) here += IsRoot(peeling, i);
  PetscCallMPI(MPI_Allreduce(&here, &everywhere, 1, MPI_INT64_T, MPI_SUM, graph->comm));
  PetscCheck(everywhere <= MOST_COMPONENTS, graph->comm, PETSC_ERR_SUP,
             "The graph has %" PRId64 " components, too many to list. Choose a wider base.",
             everywhere);
  *own = (int)here;
  *total = (int)everywhere;
  PetscFunctionReturn(0);
}

static PetscErrorCode GatherRoots(const Peeling *peeling, int own, GlobalIndex *roots) {
  const Courier *courier = &peeling->courier;
  int *counts, *offsets, rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(courier->graph->comm, &rank));
  PetscCall(PetscCalloc2((size_t)courier->ranks, &counts, (size_t)courier->ranks, &offsets));
  PetscCallMPI(MPI_Allgather(&own, 1, MPI_INT, counts, 1, MPI_INT, courier->graph->comm));
  for (int r = 1; r < courier->ranks; r++) offsets[r] = offsets[r - 1] + counts[r - 1];
  for (LocalIndex i = 0, next = offsets[rank]; i < courier->graph->count; i++)
    if (IsRoot(peeling, i)) roots[next++] = courier->start + i;
  PetscCallMPI(MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, roots, counts, offsets,
                              MPI_INT64_T, courier->graph->comm));
  PetscCall(PetscFree2(counts, offsets));
  PetscFunctionReturn(0);
}

static int32_t PlaceOfRoot(const GlobalIndex *roots, int count, GlobalIndex root) {
  if (root == NO_ROOT) return COMPONENT_NONE;
  int low = 0;
  for (int span = count; span > 1; span -= span / 2)
    low += roots[low + span / 2] <= root ? span / 2 : 0;
  return low;
}

/* The set of all products of some mirrors. Both sets have bit m for the mirror m. */
static uint8_t GenerateGroup(uint8_t generators) {
  unsigned group = 1;
  for (unsigned generator = 1; generator < PRODUCTS; generator++) {
    if (!(generators >> generator & 1)) continue;
    for (unsigned member = 0; member < PRODUCTS; member++)
      group |= (group >> member & 1) << (member ^ generator);
  }
  return (uint8_t)group;
}

static PetscErrorCode LabelAndCount(const Peeling *peeling, const GlobalIndex *roots,
                                    Components *components) {
  const Graph *graph = peeling->courier.graph;
  const Mark *marks = peeling->marks.data;
  const int count = components->count;
  int64_t(*sizes)[2];
  uint8_t *loops;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2((size_t)count + 1, &sizes, (size_t)count + 1, &loops));
  for (LocalIndex i = 0; i < graph->count; i++) {
    const int32_t label = components->label[i] = PlaceOfRoot(roots, count, marks[i].root);
    if (label == COMPONENT_NONE) continue;
    sizes[label][0]++;
    sizes[label][1] += marks[i].out;
    loops[label] |= marks[i].loops;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sizes, 2 * count, MPI_INT64_T, MPI_SUM, graph->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, loops, count, MPI_UINT8_T, MPI_BOR, graph->comm));
  for (int c = 0; c < count; c++)
    components->list[c] = (Component){roots[c], sizes[c][0], sizes[c][1], GenerateGroup(loops[c])};
  PetscCall(PetscFree2(sizes, loops));
  PetscFunctionReturn(0);
}

/* A mark holds the product along a walk to the root. With a walk from the root that closes a
 * cycle, and each mirror is its own inverse, so the two differ by a member of the group. */
static uint8_t LeastFrame(const Mark *mark, uint8_t group) {
  uint8_t frame = 0;
  while (!(group >> (frame ^ (mark->flags & MIRROR_MASK)) & 1)) frame++;
  return frame;
}

static PetscErrorCode Describe(const Peeling *peeling, Components *components) {
  const LocalIndex count = peeling->courier.graph->count;
  const Mark *marks = peeling->marks.data;
  GlobalIndex *roots;
  int own = 0;

  PetscFunctionBeginUser;
  PetscCall(CountRoots(peeling, &own, &components->count));
  PetscCall(PetscMalloc1((size_t)components->count + 1, &roots));
  PetscCall(PetscCalloc1((size_t)components->count + 1, &components->list));
  PetscCall(HugePageArrayAllocate((size_t)count, sizeof(int32_t), &components->label));
  PetscCall(HugePageArrayAllocate((size_t)count, sizeof(uint8_t), &components->frame));
  PetscCall(GatherRoots(peeling, own, roots));
  PetscCall(LabelAndCount(peeling, roots, components));
  PetscCall(PetscFree(roots));
  for (LocalIndex i = 0; i < count; i++) {
    const int32_t label = components->label[i];
    components->frame[i] =
        label == COMPONENT_NONE ? 0 : LeastFrame(&marks[i], components->list[label].cycle_mirrors);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode ComponentsFind(const Graph *graph, const Tiling *tiling, Checkpoints *checkpoints,
                              Components **components) {
  const CheckpointNeeds needs = {.to_write = (double)(graph->count * sizeof(Mark))};
  Peeling peeling;
  const CheckpointStage stage = PeelingStage(&peeling);

  PetscFunctionBeginUser;
  PetscCall(PeelingCreate(graph, tiling, checkpoints, &peeling));
  while (peeling.phase != PHASE_DONE) {
    PetscCall(PeelingAdvance(&peeling));
    PetscCall((peeling.phase == PHASE_DONE ? CheckpointsPollLast : CheckpointsPoll)(checkpoints,
                                                                                    &stage, needs));
  }
  PredecessorsFree(&peeling.predecessors);
  PetscCall(PetscNew(components));
  PetscCall(Describe(&peeling, *components));
  PetscCall(PeelingDestroy(&peeling));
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
