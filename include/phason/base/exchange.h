/* A sparse all-to-all exchange of small records, in bulk-synchronous rounds. In each round
 *
 *   post     every rank posts records until it has no more or the exchange is full;
 *   deliver  the records go to their ranks, which may answer each with one number;
 *   reduce   the ranks sum the work that they have left, and stop when there is none.
 *
 * Records arrive one bounded message at a time, so a rank's buffers stay small however much is
 * sent to it. */
#ifndef PHASON_BASE_EXCHANGE_H
#define PHASON_BASE_EXCHANGE_H

#include <stdint.h>

#include "phason/base/mapped_buffer.h"

/* Every record is padded to a multiple of this, and aligned to it. */
enum { EXCHANGE_ALIGNMENT = 8 };

typedef struct Exchange Exchange;

/* Whole records from one rank, in the order in which it posted them. */
typedef struct {
  const void *records;
  size_t bytes;
  int64_t *answers; /* if the loop keeps answers: the handler writes one for each record, */
  size_t answered;  /* and says how many that made */
} ExchangeBatch;

/* Must not post. */
typedef PetscErrorCode (*ExchangeHandler)(void *context, ExchangeBatch *batch);

enum { EXCHANGE_EXTRA_SUMS = 6 };

/* What the reduction of each round adds up over the ranks. */
typedef struct {
  int64_t left;                       /* items not yet posted, and queued work */
  int64_t extra[EXCHANGE_EXTRA_SUMS]; /* the caller's own, which thus cost no further reduction */
} ExchangeSums;

/* The work of ExchangeRun: a fixed list of items, a queue that `receive` refills, or both. Every
 * callback gets `context`. Members that are not needed stay 0. */
typedef struct {
  void *context;
  ExchangeHandler receive;

  /* Posts any number of records for one of this rank's items. Is called for 0 to items - 1. */
  int64_t items;
  PetscErrorCode (*post_item)(void *context, int64_t item);

  /* Starts each round, ahead of the items. Posts until the queue is empty or ExchangeIsFull, or
   * stops sooner. */
  PetscErrorCode (*post_queued)(void *context);
  /* After each delivery, adds the length of this rank's queue to sums->left. May set the extras. */
  void (*count_queued)(void *context, ExchangeSums *sums);

  /* Ends each round, also the last, on all ranks and with no record under way. The place for
   * progress lines and CheckpointsPoll. */
  PetscErrorCode (*after_round)(void *context, const ExchangeSums *sums);

  /* An array of int64_t, which grows as needed. At the end of the round that carries this rank's
   * nth record, its answer is stored at first_answer + n. Is set on all ranks or on none. */
  MappedBuffer *answers;
  int64_t first_answer;
  /* Follows each delivery, with the answers of that round. Must not post. */
  PetscErrorCode (*take_answers)(void *context, int64_t *answers);
} ExchangeLoop;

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

/* Collective. Runs rounds, at least one, until no rank has work left. Records that were posted
 * before the call go with the first. */
PetscErrorCode ExchangeRun(Exchange *exchange, const ExchangeLoop *loop);

/* Collective. The same on an exchange of its own, which is in *exchange while it runs. */
PetscErrorCode ExchangeRunOnce(MPI_Comm comm, Exchange **exchange, const ExchangeLoop *loop);

#endif
