/* The phases that scc.h describes: how each begins, what a surface sends, and how it responds. */
#include "scc.h"

#include "phason/base/progress.h"

/* One pivot takes a huge component at the least cost, but small ones need many at once. So the
 * pivots multiply whenever a pass removes only a small share of the remaining surfaces. With few
 * surfaces a rank, latency outweighs the work, and all are pivots. */
enum { PIVOT_GROWTH = 16, SMALL_SHARE = 8, FEW_PER_RANK = 4096 };

/* The messages of the trim phase. */
enum { LOST_PREDECESSOR, LOST_SUCCESSOR };

static LocalIndex *QueueAt(const Scc *scc, LocalIndex ahead) {
  const LocalIndex at = scc->head + ahead, count = scc->graph->count;
  return (LocalIndex *)scc->queue.data + (at < count ? at : at - count);
}

static void Enqueue(Scc *scc, LocalIndex surface) {
  SccVertex *vertex = (SccVertex *)scc->vertices.data + surface;
  if (vertex->flags & VERTEX_QUEUED) return;
  vertex->flags |= VERTEX_QUEUED;
  *QueueAt(scc, scc->queued++) = surface;
}

/* Its neighbours learn of it in the trim phase. */
static void Remove(Scc *scc, LocalIndex surface, GlobalIndex root) {
  SccVertex *vertex = (SccVertex *)scc->vertices.data + surface;
  vertex->root = root;
  vertex->flags |= VERTEX_REMOVED;
  Enqueue(scc, surface);
}

/* Trimming sends both ways. The forward phase sends the root to the successors. The backward phase
 * sends it to the predecessors, with the product of the mirrors from each of them to the root. */
static PetscErrorCode PostToNeighbours(const Scc *scc, LocalIndex surface,
                                       const SccVertex *vertex) {
  const Graph *graph = scc->graph;
  const LocalIndex *source_start = scc->source_start.data;
  const int64_t *sources = scc->sources.data;
  const bool trimming = scc->phase == PHASE_TRIM;

  PetscFunctionBeginHot;
  if (scc->phase != PHASE_BACKWARD)
    for (LocalIndex e = graph->edge_start[surface]; e < graph->edge_start[surface + 1]; e++)
      PetscCall(
          VertexMessagePost(scc, graph->target[e], trimming ? LOST_PREDECESSOR : vertex->root));
  if (scc->phase != PHASE_FORWARD)
    for (LocalIndex e = source_start[surface]; e < source_start[surface + 1]; e++) {
      const int64_t product = (vertex->flags ^ sources[e]) & MIRROR_MASK;
      const int64_t value = trimming ? LOST_SUCCESSOR : vertex->root << MIRROR_BITS | product;
      PetscCall(VertexMessagePost(scc, sources[e] >> MIRROR_BITS, value));
    }
  PetscFunctionReturn(0);
}

static PetscErrorCode PostQueued(void *context) {
  Scc *scc = context;
  const Graph *graph = scc->graph;
  const LocalIndex *source_start = scc->source_start.data;
  SccVertex *vertices = scc->vertices.data;

  PetscFunctionBeginUser;
  while (scc->queued && !ExchangeIsFull(scc->exchange)) {
    if (scc->queued > SCC_LOOKAHEAD) {
      /* The offsets of a surface far ahead, and the edges of one half as far. */
      const LocalIndex far = *QueueAt(scc, SCC_LOOKAHEAD), near = *QueueAt(scc, SCC_LOOKAHEAD / 2);
      __builtin_prefetch(&vertices[far]);
      if (scc->phase != PHASE_BACKWARD) {
        __builtin_prefetch(&graph->edge_start[far]);
        __builtin_prefetch(&graph->target[graph->edge_start[near]]);
      }
      if (scc->phase != PHASE_FORWARD) {
        __builtin_prefetch(&source_start[far]);
        __builtin_prefetch((const int64_t *)scc->sources.data + source_start[near]);
      }
    }
    const LocalIndex surface = *QueueAt(scc, 0);
    if (++scc->head == graph->count) scc->head = 0;
    scc->queued--;
    vertices[surface].flags &= (uint8_t)~VERTEX_QUEUED;
    PetscCall(PostToNeighbours(scc, surface, &vertices[surface]));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Receive(void *context, ExchangeBatch *batch) {
  Scc *scc = context;
  SccVertex *vertices = scc->vertices.data;
  const VertexMessage *messages = batch->records;
  const size_t count = batch->bytes / sizeof *messages;
  for (size_t i = 0; i < count; i++) {
    if (i + SCC_LOOKAHEAD < count)
      __builtin_prefetch(&vertices[messages[i + SCC_LOOKAHEAD].surface]);
    const LocalIndex surface = messages[i].surface;
    const int64_t value = messages[i].value;
    SccVertex *vertex = &vertices[surface];
    if (vertex->flags & VERTEX_REMOVED) continue;
    if (scc->phase == PHASE_TRIM) {
      const unsigned left = value == LOST_PREDECESSOR ? --vertex->in : --vertex->out;
      if (!left) Remove(scc, surface, NO_ROOT);
    } else if (scc->phase == PHASE_FORWARD && value < vertex->root) {
      vertex->root = value;
      Enqueue(scc, surface);
    } else if (scc->phase == PHASE_BACKWARD && value >> MIRROR_BITS == vertex->root) {
      if (!(vertex->flags & VERTEX_REACHED)) {
        vertex->flags |= (uint8_t)(VERTEX_REACHED | (value & MIRROR_MASK));
        vertex->out = 0;
        Enqueue(scc, surface);
      }
      /* Every edge within a component carries exactly one such message, so these also count the
       * edges and find every product of mirrors that a cycle can add. */
      vertex->out++;
      vertex->loops |= (uint8_t)(1 << ((value ^ vertex->flags) & MIRROR_MASK));
    }
  }
  return 0;
}

static void CountQueued(void *scc, ExchangeSums *sums) { sums->left = ((Scc *)scc)->queued; }

static PetscErrorCode BeginForward(Scc *scc) {
  const Graph *graph = scc->graph;
  SccVertex *vertices = scc->vertices.data;
  int64_t here = 0, up_to_here, remaining;

  PetscFunctionBeginUser;
  for (LocalIndex i = 0; i < graph->count; i++) here += !(vertices[i].flags & VERTEX_REMOVED);
  PetscCallMPI(MPI_Scan(&here, &up_to_here, 1, MPI_INT64_T, MPI_SUM, graph->comm));
  PetscCallMPI(MPI_Allreduce(&here, &remaining, 1, MPI_INT64_T, MPI_SUM, graph->comm));
  if (remaining <= (int64_t)FEW_PER_RANK * scc->ranks)
    scc->pivots = remaining;
  else if (!scc->pivots)
    scc->pivots = 1;
  else if (scc->remaining - remaining < scc->remaining / SMALL_SHARE)
    scc->pivots = scc->pivots < remaining / PIVOT_GROWTH ? scc->pivots * PIVOT_GROWTH : remaining;
  scc->remaining = remaining;
  scc->phase = remaining ? PHASE_FORWARD : PHASE_DONE;
  int64_t wanted = scc->pivots - (up_to_here - here);
  for (LocalIndex i = 0; i < graph->count; i++) {
    if (vertices[i].flags & VERTEX_REMOVED) continue;
    vertices[i].root = wanted > 0 ? scc->start + i : NO_ROOT;
    if (wanted-- > 0) Enqueue(scc, i);
  }
  PetscFunctionReturn(0);
}

static void BeginBackward(Scc *scc) {
  SccVertex *vertices = scc->vertices.data;
  scc->phase = PHASE_BACKWARD;
  for (LocalIndex i = 0; i < scc->graph->count; i++) {
    if (vertices[i].root != scc->start + i || vertices[i].flags & VERTEX_REMOVED) continue;
    vertices[i].flags |= VERTEX_REACHED;
    vertices[i].out = 0;
    Enqueue(scc, i);
  }
}

/* A pivot that its own search did not come back to lies between components, on no cycle. */
static void BeginTrim(Scc *scc) {
  const SccVertex *vertices = scc->vertices.data;
  scc->phase = PHASE_TRIM;
  for (LocalIndex i = 0; i < scc->graph->count; i++)
    if ((vertices[i].flags & (VERTEX_REACHED | VERTEX_REMOVED)) == VERTEX_REACHED)
      Remove(scc, i, vertices[i].out ? vertices[i].root : NO_ROOT);
}

static PetscErrorCode AfterRound(void *context, const ExchangeSums *sums) {
  Scc *scc = context;
  const CheckpointStage stage = SccStage(scc);
  const CheckpointNeeds needs = {.to_write = (double)(scc->graph->count * sizeof(SccVertex))};
  char text[CHECKPOINT_TEXT_SIZE];

  PetscFunctionBeginUser;
  if (ProgressDue()) {
    stage.describe(scc, text);
    PetscCall(ProgressPrint(scc->graph->comm, "components  %s  frontier %s", text,
                            ProgressCount((double)sums->left).text));
  }
  if (!sums->left) {
    if (scc->phase == PHASE_TRIM)
      PetscCall(BeginForward(scc));
    else if (scc->phase == PHASE_FORWARD)
      BeginBackward(scc);
    else
      BeginTrim(scc);
  }
  PetscCall((scc->phase == PHASE_DONE ? CheckpointsPollLast : CheckpointsPoll)(scc->checkpoints,
                                                                               &stage, needs));
  PetscFunctionReturn(0);
}

PetscErrorCode SccRunPhase(Scc *scc) {
  return ExchangeRun(scc->exchange, &(ExchangeLoop){.context = scc,
                                                    .receive = Receive,
                                                    .post_queued = PostQueued,
                                                    .count_queued = CountQueued,
                                                    .after_round = AfterRound});
}

PetscErrorCode SccCreate(const Graph *graph, const Tiling *tiling, Checkpoints *checkpoints,
                         Scc *scc) {
  const CheckpointStage stage = SccStage(scc);
  /* The vertices, the queue and the transposed graph. */
  const size_t bytes = graph->count * (sizeof(SccVertex) + 2 * sizeof(LocalIndex)) +
                       graph->edge_start[graph->count] * sizeof(GlobalIndex);
  bool resumed;

  PetscFunctionBeginUser;
  *scc = (Scc){.graph = graph, .checkpoints = checkpoints, .remaining = graph->visited};
  PetscCallMPI(MPI_Comm_rank(graph->comm, &scc->rank));
  PetscCallMPI(MPI_Comm_size(graph->comm, &scc->ranks));
  scc->start = graph->rank_start[scc->rank];
  PetscCall(CheckpointsPoll(checkpoints, NULL, (CheckpointNeeds){.more_memory = (double)bytes}));
  PetscCall(ExchangeCreate(graph->comm, &scc->exchange));
  PetscCall(MappedBufferReserve(&scc->vertices, (size_t)graph->count * sizeof(SccVertex)));
  PetscCall(MappedBufferReserve(&scc->queue, (size_t)graph->count * sizeof(LocalIndex)));
  PetscCall(CheckpointsResume(checkpoints, &stage, &resumed));
  if (scc->phase != PHASE_DONE) PetscCall(SccFindPredecessors(scc, tiling));
  if (resumed) PetscFunctionReturn(0);

  const LocalIndex *source_start = scc->source_start.data;
  SccVertex *vertices = scc->vertices.data;
  for (LocalIndex i = 0; i < graph->count; i++) {
    const LocalIndex in = source_start[i + 1] - source_start[i];
    const LocalIndex out = graph->edge_start[i + 1] - graph->edge_start[i];
    PetscCheck(in <= UINT32_MAX && out <= GRAPH_MAX_SUCCESSORS, PETSC_COMM_SELF, PETSC_ERR_SUP,
               "A surface has too many neighbours. Choose a smaller %s.",
               TilingSidesWord(&tiling->shape));
    vertices[i] = (SccVertex){.root = NO_ROOT, .in = (uint32_t)in, .out = (uint16_t)out};
    if (!in || !out) Remove(scc, i, NO_ROOT);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode SccDestroy(Scc *scc) {
  MappedBufferFree(&scc->source_start);
  MappedBufferFree(&scc->sources);
  MappedBufferFree(&scc->vertices);
  MappedBufferFree(&scc->queue);
  return ExchangeDestroy(&scc->exchange);
}
