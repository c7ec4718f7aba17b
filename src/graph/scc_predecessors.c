/* Transposes the graph by a counting sort. Every edge is sent to its target twice, to be counted
 * and then to be stored, so that the edges are held only once. */
#include "phason/base/progress.h"
#include "scc.h"

typedef struct {
  Scc *scc;
  const Tiling *mirrored; /* the tiling, if this pass needs the mirrors and it has any */
} Transpose;

static PetscErrorCode PostEdges(void *context, int64_t surface) {
  const Transpose *transpose = context;
  const Graph *graph = transpose->scc->graph;
  const int64_t source = (transpose->scc->start + surface) << MIRROR_BITS;

  PetscFunctionBeginHot;
  for (LocalIndex e = graph->edge_start[surface]; e < graph->edge_start[surface + 1]; e++) {
    Step step;
    step.mirror = 0;
    if (transpose->mirrored)
      TilingReadStep(transpose->mirrored, graph->step + e * graph->step_bytes, &step);
    PetscCall(
        VertexMessagePost(transpose->scc, graph->target[e], source | (step.mirror & MIRROR_MASK)));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode CountEdges(void *transpose, ExchangeBatch *batch) {
  LocalIndex *start = ((Transpose *)transpose)->scc->source_start.data;
  const VertexMessage *messages = batch->records;
  const size_t count = batch->bytes / sizeof *messages;
  for (size_t i = 0; i < count; i++) start[messages[i].surface]++;
  return 0;
}

/* Fills each surface's list from its end, which leaves its offset at its start. */
static PetscErrorCode StoreEdges(void *transpose, ExchangeBatch *batch) {
  const Scc *scc = ((Transpose *)transpose)->scc;
  LocalIndex *start = scc->source_start.data;
  int64_t *sources = scc->sources.data;
  const VertexMessage *messages = batch->records;
  const size_t count = batch->bytes / sizeof *messages;
  for (size_t i = 0; i < count; i++) {
    if (i + SCC_LOOKAHEAD < count) __builtin_prefetch(&start[messages[i + SCC_LOOKAHEAD].surface]);
    sources[--start[messages[i].surface]] = messages[i].value;
  }
  return 0;
}

static PetscErrorCode AfterRound(void *transpose, PETSC_UNUSED const ExchangeSums *sums) {
  const Scc *scc = ((Transpose *)transpose)->scc;

  PetscFunctionBeginUser;
  PetscCall(CheckpointsPoll(scc->checkpoints, NULL, (CheckpointNeeds){0}));
  if (ProgressDue())
    PetscCall(ProgressPrint(scc->graph->comm, "components  reversing %s edges",
                            ProgressCount((double)scc->graph->edges).text));
  PetscFunctionReturn(0);
}

PetscErrorCode SccFindPredecessors(Scc *scc, const Tiling *tiling) {
  const LocalIndex count = scc->graph->count;
  Transpose transpose = {scc, NULL};
  ExchangeLoop loop = {.context = &transpose,
                       .receive = CountEdges,
                       .items = count,
                       .post_item = PostEdges,
                       .after_round = AfterRound};

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&scc->source_start, (size_t)(count + 1) * sizeof(LocalIndex)));
  PetscCall(ExchangeRun(scc->exchange, &loop));
  LocalIndex *start = scc->source_start.data;
  for (LocalIndex i = 0; i < count; i++) start[i + 1] += start[i];
  PetscCall(MappedBufferReserve(&scc->sources, (size_t)start[count] * sizeof(int64_t)));
  if (tiling && tiling->shape.mirrors) transpose.mirrored = tiling;
  loop.receive = StoreEdges;
  PetscCall(ExchangeRun(scc->exchange, &loop));
  PetscFunctionReturn(0);
}
