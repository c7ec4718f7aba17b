#include "phason/search.h"

#include <inttypes.h>

#include "phason/progress.h"
#include "phason/setback.h"
#include "search_state.h"

/* All ranks expand for the same time and so reach the exchange together, whatever their surfaces
 * cost. The exchange takes longer on more ranks, and the round grows with it. */
static const double least_round_seconds = 4e-3, round_seconds_per_rank = 50e-6;
static const double most_round_seconds = 1;

enum { EXPANSIONS_PER_CLOCK_READ = 4, LOOKUP_GROUP = 64 };

/* A surface on its way to the rank that owns it. */
typedef struct {
  Fingerprint fingerprint;
  uint64_t bytes;
  uint8_t surface[];
} Offer;

/* Summed over the ranks after each round, so that all take the same next step. */
typedef struct {
  int64_t visited, waiting, waiting_in_level, seeds_left, failures, line_due;
} Totals;

typedef struct {
  SearchState state;
  Tiling *tiling;
  Setback setback;
  int64_t next_seed;
  Totals totals;
  /* For progress lines only: ranks do not wait for each other at the end of a level. */
  int64_t level, expanded_at_last_line;
  LocalIndex level_end;
  double last_line;
} Search;

static PetscBool TilingWorked(Search *search, TilingStatus status) {
  if (status == TILING_OK) return PETSC_TRUE;
  SetbackNote(&search->setback, status == TILING_BAD_INPUT ? PETSC_ERR_USER_INPUT : PETSC_ERR_LIB,
              "%s", search->tiling->message);
  return PETSC_FALSE;
}

static PetscErrorCode PostOffer(SearchState *state, const Successor *successor) {
  const int owner = (int)ScaleToRange(successor->fingerprint.high, (uint64_t)state->ranks);
  void *record;

  PetscFunctionBeginHot;
  PetscCheck(successor->surface_bytes <= TILING_MAX_SURFACE_BYTES, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "A surface takes more than %d bytes. Choose a smaller base.",
             TILING_MAX_SURFACE_BYTES);
  PetscCall(
      ExchangePost(state->exchange, owner, sizeof(Offer) + successor->surface_bytes, &record));
  Offer *offer = record;
  offer->fingerprint = successor->fingerprint;
  offer->bytes = successor->surface_bytes;
  memcpy(offer->surface, successor->surface, successor->surface_bytes);
  PetscFunctionReturn(0);
}

/* Taking several offers at once lets their cache misses overlap. */
static PetscErrorCode AcceptGroup(SearchState *state, const Offer *const *offers, int count,
                                  Ticket *tickets) {
  Visited *visited = &state->visited;

  PetscFunctionBeginHot;
  PetscCall(VisitedReserve(visited, count));
  for (int i = 0; i < count; i++) VisitedPrefetchSlot(visited, offers[i]->fingerprint);
  for (int i = 0; i < count; i++) VisitedPrefetchMatch(visited, offers[i]->fingerprint);
  for (int i = 0; i < count; i++) {
    const LocalIndex known = visited->count, place = VisitedAdd(visited, offers[i]->fingerprint);
    if (place == known)
      PetscCall(FrontierPush(&state->frontier, offers[i]->surface, offers[i]->bytes));
    if (tickets) tickets[i] = TicketMake(state->rank, place);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode AcceptOffers(void *state, ExchangeBatch *batch) {
  PetscFunctionBeginUser;
  for (size_t at = 0; at < batch->bytes;) {
    const Offer *offers[LOOKUP_GROUP];
    int count = 0;
    for (; count < LOOKUP_GROUP && at < batch->bytes; count++) {
      offers[count] = (const void *)((const char *)batch->records + at);
      at += ExchangePadded(sizeof(Offer) + offers[count]->bytes);
    }
    PetscCall(AcceptGroup(state, offers, count,
                          batch->answers ? batch->answers + batch->answered : NULL));
    batch->answered += (size_t)count;
  }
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
  PetscCall(ExchangeDeliver(state->exchange, AcceptOffers, state));
  PetscFunctionReturn(0);
}

static PetscErrorCode AddEdges(SearchState *state, const Successor *successors, int count) {
  const size_t step_bytes = state->step_bytes;

  PetscFunctionBeginHot;
  PetscCheck(count <= GRAPH_MAX_SUCCESSORS, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "A surface has more than %d successors. Choose a smaller base.", GRAPH_MAX_SUCCESSORS);
  PetscCall(PagesReserve(&state->degrees, (size_t)(state->expanded + 1) * sizeof(uint16_t)));
  PetscCall(PagesReserve(&state->steps, (size_t)(state->edges + count) * step_bytes));
  ((uint16_t *)state->degrees.data)[state->expanded++] = (uint16_t)count;
  for (int i = 0; i < count; i++, state->edges++) {
    memcpy((char *)state->steps.data + state->edges * step_bytes, successors[i].step, step_bytes);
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
  PetscCall(PagesReserve(&state->targets, (size_t)state->edges * sizeof(Ticket)));
  PetscCall(
      ExchangeAsk(state->exchange, AcceptOffers, state, (Ticket *)state->targets.data + old_edges));
  PetscFunctionReturn(0);
}

static PetscErrorCode PrintProgress(Search *search) {
  const Totals *totals = &search->totals;
  const int64_t expanded = totals->visited - totals->waiting;
  const double now = MPI_Wtime();
  const double rate =
      (double)(expanded - search->expanded_at_last_line) / (now - search->last_line);
  int64_t memory = ProgressResidentBytes();

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &memory, 1, MPI_INT64_T, MPI_SUM, search->state.comm));
  PetscCall(ProgressPrint(
      search->state.comm, "level %" PRId64 "  %s surfaces  frontier %s  %s/s  %s", search->level,
      ProgressCount((double)totals->visited).text, ProgressCount((double)totals->waiting).text,
      ProgressCount(rate).text, ProgressBytes((double)memory).text));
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
                            .failures = search->setback.code != 0,
                            .line_due = ProgressDue() && state->rank == 0};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &search->totals, sizeof(Totals) / sizeof(int64_t),
                             MPI_INT64_T, MPI_SUM, state->comm));
  if (search->totals.failures) PetscCall(SetbackRaise(state->comm, &search->setback));
  if (search->totals.line_due) PetscCall(PrintProgress(search));
  if (!search->totals.waiting_in_level) {
    search->level++;
    search->level_end = state->visited.count;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(Search *search, GlobalIndex first, Graph **graph) {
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
  while (search->totals.waiting) {
    PetscCall(ExpandRound(search));
    PetscCall(Agree(search));
  }
  PetscCall(SearchStateToGraph(&search->state, first, graph));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphSearchFrom(MPI_Comm comm, Tiling *tiling, GlobalIndex first, Graph **graph) {
  Search search = {.state = {.comm = comm, .step_bytes = tiling->shape.step_bytes},
                   .tiling = tiling,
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
  PagesFree(&state->degrees);
  PagesFree(&state->targets);
  PagesFree(&state->steps);
  PetscCall(ExchangeDestroy(&state->exchange));
  PetscCall(outcome);
  PetscFunctionReturn(0);
}

PetscErrorCode GraphSearch(MPI_Comm comm, Tiling *tiling, Graph **graph) {
  return GraphSearchFrom(comm, tiling, 0, graph);
}
