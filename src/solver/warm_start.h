/* The solutions in the last few fields, from which that in the next one is predicted. A prediction
 * is only a start: the result is checked as any other is. Nothing here is collective, but all ranks
 * of a problem must make the same calls. */
#ifndef PHASON_SOLVER_WARM_START_H
#define PHASON_SOLVER_WARM_START_H

#include <petscvec.h>

#include "phason/model/model.h"

/* Enough for two lines of a grid and more. One place is that of the present field. */
enum { HISTORY_LENGTH = 13 };

/* The vectors that are kept: the eigenvectors, and the linear systems' solutions. */
enum {
  KEPT_LOG_RIGHT,
  KEPT_PROBABILITY,
  KEPT_TILES,
  KEPT_AXIS,
  KEPT_VECTORS = KEPT_AXIS + TILING_MAX_AXES
};

typedef struct {
  Field field;
  double s;
  double weight;               /* in the present prediction */
  unsigned filled;             /* a bit for each vector */
  float *values[KEPT_VECTORS]; /* a prediction is never as good as single precision */
} Snapshot;

typedef struct {
  int present;
  bool ill_conditioned; /* some field has needed the large basis, or failed the loose attempt */
  Snapshot history[HISTORY_LENGTH];
} WarmStart;

/* Moves on to a field, and predicts *s if any solution has been recorded. */
PetscErrorCode WarmStartSetField(WarmStart *start, const Field *field, double *s, bool *known);

/* Leaves the vector as it is, if it is not known in all the fields that have a weight. */
PetscErrorCode WarmStartPredict(const WarmStart *start, int which, Vec vector, bool *known);

/* Of the present field. */
PetscErrorCode WarmStartRecord(WarmStart *start, int which, Vec vector);

/* Accepts NULL. */
PetscErrorCode WarmStartDestroy(WarmStart **start);

#endif
