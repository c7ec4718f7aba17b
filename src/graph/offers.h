/* Takes surfaces to the ranks that own them. */
#ifndef PHASON_GRAPH_OFFERS_H
#define PHASON_GRAPH_OFFERS_H

#include "search_state.h"

/* Posts a fingerprint to its owner. Fill the `bytes` at *load before the next post. */
PetscErrorCode OfferPost(SearchState *state, Fingerprint fingerprint, size_t bytes, void **load);

/* Handlers for the exchange, with the state as their context. Each adds the fingerprints that are
 * new, and answers with tickets. The first takes whole surfaces into the frontier. The second takes
 * surfaces that have been expanded, as their tickets and then their steps; they must all come
 * before any that wait. */
PetscErrorCode OffersAcceptWaiting(void *state, ExchangeBatch *batch);
PetscErrorCode OffersAcceptExpanded(void *state, ExchangeBatch *batch);

/* Counts one more surface as expanded, and makes room for the steps of its edges. */
PetscErrorCode SearchStateAddEdges(SearchState *state, size_t count, uint8_t **steps);

#endif
