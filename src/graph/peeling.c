/* The start of each phase, and the choice of the next. */
#include "peeling.h"

#include "phason/base/progress.h"

/* One root takes a huge component at the least cost, but small ones need many roots at once. So
 * the roots multiply whenever a turn settles only a small share of the open surfaces. With few
 * surfaces a rank, latency outweighs the work, and all are chosen. */
enum { ROOT_GROWTH = 16, SMALL_SHARE = 8, FEW_PER_RANK = 4096 };

static PetscErrorCode CountNeighbours(Peeling *peeling) {
  const Graph *graph = peeling->courier.graph;
  const LocalIndex *starts = peeling->predecessors.starts.data;
  Mark *marks = peeling->marks.data;

  PetscFunctionBeginUser;
  for (LocalIndex i = 0; i < graph->count; i++) {
    const LocalIndex in = starts[i + 1] - starts[i],
                     out = graph->edge_start[i + 1] - graph->edge_start[i];
    PetscCheck(in <= UINT32_MAX && out <= GRAPH_MAX_SUCCESSORS, PETSC_COMM_SELF, PETSC_ERR_SUP,
               "A surface has too many neighbours. Choose a smaller base.");
    marks[i] = (Mark){.root = NO_ROOT, .in = (uint32_t)in, .out = (uint16_t)out};
    if (!in || !out) PeelingSettle(peeling, i, NO_ROOT);
  }
  PetscFunctionReturn(0);
}

/* The marks, the queue, and the predecessors with their offsets. */
static CheckpointNeeds MemoryNeeded(const Graph *graph) {
  const size_t bytes = graph->count * (sizeof(Mark) + 2 * sizeof(LocalIndex)) +
                       graph->edge_start[graph->count] * sizeof(GlobalIndex);
  return (CheckpointNeeds){.more_memory = (double)bytes};
}

PetscErrorCode PeelingCreate(const Graph *graph, const Tiling *tiling, Checkpoints *checkpoints,
                             Peeling *peeling) {
  const CheckpointStage stage = PeelingStage(peeling);
  Courier *courier = &peeling->courier;
  bool resumed;
  int rank;

  PetscFunctionBeginUser;
  *peeling = (Peeling){.courier.graph = graph, .phase = PHASE_TRIM, .open = graph->visited};
  PetscCallMPI(MPI_Comm_rank(graph->comm, &rank));
  PetscCallMPI(MPI_Comm_size(graph->comm, &courier->ranks));
  courier->start = graph->rank_start[rank];
  courier->checkpoints = checkpoints;
  PetscCall(CheckpointsPoll(checkpoints, NULL, MemoryNeeded(graph)));
  PetscCall(ExchangeCreate(graph->comm, &courier->exchange));
  PetscCall(MappedBufferReserve(&peeling->marks, (size_t)graph->count * sizeof(Mark)));
  PetscCall(MappedBufferReserve(&peeling->queue, (size_t)graph->count * sizeof(LocalIndex)));
  PetscCall(CheckpointsResume(checkpoints, &stage, &resumed));
  if (peeling->phase != PHASE_DONE)
    PetscCall(PredecessorsFind(courier, tiling, &peeling->predecessors));
  if (!resumed) PetscCall(CountNeighbours(peeling));
  PetscFunctionReturn(0);
}

PetscErrorCode PeelingDestroy(Peeling *peeling) {
  PetscFunctionBeginUser;
  PredecessorsFree(&peeling->predecessors);
  MappedBufferFree(&peeling->marks);
  MappedBufferFree(&peeling->queue);
  PetscCall(ExchangeDestroy(&peeling->courier.exchange));
  PetscFunctionReturn(0);
}

static int64_t HowManyToChoose(const Peeling *peeling, int64_t open) {
  if (open <= (int64_t)FEW_PER_RANK * peeling->courier.ranks) return open;
  if (!peeling->chosen) return 1;
  if (peeling->open - open >= peeling->open / SMALL_SHARE) return peeling->chosen;
  return peeling->chosen < open / ROOT_GROWTH ? peeling->chosen * ROOT_GROWTH : open;
}

static PetscErrorCode BeginSpread(Peeling *peeling) {
  const Courier *courier = &peeling->courier;
  Mark *marks = peeling->marks.data;
  int64_t here = 0, up_to_here, open;

  PetscFunctionBeginUser;
  for (LocalIndex i = 0; i < courier->graph->count; i++) here += !(marks[i].flags & MARK_SETTLED);
  PetscCallMPI(MPI_Scan(&here, &up_to_here, 1, MPI_INT64_T, MPI_SUM, courier->graph->comm));
  PetscCallMPI(MPI_Allreduce(&here, &open, 1, MPI_INT64_T, MPI_SUM, courier->graph->comm));
  peeling->chosen = HowManyToChoose(peeling, open);
  peeling->open = open;
  peeling->phase = open ? PHASE_SPREAD : PHASE_DONE;
  int64_t wanted = peeling->chosen - (up_to_here - here);
  for (LocalIndex i = 0; i < courier->graph->count; i++) {
    if (marks[i].flags & MARK_SETTLED) continue;
    marks[i].root = wanted > 0 ? courier->start + i : NO_ROOT;
    if (wanted-- > 0) PeelingEnqueue(peeling, i);
  }
  PetscFunctionReturn(0);
}

static void BeginClaim(Peeling *peeling) {
  Mark *marks = peeling->marks.data;
  peeling->phase = PHASE_CLAIM;
  for (LocalIndex i = 0; i < peeling->courier.graph->count; i++) {
    if (marks[i].root != peeling->courier.start + i || marks[i].flags & MARK_SETTLED) continue;
    marks[i].flags |= MARK_CLAIMED;
    marks[i].out = 0;
    PeelingEnqueue(peeling, i);
  }
}

/* A root that no claim came back to lies between components, on no cycle. */
static void BeginTrim(Peeling *peeling) {
  const Mark *marks = peeling->marks.data;
  peeling->phase = PHASE_TRIM;
  for (LocalIndex i = 0; i < peeling->courier.graph->count; i++)
    if ((marks[i].flags & (MARK_CLAIMED | MARK_SETTLED)) == MARK_CLAIMED)
      PeelingSettle(peeling, i, marks[i].out ? marks[i].root : NO_ROOT);
}

PetscErrorCode PeelingAdvance(Peeling *peeling) {
  MPI_Comm comm = peeling->courier.graph->comm;
  char text[CHECKPOINT_TEXT_SIZE];
  int64_t queued;

  PetscFunctionBeginUser;
  PetscCall(PeelingPropagate(peeling));
  PetscCallMPI(MPI_Allreduce(&peeling->queued, &queued, 1, MPI_INT64_T, MPI_SUM, comm));
  if (ProgressDue()) {
    PeelingDescribe(peeling, text);
    PetscCall(ProgressPrint(comm, "components  %s  frontier %s", text,
                            ProgressCount((double)queued).text));
  }
  if (queued) PetscFunctionReturn(0);
  if (peeling->phase == PHASE_TRIM)
    PetscCall(BeginSpread(peeling));
  else if (peeling->phase == PHASE_SPREAD)
    BeginClaim(peeling);
  else
    BeginTrim(peeling);
  PetscFunctionReturn(0);
}
