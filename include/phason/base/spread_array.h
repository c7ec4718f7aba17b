/* An array of 8-byte items that the ranks hold in consecutive runs, and that any rank can read or
 * write at any index. All that returns an error code is collective. */
#ifndef PHASON_BASE_SPREAD_ARRAY_H
#define PHASON_BASE_SPREAD_ARRAY_H

#include "phason/base/checkpoint.h"

typedef struct {
  MPI_Comm comm;
  const int64_t *rank_start; /* rank r holds items from rank_start[r] on */
  void *own;                 /* this rank's int64_t or double items */
  Checkpoints *checkpoints;  /* for stops; may be NULL */
  const char *task;          /* a progress line; may be NULL */
} SpreadArray;

/* values[k] = array[indices[k]], for this rank's `count` indices. The two may be the same. */
PetscErrorCode SpreadArrayGet(const SpreadArray *array, int64_t count, const int64_t *indices,
                              void *values);

/* array[indices[k]] = values[k]. No index may come twice. */
PetscErrorCode SpreadArraySet(const SpreadArray *array, int64_t count, const int64_t *indices,
                              const void *values);

/* Where each rank's run starts, if this one's has `count` items, and last where they all end. The
 * caller frees *rank_start with PetscFree. */
PetscErrorCode RankStartsCreate(MPI_Comm comm, int64_t first, int64_t count, int64_t **rank_start);

static inline int RankOfIndex(const int64_t *rank_start, int ranks, int64_t index) {
  int low = 0;
  for (int span = ranks; span > 1; span -= span / 2)
    low += rank_start[low + span / 2] <= index ? span / 2 : 0;
  return low;
}

#endif
