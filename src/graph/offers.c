#include "offers.h"

enum { LOOKUP_GROUP = 64 };

typedef struct {
  Fingerprint fingerprint;
  uint64_t bytes;
  uint8_t load[];
} Offer;

typedef PetscErrorCode (*Keeper)(SearchState *state, const Offer *offer);

PetscErrorCode OfferPost(SearchState *state, Fingerprint fingerprint, size_t bytes, void **load) {
  const int owner = FingerprintOwner(fingerprint, state->ranks);
  void *record;

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(state->exchange, owner, sizeof(Offer) + bytes, &record));
  Offer *offer = record;
  offer->fingerprint = fingerprint;
  offer->bytes = bytes;
  *load = offer->load;
  PetscFunctionReturn(0);
}

PetscErrorCode SearchStateAddEdges(SearchState *state, size_t count, uint8_t **steps) {
  PetscFunctionBeginHot;
  PetscCheck(count <= GRAPH_MAX_SUCCESSORS, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "A surface has more than %d successors. Choose a smaller base.", GRAPH_MAX_SUCCESSORS);
  PetscCall(MappedBufferReserve(&state->degrees, (size_t)(state->expanded + 1) * sizeof(uint16_t)));
  PetscCall(MappedBufferReserve(&state->steps, (state->edges + count) * state->step_bytes));
  ((uint16_t *)state->degrees.data)[state->expanded++] = (uint16_t)count;
  *steps = (uint8_t *)state->steps.data + state->edges * state->step_bytes;
  state->edges += (LocalIndex)count;
  PetscFunctionReturn(0);
}

/* Taking several offers at once lets their cache misses overlap. */
static PetscErrorCode AcceptGroup(SearchState *state, const Offer *const *offers, int count,
                                  Keeper keep, Ticket *tickets) {
  Visited *visited = &state->visited;

  PetscFunctionBeginHot;
  PetscCall(VisitedReserve(visited, count));
  for (int i = 0; i < count; i++) VisitedPrefetchSlot(visited, offers[i]->fingerprint);
  for (int i = 0; i < count; i++) VisitedPrefetchMatch(visited, offers[i]->fingerprint);
  for (int i = 0; i < count; i++) {
    const LocalIndex known = visited->count, place = VisitedAdd(visited, offers[i]->fingerprint);
    if (place == known) PetscCall(keep(state, offers[i]));
    if (tickets) tickets[i] = TicketMake(state->rank, place);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Accept(SearchState *state, ExchangeBatch *batch, Keeper keep) {
  PetscFunctionBeginUser;
  for (size_t at = 0; at < batch->bytes;) {
    const Offer *offers[LOOKUP_GROUP];
    int count = 0;
    for (; count < LOOKUP_GROUP && at < batch->bytes; count++) {
      offers[count] = (const void *)((const char *)batch->records + at);
      at += ExchangePadded(sizeof(Offer) + offers[count]->bytes);
    }
    PetscCall(AcceptGroup(state, offers, count, keep,
                          batch->answers ? batch->answers + batch->answered : NULL));
    batch->answered += (size_t)count;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode KeepWaiting(SearchState *state, const Offer *offer) {
  return FrontierPush(&state->frontier, offer->load, offer->bytes);
}

static PetscErrorCode KeepExpanded(SearchState *state, const Offer *offer) {
  const size_t count = offer->bytes / (sizeof(Ticket) + state->step_bytes);
  uint8_t *steps = NULL;

  PetscFunctionBeginHot;
  PetscCall(MappedBufferReserve(&state->targets, (state->edges + count) * sizeof(Ticket)));
  memcpy((Ticket *)state->targets.data + state->edges, offer->load, count * sizeof(Ticket));
  PetscCall(SearchStateAddEdges(state, count, &steps));
  memcpy(steps, offer->load + count * sizeof(Ticket), count * state->step_bytes);
  PetscFunctionReturn(0);
}

PetscErrorCode OffersAcceptWaiting(void *state, ExchangeBatch *batch) {
  return Accept(state, batch, KeepWaiting);
}

PetscErrorCode OffersAcceptExpanded(void *state, ExchangeBatch *batch) {
  return Accept(state, batch, KeepExpanded);
}
