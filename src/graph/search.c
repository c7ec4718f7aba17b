#include "phason/graph/search.h"

#include <inttypes.h>

#include "offers.h"
#include "phason/base/deferred_error.h"
#include "phason/base/progress.h"
#include "saved_search.h"

/* All ranks expand for the same time and so reach the exchange together, whatever their surfaces
 * cost. The exchange takes longer on more ranks, and the round grows with it. */
static const double least_round_seconds = 16e-3, round_seconds_per_rank = 50e-6;
static const double most_round_seconds = 1;

enum { EXPANSIONS_PER_CLOCK_READ = 4 };

/* For each surface, when the table of fingerprints grows or the graph is numbered. */
static const double transient_bytes = 10;

/* Summed over the ranks after each round, so that all take the same next step. */
typedef struct {
  int64_t visited, waiting, waiting_in_level, seeds_left, failures, line_due;
} Totals;

typedef struct {
  SearchState state;
  Tiling *tiling;
  Checkpoints *checkpoints;
  SavedSearch saved;
  DeferredError deferred;
  int64_t next_seed;
  Totals totals;
  /* For progress lines only: ranks do not wait for each other at the end of a level. */
  int64_t level, expanded_at_last_line;
  LocalIndex level_end;
  double last_line;
} Search;

static PetscBool TilingWorked(Search *search, TilingStatus status) {
  if (status == TILING_OK) return PETSC_TRUE;
  DeferError(&search->deferred, status == TILING_BAD_INPUT ? PETSC_ERR_USER_INPUT : PETSC_ERR_LIB,
             "%s", search->tiling->message);
  return PETSC_FALSE;
}

static PetscErrorCode PostOffer(SearchState *state, const Successor *successor) {
  void *load;

  PetscFunctionBeginHot;
  PetscCheck(successor->surface_bytes <= TILING_MAX_SURFACE_BYTES, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "A surface takes more than %d bytes. Choose a smaller base.",
             TILING_MAX_SURFACE_BYTES);
  PetscCall(OfferPost(state, successor->fingerprint, successor->surface_bytes, &load));
  memcpy(load, successor->surface, successor->surface_bytes);
  PetscFunctionReturn(0);
}

static PetscErrorCode SeedRound(Search *search) {
  SearchState *state = &search->state;
  const double deadline = MPI_Wtime() + most_round_seconds;

  PetscFunctionBeginUser;
  for (; search->next_seed < search->tiling->shape.seeds; search->next_seed += state->ranks) {
    const Successor *found;
    if (ExchangeIsFull(state->exchange) || MPI_Wtime() > deadline) break;
    if (!TilingWorked(search, TilingFirst(search->tiling, (int)search->next_seed, &found))) break;
    if (found) PetscCall(PostOffer(state, found));
  }
  PetscCall(ExchangeDeliver(state->exchange, OffersAcceptWaiting, state));
  PetscFunctionReturn(0);
}

static PetscErrorCode AddEdges(SearchState *state, const Successor *successors, int count) {
  uint8_t *steps = NULL;

  PetscFunctionBeginHot;
  PetscCall(SearchStateAddEdges(state, count, &steps));
  for (int i = 0; i < count; i++) {
    memcpy(steps + i * state->step_bytes, successors[i].step, state->step_bytes);
    PetscCall(PostOffer(state, &successors[i]));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode ExpandRound(Search *search) {
  SearchState *state = &search->state;
  const LocalIndex old_edges = state->edges;
  const double deadline = MPI_Wtime() + PetscClipInterval(state->ranks * round_seconds_per_rank,
                                                          least_round_seconds, most_round_seconds);

  PetscFunctionBeginUser;
  while (state->expanded < state->visited.count && !ExchangeIsFull(state->exchange)) {
    const Successor *successors;
    size_t bytes;
    int count;
    const uint8_t *surface = FrontierPop(&state->frontier, &bytes);
    if (!TilingWorked(search, TilingExpand(search->tiling, surface, bytes, &successors, &count)))
      break;
    PetscCall(AddEdges(state, successors, count));
    if (state->expanded % EXPANSIONS_PER_CLOCK_READ == 0 && MPI_Wtime() > deadline) break;
  }
  PetscCall(MappedBufferReserve(&state->targets, (size_t)state->edges * sizeof(Ticket)));
  PetscCall(ExchangeAsk(state->exchange, OffersAcceptWaiting, state,
                        (Ticket *)state->targets.data + old_edges));
  PetscFunctionReturn(0);
}

static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  const Search *search = context;
  (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "level %" PRId64 "  %s surfaces  frontier %s",
                 search->level, ProgressCount((double)search->totals.visited).text,
                 ProgressCount((double)search->totals.waiting).text);
}

static PetscErrorCode PrintProgress(Search *search) {
  const Totals *totals = &search->totals;
  const int64_t expanded = totals->visited - totals->waiting;
  const double now = MPI_Wtime();
  const double rate =
      (double)(expanded - search->expanded_at_last_line) / (now - search->last_line);
  int64_t memory = ProgressResidentBytes();
  char text[CHECKPOINT_TEXT_SIZE];

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &memory, 1, MPI_INT64_T, MPI_SUM, search->state.comm));
  Describe(search, text);
  if (!expanded)
    (void)snprintf(text, sizeof text, "seeding  %" PRId64 " first surfaces", totals->visited);
  PetscCall(ProgressPrint(search->state.comm, "%s  %s/s  %s", text, ProgressCount(rate).text,
                          ProgressBytes((double)memory).text));
  search->expanded_at_last_line = expanded;
  search->last_line = now;
  PetscFunctionReturn(0);
}

static PetscErrorCode Agree(Search *search) {
  const SearchState *state = &search->state;

  PetscFunctionBeginUser;
  search->totals = (Totals){.visited = state->visited.count,
                            .waiting = state->visited.count - state->expanded,
                            .waiting_in_level = PetscMax(search->level_end - state->expanded, 0),
                            .seeds_left = search->next_seed < search->tiling->shape.seeds,
                            .failures = search->deferred.code != 0,
                            .line_due = ProgressDue() && state->rank == 0};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &search->totals, sizeof(Totals) / sizeof(int64_t),
                             MPI_INT64_T, MPI_SUM, state->comm));
  if (search->totals.failures) PetscCall(DeferredErrorRaise(state->comm, &search->deferred));
  if (search->totals.line_due) PetscCall(PrintProgress(search));
  if (!search->totals.waiting_in_level && !search->totals.seeds_left) {
    search->level++;
    search->level_end = state->visited.count;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Seed(Search *search) {
  const TilingShape *shape = &search->tiling->shape;

  PetscFunctionBeginUser;
  do {
    PetscCall(SeedRound(search));
    PetscCall(Agree(search));
  } while (search->totals.seeds_left);
  PetscCheck(search->totals.visited, search->state.comm, PETSC_ERR_NOT_CONVERGED,
             "No %s tiling was found on base %s in %d attempts at a first surface. Choose another "
             "base.",
             shape->name, shape->base, shape->seeds);
  PetscFunctionReturn(0);
}

static PetscErrorCode Write(void *context, Hdf5File *h5) {
  const Search *search = context;

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteNumbers(h5, "level", HDF5_INT64, 1, &search->level));
  PetscCall(SearchStateWrite(&search->state, h5));
  PetscFunctionReturn(0);
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  Search *search = context;
  int64_t level = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "level", HDF5_INT64, 1, &level));
  PetscCall(SavedSearchRead(&search->state, h5, deferred, &search->saved));
  if (deferred->code) SavedSearchFree(&search->saved);
  search->level = deferred->code ? 0 : level;
  PetscFunctionReturn(0);
}

/* Checkpoints begin once all seeds are in. */
static PetscErrorCode Restore(Search *search) {
  PetscFunctionBeginUser;
  search->expanded_at_last_line = search->saved.total[EXPANDED];
  PetscCall(SavedSearchRestore(&search->saved, search->checkpoints, &search->state));
  search->next_seed = search->tiling->shape.seeds;
  search->level_end = search->state.visited.count;
  PetscCall(Agree(search));
  search->last_line = MPI_Wtime();
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(Search *search, GlobalIndex first, Graph **graph) {
  const CheckpointStage stage = {SEARCH_STAGE, Write, Read, Describe, search};
  const SearchState *state = &search->state;
  bool resumed;

  PetscFunctionBeginUser;
  PetscCall(CheckpointsResume(search->checkpoints, &stage, &resumed));
  PetscCall(resumed ? Restore(search) : Seed(search));
  while (search->totals.waiting) {
    PetscCall(ExpandRound(search));
    PetscCall(Agree(search));
    const CheckpointNeeds needs = {SearchStateBytes(state),
                                   transient_bytes * (double)state->visited.count};
    if (search->totals.waiting) PetscCall(CheckpointsPoll(search->checkpoints, &stage, needs));
  }
  PetscCall(SearchStateToGraph(&search->state, first, graph));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphSearchFrom(MPI_Comm comm, Tiling *tiling, Checkpoints *checkpoints,
                               GlobalIndex first, Graph **graph) {
  Search search = {.state = {.comm = comm, .step_bytes = tiling->shape.step_bytes},
                   .tiling = tiling,
                   .checkpoints = checkpoints,
                   .last_line = MPI_Wtime()};
  SearchState *state = &search.state;

  PetscFunctionBeginUser;
  *graph = NULL;
  PetscCallMPI(MPI_Comm_rank(comm, &state->rank));
  PetscCallMPI(MPI_Comm_size(comm, &state->ranks));
  PetscCall(ExchangeCreate(comm, &state->exchange));
  search.next_seed = state->rank;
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
