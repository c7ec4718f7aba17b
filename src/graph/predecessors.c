#include "predecessors.h"

#include "phason/base/progress.h"

static PetscErrorCode CountEdges(void *context, ExchangeBatch *batch) {
  LocalIndex *starts = ((Predecessors *)context)->starts.data;
  const Notice *notices = batch->records;
  const size_t count = batch->bytes / sizeof(Notice);
  for (size_t i = 0; i < count; i++) starts[notices[i].surface]++;
  return 0;
}

/* Fills each surface's list from its end, which leaves `starts` at its start. */
static PetscErrorCode StoreEdges(void *context, ExchangeBatch *batch) {
  const Predecessors *predecessors = context;
  LocalIndex *starts = predecessors->starts.data;
  int64_t *sources = predecessors->sources.data;
  const Notice *notices = batch->records;
  const size_t count = batch->bytes / sizeof(Notice);
  for (size_t i = 0; i < count; i++) {
    if (i + NOTICE_LOOKAHEAD < count)
      __builtin_prefetch(&starts[notices[i + NOTICE_LOOKAHEAD].surface]);
    sources[--starts[notices[i].surface]] = notices[i].value;
  }
  return 0;
}

static unsigned EdgeMirror(const Graph *graph, const Tiling *tiling, LocalIndex edge) {
  Step step;
  if (!tiling || !tiling->shape.mirrors) return 0;
  TilingReadStep(tiling, graph->step + edge * graph->step_bytes, &step);
  return step.mirror & MIRROR_MASK;
}

/* Tells every edge's target of its source and, if a tiling is given, of its mirror. */
static PetscErrorCode SendEdges(const Courier *courier, const Tiling *tiling,
                                ExchangeHandler handler, Predecessors *predecessors) {
  const Graph *graph = courier->graph;
  LocalIndex surface = 0;

  PetscFunctionBeginUser;
  for (int more = 1; more;) {
    for (; surface < graph->count && !ExchangeIsFull(courier->exchange); surface++)
      for (LocalIndex edge = graph->edge_start[surface]; edge < graph->edge_start[surface + 1];
           edge++)
        PetscCall(
            NoticePost(courier, graph->target[edge],
                       MirroredMake(courier->start + surface, EdgeMirror(graph, tiling, edge))));
    PetscCall(ExchangeDeliver(courier->exchange, handler, predecessors));
    more = surface < graph->count;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &more, 1, MPI_INT, MPI_LOR, graph->comm));
    PetscCall(CheckpointsPoll(courier->checkpoints, NULL, (CheckpointNeeds){0}));
    if (ProgressDue())
      PetscCall(ProgressPrint(graph->comm, "components  reversing %s edges",
                              ProgressCount((double)graph->edges).text));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode PredecessorsFind(const Courier *courier, const Tiling *tiling,
                                Predecessors *predecessors) {
  const LocalIndex count = courier->graph->count;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&predecessors->starts, (size_t)(count + 1) * sizeof(LocalIndex)));
  PetscCall(SendEdges(courier, NULL, CountEdges, predecessors));
  LocalIndex *starts = predecessors->starts.data;
  for (LocalIndex i = 0; i < count; i++) starts[i + 1] += starts[i];
  PetscCall(MappedBufferReserve(&predecessors->sources, (size_t)starts[count] * sizeof(int64_t)));
  PetscCall(SendEdges(courier, tiling, StoreEdges, predecessors));
  PetscFunctionReturn(0);
}

void PredecessorsFree(Predecessors *predecessors) {
  MappedBufferFree(&predecessors->starts);
  MappedBufferFree(&predecessors->sources);
}
