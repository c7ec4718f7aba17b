/* Passes records along the edges of the graph, from rank to rank, until none is under way. */
#ifndef PHASON_MATRIX_PROPAGATION_H
#define PHASON_MATRIX_PROPAGATION_H

#include "phason/base/exchange.h"
#include "phason/base/mapped_buffer.h"
#include "phason/graph/components.h"

typedef struct Propagation Propagation;

/* The caller sets the fields down to `table`. Both functions may post. */
struct Propagation {
  const Graph *graph;
  const Components *components;
  Checkpoints *checkpoints; /* for stops; nothing is saved */
  size_t record_bytes; /* a record starts with its surface, as an int32_t: its place on the rank, or
                          negative for none */
  PetscErrorCode (*begin)(Propagation *, LocalIndex surface); /* for each labelled surface */
  PetscErrorCode (*arrive)(Propagation *, const void *record);
  void *context;
  const int32_t *table; /* of the surfaces; `arrive` reads it, so it is prefetched */

  int rank, ranks;
  Exchange *exchange;
  MappedBuffer stack; /* of the records that have arrived */
  size_t stack_bytes;
};

/* Collective. Surfaces begin only while few records wait, so the buffers stay small. */
PetscErrorCode PropagationRun(Propagation *propagation);

/* Makes room for a record to a surface, and sets its first member. Fill the rest at once. */
static inline PetscErrorCode PropagationPost(Propagation *propagation, GlobalIndex surface,
                                             void **record) {
  const int owner = RankOfIndex(propagation->graph->rank_start, propagation->ranks, surface);

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(propagation->exchange, owner, propagation->record_bytes, record));
  *(int32_t *)*record = (int32_t)(surface - propagation->graph->rank_start[owner]);
  PetscFunctionReturn(0);
}

#endif
