/* Distributed breadth-first search, with the set of visited surfaces partitioned by hash.
 *
 * In each round a rank expands part of its frontier, and sends each successor's 128-bit fingerprint
 * to the rank that owns it. That rank answers with the index that the edge records, and says
 * whether the surface is new. If so, the finder puts it on its own frontier (successor_exchange.c).
 * Of an expanded surface only the fingerprint and the edges are kept. numbering.c then makes the
 * indices final, and brings each surface's edges to its owner. */
#include <inttypes.h>

#include "phason/base/log_events.h"
#include "phason/base/progress.h"
#include "search_state.h"

/* All ranks expand for the same time and so reach the exchange together, whatever their surfaces
 * cost. The exchange takes longer on more ranks, and the round grows with it. */
static const double least_round_seconds = 16e-3, round_seconds_per_rank = 50e-6;
static const double most_round_seconds = 1;

enum { EXPANSIONS_PER_CLOCK_READ = 4 };

/* For each surface, when the table of fingerprints grows or a checkpoint is written. */
static const double transient_bytes = 22;

/* A smaller graph is numbered and written in seconds, so a last checkpoint would not pay. */
static const int64_t least_saved_when_finished = 30000000;

/* The frontiers are evened out when one is this many times shorter, or longer, than the mean. A
 * long one matters only for its memory. */
static const double too_short = 4, too_long = 1.5;
enum { LEAST_LONG_FRONTIER = 20000 };

/* The extra sums of each round. */
enum { SUM_VISITED, SUM_EXPANDED, SUM_LEFT_IN_LEVEL, SUM_FAILURES, SUM_LINE_DUE, SUM_UNEVEN };

typedef struct {
  SearchState state;
  Tiling *tiling;
  DeferredError deferred;
  bool seeding;
  int64_t next_seed;
  int64_t visited, expanded; /* over all ranks, after the latest round */
  int64_t expanded_at_start;
  LocalIndex level_end; /* this and the rest serve the progress lines */
  int64_t expanded_at_last_line;
  double last_line;
} Search;

static bool TilingWorked(Search *search, TilingStatus status) {
  if (status == TILING_OK) return true;
  return DEFER_FAILURE(&search->deferred,
                       status == TILING_BAD_INPUT ? PETSC_ERR_USER_INPUT : PETSC_ERR_LIB, "%s",
                       search->tiling->message);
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
    if (found) PetscCall(SearchPost(state, found));
  }
  PetscFunctionReturn(0);
}

/* The targets are filled in by the owners' answers. */
static PetscErrorCode AddEdges(SearchState *state, ProvisionalIndex source, int count,
                               const Successor *successors) {
  const size_t expanded = (size_t)state->expanded + 1, step_bytes = state->step_bytes;

  PetscFunctionBeginHot;
  PetscCheck(count <= GRAPH_MAX_SUCCESSORS, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "A surface has more than %d successors. Choose a smaller base or period.",
             GRAPH_MAX_SUCCESSORS);
  PetscCall(MappedBufferReserve(&state->sources, expanded * sizeof source));
  PetscCall(MappedBufferReserve(&state->degrees, expanded * sizeof(uint16_t)));
  PetscCall(MappedBufferReserve(&state->steps, (state->edges + count) * step_bytes));
  ((ProvisionalIndex *)state->sources.data)[state->expanded] = source;
  ((uint16_t *)state->degrees.data)[state->expanded++] = (uint16_t)count;
  for (int i = 0; i < count; i++) {
    memcpy((char *)state->steps.data + state->edges++ * step_bytes, successors[i].step, step_bytes);
    PetscCall(SearchPost(state, &successors[i]));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode PostSuccessors(Search *search) {
  SearchState *state = &search->state;
  const double deadline = MPI_Wtime() + PetscClipInterval(state->ranks * round_seconds_per_rank,
                                                          least_round_seconds, most_round_seconds);

  PetscFunctionBeginUser;
  while (FrontierCount(&state->frontier) && !ExchangeIsFull(state->exchange)) {
    const FrontierItem item = FrontierPop(&state->frontier);
    const Successor *successors;
    int count;
    if (!TilingWorked(search,
                      TilingExpand(search->tiling, item.surface, item.bytes, &successors, &count)))
      break;
    PetscCall(AddEdges(state, item.index, count, successors));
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

static PetscErrorCode KeepNew(void *search, int64_t *answers) {
  return SearchKeepNew(&((Search *)search)->state, answers);
}

/* The mean is that of the round before. */
static bool IsUneven(const Search *search, int64_t waiting) {
  const double mean = (double)(search->visited - search->expanded) / search->state.ranks;
  return (mean >= 2 && too_short * (double)waiting < mean) ||
         (waiting > LEAST_LONG_FRONTIER && (double)waiting > too_long * mean);
}

static void CountWork(void *context, ExchangeSums *sums) {
  const Search *search = context;
  const SearchState *state = &search->state;
  const int64_t waiting = FrontierCount(&state->frontier);
  sums->left = search->seeding ? search->next_seed < search->tiling->shape.seeds : waiting;
  sums->extra[SUM_UNEVEN] = state->ranks > 1 && IsUneven(search, waiting);
  sums->extra[SUM_VISITED] = state->visited.count;
  sums->extra[SUM_EXPANDED] = state->expanded;
  sums->extra[SUM_LEFT_IN_LEVEL] =
      PetscClipInterval(search->level_end - state->expanded, 0, waiting);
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

static PetscErrorCode WriteSegment(void *search, Hdf5File *h5) {
  return SearchWriteSegment(&((Search *)search)->state, h5);
}

static PetscErrorCode AfterRound(void *context, const ExchangeSums *sums) {
  Search *search = context;
  SearchState *state = &search->state;

  PetscFunctionBeginUser;
  search->visited = sums->extra[SUM_VISITED];
  search->expanded = sums->extra[SUM_EXPANDED];
  if (sums->extra[SUM_FAILURES]) PetscCall(DeferredErrorRaise(state->comm, &search->deferred));
  if (sums->extra[SUM_LINE_DUE]) PetscCall(PrintProgress(search));
  if (sums->extra[SUM_UNEVEN]) PetscCall(SearchBalance(state));
  if (search->seeding ? !sums->left : !sums->extra[SUM_LEFT_IN_LEVEL]) {
    state->level++;
    search->level_end = state->expanded + FrontierCount(&state->frontier);
  }
  /* Checkpoints begin once all seeds are in. */
  if (search->seeding && sums->left)
    PetscCall(CheckpointsPollSeeding(state->checkpoints, search->visited > 0));
  state->is_saved = search->expanded == search->expanded_at_start;
  if (search->seeding || state->is_saved) PetscFunctionReturn(0);
  CheckpointStage stage = {
      .name = SEARCH_STAGE, .write = Write, .describe = Describe, .context = search};
  if (SearchNeedsSegment(state, search->visited, search->expanded))
    stage.write_segment = WriteSegment;
  CheckpointNeeds needs = {SearchUnsavedBytes(state),
                           transient_bytes * (double)state->visited.count};
  /* Nothing can be saved from the last round until the graph has been numbered and written. */
  if (!sums->left)
    needs.to_write += (double)(state->edges * (sizeof(GlobalIndex) + state->step_bytes));
  state->is_saved = !sums->left && search->visited >= least_saved_when_finished;
  PetscCall(
      (state->is_saved ? CheckpointsPollLast : CheckpointsPoll)(state->checkpoints, &stage, needs));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(Search *search, GlobalIndex first, Graph **graph) {
  const TilingShape *shape = &search->tiling->shape;
  SearchState *state = &search->state;
  ExchangeLoop loop = {.context = search,
                       .receive = Receive,
                       .post_queued = Post,
                       .count_queued = CountWork,
                       .after_round = AfterRound,
                       .answers = &state->targets,
                       .take_answers = KeepNew};
  bool resumed;

  PetscFunctionBeginUser;
  PetscCall(SearchResume(state, &resumed));
  PetscCallMPI(MPI_Allreduce(&state->expanded, &search->expanded_at_last_line, 1, MPI_INT64_T,
                             MPI_SUM, state->comm));
  search->expanded_at_start = search->expanded_at_last_line;
  search->last_line = MPI_Wtime();
  search->level_end = state->expanded + FrontierCount(&state->frontier);
  if (!resumed) {
    search->seeding = true;
    search->next_seed = state->rank;
    PetscCall(ExchangeRun(state->exchange, &loop));
    PetscCheck(search->visited, state->comm, PETSC_ERR_NOT_CONVERGED,
               "No %s tiling was found on %s %s in %d attempts at a first surface. Choose "
               "another %s.",
               shape->name, TilingSidesWord(shape), shape->base, shape->seeds,
               TilingSidesWord(shape));
    search->seeding = false;
  }
  /* One record is posted for each edge, so the answers are the edges' targets. */
  loop.first_answer = state->edges;
  PetscCall(ExchangeRun(state->exchange, &loop));
  LOGGED_CALL(EVENT_NUMBER, SearchToGraph(state, first, graph));
  PetscFunctionReturn(0);
}

void SearchStateClear(SearchState *state) {
  MappedBuffer *buffers[] = {&state->file_rows, &state->sources, &state->degrees,
                             &state->targets,   &state->steps,   &state->pending};
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(buffers); k++) MappedBufferFree(buffers[k]);
  VisitedFree(&state->visited);
  FrontierFree(&state->frontier);
  state->expanded = state->edges = state->level = 0;
  state->saved = state->saved_in_all = (SearchCounts){0};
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
  PetscCall(RankStartsCreate(comm, 0, Provisional(1, 0), &state->rank_start));
  const PetscErrorCode outcome = Run(&search, first, graph);
  SearchStateClear(state);
  PetscCall(PetscFree(state->rank_start));
  PetscCall(ExchangeDestroy(&state->exchange));
  PetscCall(outcome);
  PetscFunctionReturn(0);
}

PetscErrorCode GraphSearch(MPI_Comm comm, Tiling *tiling, Checkpoints *checkpoints, Graph **graph) {
  return GraphSearchFrom(comm, tiling, checkpoints, 0, graph);
}
