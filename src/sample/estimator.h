/* What the populations measure, block by block, and the estimate that follows from it.
 *
 * A population knows nothing of its surfaces' futures, so its averages are right only for steps
 * that lie well behind it (forward walking). Each walker therefore carries sums over four windows:
 * its last one, two, three and four blocks of steps. The difference of two covers old steps only.
 */
#ifndef PHASON_SAMPLE_ESTIMATOR_H
#define PHASON_SAMPLE_ESTIMATOR_H

#include "phason/sample/sample.h"

enum { WINDOWS = 4, LONGEST_WINDOW = WINDOWS - 1 };

/* The moments of a window, with R and H the sums of the rise and the shift over its steps. */
enum {
  MOMENT_RISE_SQUARED,                                        /* R^2 */
  MOMENT_SHIFT_SQUARED,                                       /* H_i^2 */
  MOMENT_SHIFT_RISE = MOMENT_SHIFT_SQUARED + TILING_MAX_AXES, /* H_i R */
  MOMENT_SUMS = MOMENT_SHIFT_RISE + TILING_MAX_AXES,          /* the sum of each observable */
  MOMENT_RISE = MOMENT_SUMS + OBSERVABLE_RISE,
  MOMENT_SHIFT = MOMENT_SUMS + OBSERVABLE_SHIFT,
  MOMENTS = MOMENT_SUMS + OBSERVABLES
};

/* One population over one block of steps. */
typedef struct {
  double s, log_growth;          /* the growth is that of the total weight */
  double mean[MOMENTS][WINDOWS]; /* over the walkers, at the block's end */
} Block;

typedef struct {
  const Tiling *tiling;
  const Field *field;
  const Block (*blocks)[SAMPLE_POPULATIONS];
  int64_t count;
} BlockSeries;

/* An estimate needs this many blocks of each population before it has errors. */
enum { LEAST_BLOCKS = 24 };

/* Sets the values, errors and doubts, and gives how many blocks it left out as burn-in. There must
 * be a block. */
PetscErrorCode EstimateFromBlocks(const BlockSeries *series, Estimate *estimate, int64_t *left_out);

/* Before the first block: sets rough values, from the means of the observables, and no errors. */
void EstimateFromMeans(const BlockSeries *series, double s, const double means[OBSERVABLES],
                       Estimate *estimate);

#endif
