/* What passes between the ranks in the search. A fingerprint goes to its owner, and an index comes
 * back. A whole surface, some twenty times larger, moves only to even out the frontiers. */
#include "phason/base/log_events.h"
#include "search_state.h"

/* Looking up this many fingerprints together lets their cache misses overlap. */
enum { LOOKUP_GROUP = 64 };

static const ProvisionalIndex new_mark = (ProvisionalIndex)1 << 62;

typedef struct {
  ProvisionalIndex index;
  size_t bytes;
  uint8_t surface[];
} SurfaceRecord;

static size_t RecordBytes(size_t surface_bytes) {
  return ExchangePadded(sizeof(SurfaceRecord) + surface_bytes);
}

static void FillRecord(SurfaceRecord *record, FrontierItem item) {
  *record = (SurfaceRecord){item.index, item.bytes};
  memcpy(record->surface, item.surface, item.bytes);
}

PetscErrorCode SearchPost(SearchState *state, const Successor *successor) {
  const size_t used = state->pending_bytes;
  void *record;

  PetscFunctionBeginHot;
  PetscCheck(successor->surface_bytes <= TILING_MAX_SURFACE_BYTES, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "A surface takes more than %d bytes. Choose a smaller base or period.",
             TILING_MAX_SURFACE_BYTES);
  PetscCall(ExchangePost(state->exchange, FingerprintOwner(successor->fingerprint, state->ranks),
                         sizeof(Fingerprint), &record));
  *(Fingerprint *)record = successor->fingerprint;
  state->pending_bytes += RecordBytes(successor->surface_bytes);
  PetscCall(MappedBufferReserve(&state->pending, state->pending_bytes));
  FillRecord((SurfaceRecord *)((char *)state->pending.data + used),
             (FrontierItem){0, successor->surface_bytes, successor->surface});
  PetscFunctionReturn(0);
}

static PetscErrorCode Deduplicate(SearchState *state, ExchangeBatch *batch) {
  Visited *visited = &state->visited;
  const size_t total = batch->bytes / sizeof(Fingerprint);

  PetscFunctionBeginUser;
  while (batch->answered < total) {
    const Fingerprint *group = (const Fingerprint *)batch->records + batch->answered;
    const int count = (int)PetscMin(total - batch->answered, LOOKUP_GROUP);
    PetscCall(VisitedReserve(visited, count));
    for (int i = 0; i < count; i++) VisitedPrefetchSlot(visited, group[i]);
    for (int i = 0; i < count; i++) VisitedPrefetchMatch(visited, group[i]);
    for (int i = 0; i < count; i++) {
      const LocalIndex known = visited->count, place = VisitedAdd(visited, group[i]);
      batch->answers[batch->answered++] =
          Provisional(state->rank, place) | (place == known ? new_mark : 0);
    }
  }
  PetscFunctionReturn(0);
}

PetscErrorCode SearchReceive(SearchState *state, ExchangeBatch *batch) {
  PetscFunctionBeginUser;
  LOGGED_CALL(EVENT_DEDUPLICATE, Deduplicate(state, batch));
  PetscFunctionReturn(0);
}

PetscErrorCode SearchKeepNew(SearchState *state, ProvisionalIndex *answers) {
  PetscFunctionBeginUser;
  for (size_t at = 0; at < state->pending_bytes; answers++) {
    const SurfaceRecord *record = (const void *)((const char *)state->pending.data + at);
    at += RecordBytes(record->bytes);
    if (!(*answers & new_mark)) continue;
    *answers ^= new_mark;
    PetscCall(
        FrontierPush(&state->frontier, (FrontierItem){*answers, record->bytes, record->surface}));
  }
  state->pending_bytes = 0;
  PetscFunctionReturn(0);
}

/* The ranks' surpluses are laid end to end, and so are their deficits. The surface at some place in
 * the first line goes to the rank at that place in the second. */
typedef struct {
  SearchState *state;
  int64_t *surplus_start, *deficit_start;
} Balance;

static PetscErrorCode PostSurplus(void *context, int64_t k) {
  const Balance *balance = context;
  SearchState *state = balance->state;
  const int rank =
      RankOfIndex(balance->deficit_start, state->ranks, balance->surplus_start[state->rank] + k);
  const FrontierItem item = FrontierPop(&state->frontier);
  void *record;

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(state->exchange, rank, RecordBytes(item.bytes), &record));
  FillRecord(record, item);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReceiveSurplus(void *balance, ExchangeBatch *batch) {
  Frontier *frontier = &((const Balance *)balance)->state->frontier;

  PetscFunctionBeginUser;
  for (size_t at = 0; at < batch->bytes;) {
    const SurfaceRecord *record = (const void *)((const char *)batch->records + at);
    at += RecordBytes(record->bytes);
    PetscCall(
        FrontierPush(frontier, (FrontierItem){record->index, record->bytes, record->surface}));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode SearchBalance(SearchState *state) {
  const int64_t own = FrontierCount(&state->frontier);
  Balance balance = {.state = state};
  int64_t total;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(&own, &total, 1, MPI_INT64_T, MPI_SUM, state->comm));
  const int64_t surplus = own - (total / state->ranks + (state->rank < total % state->ranks));
  const ExchangeLoop loop = {.context = &balance,
                             .receive = ReceiveSurplus,
                             .items = PetscMax(surplus, 0),
                             .post_item = PostSurplus};
  PetscCall(RankStartsCreate(state->comm, 0, loop.items, &balance.surplus_start));
  PetscCall(RankStartsCreate(state->comm, 0, PetscMax(-surplus, 0), &balance.deficit_start));
  PetscCall(ExchangeRun(state->exchange, &loop));
  PetscCall(PetscFree(balance.surplus_start));
  PetscCall(PetscFree(balance.deficit_start));
  PetscFunctionReturn(0);
}
