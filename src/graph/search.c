/* Distributed breadth-first search, with the surfaces partitioned by hash.
 *
 * A surface belongs to the rank that its 128-bit fingerprint selects. In each round a rank expands
 * part of its frontier and sends the successors to their owners, which keep the new ones and answer
 * with the index that the edge records (successor_exchange.c). Of an expanded surface only the
 * fingerprint and the edges are kept. numbering.c then makes the indices final. */
#include <inttypes.h>

#include "phason/base/log_events.h"
#include "phason/base/progress.h"
#include "search_state.h"

/* All ranks expand for the same time and so reach the exchange together, whatever their surfaces
 * cost. The exchange takes longer on more ranks, and the round grows with it. */
static const double least_round_seconds = 16e-3, round_seconds_per_rank = 50e-6;
static const double most_round_seconds = 1;

enum { EXPANSIONS_PER_CLOCK_READ = 4 };

/* For each surface, when the table of fingerprints grows or the graph is numbered. */
static const double transient_bytes = 10;

/* The extra sums of each round. */
enum { SUM_VISITED, SUM_EXPANDED, SUM_LEFT_IN_LEVEL, SUM_FAILURES, SUM_LINE_DUE };

typedef struct {
  SearchState state;
  Tiling *tiling;
  DeferredError deferred;
  bool seeding;
  int64_t next_seed;
  int64_t visited, expanded; /* over all ranks, after the latest round */
  LocalIndex level_end;      /* this and the rest serve the progress lines */
  int64_t expanded_at_last_line;
  double last_line;
} Search;

static bool TilingWorked(Search *search, TilingStatus status) {
  if (status == TILING_OK) return true;
  return DEFER_FAILURE(&search->deferred,
                       status == TILING_BAD_INPUT ? PETSC_ERR_USER_INPUT : PETSC_ERR_LIB, "%s",
                       search->tiling->message);
}

static PetscErrorCode PostSurface(SearchState *state, const Successor *successor) {
  void *body;

  PetscFunctionBeginHot;
  PetscCheck(successor->surface_bytes <= TILING_MAX_SURFACE_BYTES, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "A surface takes more than %d bytes. Choose a smaller base.",
             TILING_MAX_SURFACE_BYTES);
  PetscCall(SearchPost(state, successor->fingerprint, false, successor->surface_bytes, &body));
  memcpy(body, successor->surface, successor->surface_bytes);
  PetscFunctionReturn(0);
}

/* Each seed is one attempt at a first dead surface. The ranks take them in turn. */
static PetscErrorCode PostSeeds(Search *search) {
  SearchState *state = &search->state;
  const double deadline = MPI_Wtime() + most_round_seconds;

  PetscFunctionBeginUser;
  for (; search->next_seed < search->tiling->shape.seeds; search->next_seed += state->ranks) {
    const Successor *found;
    if (ExchangeIsFull(state->exchange) || MPI_Wtime() > deadline) break;
    if (!TilingWorked(search, TilingFirst(search->tiling, (int)search->next_seed, &found))) break;
    if (found) PetscCall(PostSurface(state, found));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode PostSuccessors(Search *search) {
  SearchState *state = &search->state;
  const double deadline = MPI_Wtime() + PetscClipInterval(state->ranks * round_seconds_per_rank,
                                                          least_round_seconds, most_round_seconds);

  PetscFunctionBeginUser;
  while (state->expanded < state->visited.count && !ExchangeIsFull(state->exchange)) {
    const Successor *successors;
    uint8_t *steps = NULL;
    size_t bytes;
    int count;
    const uint8_t *surface = FrontierPop(&state->frontier, &bytes);
    if (!TilingWorked(search, TilingExpand(search->tiling, surface, bytes, &successors, &count)))
      break;
    PetscCall(SearchAddEdges(state, count, &steps));
    for (int i = 0; i < count; i++) {
      memcpy(steps + i * state->step_bytes, successors[i].step, state->step_bytes);
      PetscCall(PostSurface(state, &successors[i]));
    }
    if (state->expanded % EXPANSIONS_PER_CLOCK_READ == 0 && MPI_Wtime() > deadline) break;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Post(void *context) {
  Search *search = context;

  PetscFunctionBeginUser;
  LOGGED_CALL(EVENT_EXPAND, search->seeding ? PostSeeds(search) : PostSuccessors(search));
  PetscFunctionReturn(0);
}

static PetscErrorCode Receive(void *search, ExchangeBatch *batch) {
  return SearchReceive(&((Search *)search)->state, batch);
}

static void CountWork(void *context, ExchangeSums *sums) {
  const Search *search = context;
  const SearchState *state = &search->state;
  sums->left = search->seeding ? search->next_seed < search->tiling->shape.seeds
                               : state->visited.count - state->expanded;
  sums->extra[SUM_VISITED] = state->visited.count;
  sums->extra[SUM_EXPANDED] = state->expanded;
  sums->extra[SUM_LEFT_IN_LEVEL] = PetscMax(search->level_end - state->expanded, 0);
  sums->extra[SUM_FAILURES] = search->deferred.code != 0;
  sums->extra[SUM_LINE_DUE] = ProgressDue() && state->rank == 0;
}

static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  const Search *search = context;
  (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "level %" PRId64 "  %s surfaces  frontier %s",
                 search->state.level, ProgressCount((double)search->visited).text,
                 ProgressCount((double)(search->visited - search->expanded)).text);
}

static PetscErrorCode PrintProgress(Search *search) {
  const double now = MPI_Wtime();
  const double rate =
      (double)(search->expanded - search->expanded_at_last_line) / (now - search->last_line);
  int64_t memory = ProgressResidentBytes();
  char text[CHECKPOINT_TEXT_SIZE];

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &memory, 1, MPI_INT64_T, MPI_SUM, search->state.comm));
  Describe(search, text);
  if (search->seeding)
    (void)snprintf(text, sizeof text, "seeding  %" PRId64 " first surfaces", search->visited);
  PetscCall(ProgressPrint(search->state.comm, "%s  %s/s  %s", text, ProgressCount(rate).text,
                          ProgressBytes((double)memory).text));
  search->expanded_at_last_line = search->expanded;
  search->last_line = now;
  PetscFunctionReturn(0);
}

static PetscErrorCode Write(void *search, Hdf5File *h5) {
  return SearchWrite(&((Search *)search)->state, h5);
}

static PetscErrorCode AfterRound(void *context, const ExchangeSums *sums) {
  Search *search = context;
  SearchState *state = &search->state;

  PetscFunctionBeginUser;
  search->visited = sums->extra[SUM_VISITED];
  search->expanded = sums->extra[SUM_EXPANDED];
  if (sums->extra[SUM_FAILURES]) PetscCall(DeferredErrorRaise(state->comm, &search->deferred));
  if (sums->extra[SUM_LINE_DUE]) PetscCall(PrintProgress(search));
  if (search->seeding ? !sums->left : !sums->extra[SUM_LEFT_IN_LEVEL]) {
    state->level++;
    search->level_end = state->visited.count;
  }
  /* Checkpoints begin once all seeds are in. */
  if (search->seeding || !sums->left) PetscFunctionReturn(0);
  const CheckpointStage stage = {SEARCH_STAGE, Write, NULL, Describe, search};
  const size_t to_write = state->visited.count * (sizeof(Fingerprint) + sizeof(uint16_t)) +
                          state->edges * (sizeof(ProvisionalIndex) + state->step_bytes) +
                          ByteQueueSize(&state->frontier.surfaces);
  const CheckpointNeeds needs = {(double)to_write, transient_bytes * (double)state->visited.count};
  PetscCall(CheckpointsPoll(state->checkpoints, &stage, needs));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(Search *search, GlobalIndex first, Graph **graph) {
  const TilingShape *shape = &search->tiling->shape;
  SearchState *state = &search->state;
  ExchangeLoop loop = {.context = search,
                       .receive = Receive,
                       .post_queued = Post,
                       .count_queued = CountWork,
                       .after_round = AfterRound};
  bool resumed;

  PetscFunctionBeginUser;
  PetscCall(SearchResume(state, &resumed));
  PetscCallMPI(MPI_Allreduce(&state->expanded, &search->expanded_at_last_line, 1, MPI_INT64_T,
                             MPI_SUM, state->comm));
  search->last_line = MPI_Wtime();
  search->level_end = state->visited.count;
  if (!resumed) {
    search->seeding = true;
    search->next_seed = state->rank;
    PetscCall(ExchangeRun(state->exchange, &loop));
    PetscCheck(search->visited, state->comm, PETSC_ERR_NOT_CONVERGED,
               "No %s tiling was found on base %s in %d attempts at a first surface. Choose "
               "another base.",
               shape->name, shape->base, shape->seeds);
    search->seeding = false;
  }
  /* One record is posted for each edge, so the answers are the edges' targets. */
  loop.answers = &state->targets;
  loop.first_answer = state->edges;
  PetscCall(ExchangeRun(state->exchange, &loop));
  LOGGED_CALL(EVENT_NUMBER, SearchToGraph(state, first, graph));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphSearchFrom(MPI_Comm comm, Tiling *tiling, Checkpoints *checkpoints,
                               GlobalIndex first, Graph **graph) {
  Search search = {
      .state = {.comm = comm, .step_bytes = tiling->shape.step_bytes, .checkpoints = checkpoints},
      .tiling = tiling};
  SearchState *state = &search.state;

  PetscFunctionBeginUser;
  *graph = NULL;
  PetscCallMPI(MPI_Comm_rank(comm, &state->rank));
  PetscCallMPI(MPI_Comm_size(comm, &state->ranks));
  PetscCall(ExchangeCreate(comm, &state->exchange));
  const PetscErrorCode outcome = Run(&search, first, graph);
  VisitedFree(&state->visited);
  FrontierFree(&state->frontier);
  MappedBufferFree(&state->degrees);
  MappedBufferFree(&state->targets);
  MappedBufferFree(&state->steps);
  PetscCall(ExchangeDestroy(&state->exchange));
  PetscCall(outcome);
  PetscFunctionReturn(0);
}

PetscErrorCode GraphSearch(MPI_Comm comm, Tiling *tiling, Checkpoints *checkpoints, Graph **graph) {
  return GraphSearchFrom(comm, tiling, checkpoints, 0, graph);
}
