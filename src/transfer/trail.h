/* What a transfer found in its last few fields, from which it forecasts the next one's solution.
 * A forecast is only a start: the result is checked as any other is. Nothing here is collective,
 * but all ranks of a transfer must make the same calls. */
#ifndef PHASON_TRANSFER_TRAIL_H
#define PHASON_TRANSFER_TRAIL_H

#include <petscvec.h>

#include "phason/solver/solution.h"

/* Enough for two lines of a grid and more. One place is that of the present field. */
enum { TRAIL_PLACES = 13 };

/* The vectors that are kept: the eigenvectors, and the linear systems' solutions. */
enum {
  TRACK_POTENTIAL,
  TRACK_PROBABILITY,
  TRACK_TILES,
  TRACK_AXIS,
  TRACKS = TRACK_AXIS + TILING_MAX_AXES
};

typedef struct {
  Field field;
  double s;
  double weight;         /* in the present forecast */
  unsigned tracks;       /* that are filled */
  float *values[TRACKS]; /* a forecast is never as good as single precision */
} Footprint;

typedef struct {
  int present;
  bool delicate; /* a field on the way has needed the strictest tolerances */
  Footprint prints[TRAIL_PLACES];
} Trail;

/* Moves on to a field, and forecasts *s if any solution has been recorded. */
PetscErrorCode TrailStep(Trail *trail, const Field *field, double *s, bool *forecasts);

/* Leaves the vector as it is, if nothing is known of that track. */
PetscErrorCode TrailForecast(const Trail *trail, int track, Vec vector, bool *known);

/* Of the present field. */
PetscErrorCode TrailRecord(Trail *trail, int track, Vec vector);

/* Accepts NULL. */
PetscErrorCode TrailDestroy(Trail **trail);

#endif
