/* Passes records along the edges of the graph, from rank to rank, until none is under way. */
#ifndef PHASON_TRANSFER_RELAY_H
#define PHASON_TRANSFER_RELAY_H

#include "phason/base/checkpoint.h"
#include "phason/base/exchange.h"
#include "phason/base/mapped_buffer.h"
#include "phason/graph/components.h"

typedef struct Relay Relay;

/* The caller sets the fields down to `context`. Both functions may post. */
struct Relay {
  const Graph *graph;
  const Components *components;
  Checkpoints *checkpoints; /* for stops; nothing is saved */
  size_t record_bytes; /* a record starts with the LocalIndex of the surface that it has reached */
  PetscErrorCode (*begin)(Relay *relay, LocalIndex surface); /* for each labelled surface */
  PetscErrorCode (*arrive)(Relay *relay, const void *record);
  void *context;
  const int32_t *table; /* of the surfaces; `arrive` reads it, so it is prefetched */

  int rank, ranks;
  Exchange *exchange;
  MappedBuffer waiting;
  size_t waiting_bytes;
};

/* Collective. Surfaces begin only while few records wait, so the buffers stay small. */
PetscErrorCode RelayRun(Relay *relay);

/* Makes room for a record to a surface, and sets its first member. Fill the rest at once. */
static inline PetscErrorCode RelayPost(Relay *relay, GlobalIndex surface, void **record) {
  const int owner = GraphOwner(relay->graph, relay->ranks, surface);

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(relay->exchange, owner, relay->record_bytes, record));
  *(LocalIndex *)*record = surface - relay->graph->rank_start[owner];
  PetscFunctionReturn(0);
}

#endif
