/* Carries small records between any ranks, in rounds. A rank posts records until it has no more
 * or the exchange is full, then all ranks deliver. Records arrive one bounded message at a time,
 * so a rank's buffers stay small however much is sent to it. */
#ifndef PHASON_BASE_EXCHANGE_H
#define PHASON_BASE_EXCHANGE_H

#include <petscsys.h>
#include <stdint.h>

/* Every record is padded to a multiple of this, and aligned to it. */
enum { EXCHANGE_ALIGNMENT = 8 };

typedef struct Exchange Exchange;

/* Whole records from one rank, in the order in which it posted them. */
typedef struct {
  const void *records;
  size_t bytes;
  int64_t *answers; /* under ExchangeAsk: the handler writes one for each record, */
  size_t answered;  /* and says how many that made */
} ExchangeBatch;

/* Must not post. */
typedef PetscErrorCode (*ExchangeHandler)(void *context, ExchangeBatch *batch);

static inline size_t ExchangePadded(size_t bytes) {
  return (bytes + EXCHANGE_ALIGNMENT - 1) / EXCHANGE_ALIGNMENT * EXCHANGE_ALIGNMENT;
}

/* Limits the exchanges created from now on; 0 restores a default. A message exceeds
 * message_bytes only if it is a single record. */
void ExchangeSetLimits(size_t message_bytes, size_t round_bytes);

/* Collective. The caller destroys *exchange. */
PetscErrorCode ExchangeCreate(MPI_Comm comm, Exchange **exchange);

/* Collective. Accepts NULL. */
PetscErrorCode ExchangeDestroy(Exchange **exchange);

/* Makes room for a record to `rank`, which may be this one. Fill *record before the next call. */
PetscErrorCode ExchangePost(Exchange *exchange, int rank, size_t bytes, void **record);

/* Whether it is time to deliver. Posting a few more records does no harm. */
PetscBool ExchangeIsFull(const Exchange *exchange);

/* Collective. Hands every posted record to the handler on its rank. */
PetscErrorCode ExchangeDeliver(Exchange *exchange, ExchangeHandler handler, void *context);

/* Collective. Delivers, and brings back an answer to each of this rank's records, in the order of
 * posting. */
PetscErrorCode ExchangeAsk(Exchange *exchange, ExchangeHandler handler, void *context,
                           int64_t *answers);

#endif
