/* Sends each saved surface to its present owner, and then gives the edges the new tickets. */
#include "offers.h"
#include "phason/base/progress.h"
#include "saved_search.h"

typedef struct {
  SavedSearch *saved;
  SearchState *state;
  Checkpoints *checkpoints;
  MappedBuffer moved[SURFACE_GROUPS]; /* the new ticket of each surface in this rank's share */
} Restoring;

typedef PetscErrorCode (*Poster)(Restoring *restoring, int64_t item);

/* Posts `count` items in bounded rounds, and keeps the answer to each. */
static PetscErrorCode AskInRounds(Restoring *restoring, int64_t count, Poster post,
                                  ExchangeHandler handler, void *context, Ticket *answers) {
  SearchState *state = restoring->state;
  int64_t item = 0;

  PetscFunctionBeginUser;
  for (int more = 1; more;) {
    const int64_t first = item;
    for (; item < count && !ExchangeIsFull(state->exchange); item++)
      PetscCall(post(restoring, item));
    PetscCall(ExchangeAsk(state->exchange, handler, context, answers + first));
    more = item < count;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &more, 1, MPI_INT, MPI_LOR, state->comm));
    PetscCall(CheckpointsPoll(restoring->checkpoints, NULL, (CheckpointNeeds){0}));
    if (ProgressDue()) PetscCall(ProgressPrint(state->comm, "moving the surfaces to their ranks"));
  }
  PetscFunctionReturn(0);
}

static Fingerprint TakeFingerprint(SavedSearch *saved, int group) {
  return *(const Fingerprint *)ByteQueueTake(&saved->fingerprints[group], sizeof(Fingerprint));
}

static PetscErrorCode PostExpanded(Restoring *restoring, int64_t item) {
  SavedSearch *saved = restoring->saved;
  const size_t degree = *(const uint16_t *)ByteQueueTake(&saved->degrees, sizeof(uint16_t));
  const size_t targets = degree * sizeof(Ticket), steps = degree * restoring->state->step_bytes;
  void *load;

  PetscFunctionBeginHot;
  (void)item;
  PetscCall(OfferPost(restoring->state, TakeFingerprint(saved, EXPANDED), targets + steps, &load));
  memcpy(load, ByteQueueTake(&saved->targets, targets), targets);
  memcpy((char *)load + targets, ByteQueueTake(&saved->steps, steps), steps);
  PetscFunctionReturn(0);
}

static PetscErrorCode PostWaiting(Restoring *restoring, int64_t item) {
  size_t bytes;
  const uint8_t *surface = FrontierPop(&restoring->saved->frontier, &bytes);
  void *load;

  PetscFunctionBeginHot;
  (void)item;
  PetscCall(OfferPost(restoring->state, TakeFingerprint(restoring->saved, WAITING), bytes, &load));
  memcpy(load, surface, bytes);
  PetscFunctionReturn(0);
}

/* Undoes Hdf5EvenShare: gives the rank that read a row, and turns *row into its place there. */
static int ReaderOf(int64_t total, int ranks, int64_t *row) {
  const int64_t least = total / ranks, with_more = total % ranks;
  const int64_t in_larger_shares = with_more * (least + 1);
  const int64_t rank =
      *row < in_larger_shares ? *row / (least + 1) : with_more + (*row - in_larger_shares) / least;
  *row -= rank * least + PetscMin(rank, with_more);
  return (int)rank;
}

static PetscErrorCode PostOldTicket(Restoring *restoring, int64_t edge) {
  const SavedSearch *saved = restoring->saved;
  const SearchState *state = restoring->state;
  const Ticket ticket = ((const Ticket *)state->targets.data)[edge];
  const bool known_rank = TicketRank(ticket) >= 0 && TicketRank(ticket) < saved->old_ranks;
  const int64_t *start = saved->old_starts.data;
  void *record;

  PetscFunctionBeginHot;
  start += known_rank ? TicketRank(ticket) * SURFACE_GROUPS : 0;
  const int64_t *end = start + SURFACE_GROUPS, expanded = end[EXPANDED] - start[EXPANDED];
  const int group = TicketPlace(ticket) < expanded ? EXPANDED : WAITING;
  int64_t row = start[group] + TicketPlace(ticket) - (group == WAITING ? expanded : 0);
  PetscCheck(known_rank && row < end[group], PETSC_COMM_SELF, PETSC_ERR_FILE_READ,
             "The newest checkpoint has an edge that leads nowhere. Remove it, and run again.");
  const int reader = ReaderOf(saved->total[group], state->ranks, &row);
  PetscCall(ExchangePost(state->exchange, reader, sizeof(int64_t), &record));
  *(int64_t *)record = row * SURFACE_GROUPS + group;
  PetscFunctionReturn(0);
}

static PetscErrorCode AnswerNewTickets(void *context, ExchangeBatch *batch) {
  const Restoring *restoring = context;
  const int64_t *questions = batch->records;
  batch->answered = batch->bytes / sizeof *questions;
  for (size_t i = 0; i < batch->answered; i++) {
    const Ticket *moved = restoring->moved[questions[i] % SURFACE_GROUPS].data;
    batch->answers[i] = moved[questions[i] / SURFACE_GROUPS];
  }
  return 0;
}

static PetscErrorCode Restore(Restoring *restoring) {
  const int64_t *share = restoring->saved->share;
  SearchState *state = restoring->state;
  MappedBuffer *moved = restoring->moved;

  PetscFunctionBeginUser;
  for (int group = 0; group < SURFACE_GROUPS; group++)
    PetscCall(MappedBufferReserve(&moved[group], share[group] * sizeof(Ticket)));
  PetscCall(MappedBufferReserve(&state->targets, 0));
  PetscCall(AskInRounds(restoring, share[EXPANDED], PostExpanded, OffersAcceptExpanded, state,
                        moved[EXPANDED].data));
  PetscCall(AskInRounds(restoring, share[WAITING], PostWaiting, OffersAcceptWaiting, state,
                        moved[WAITING].data));
  PetscCall(AskInRounds(restoring, state->edges, PostOldTicket, AnswerNewTickets, restoring,
                        state->targets.data));
  PetscFunctionReturn(0);
}

PetscErrorCode SavedSearchRestore(SavedSearch *saved, Checkpoints *checkpoints,
                                  SearchState *state) {
  Restoring restoring = {saved, state, checkpoints, {{0}}};
  const PetscErrorCode outcome = Restore(&restoring);
  for (int group = 0; group < SURFACE_GROUPS; group++) MappedBufferFree(&restoring.moved[group]);
  SavedSearchFree(saved);
  return outcome;
}
