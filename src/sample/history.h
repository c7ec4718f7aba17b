/* What the populations have measured, block by block, and the estimate that follows from it. */
#ifndef PHASON_SAMPLE_HISTORY_H
#define PHASON_SAMPLE_HISTORY_H

#include "moments.h"
#include "phason/sample/sample.h"

/* One population over one block of steps. */
typedef struct {
  double s, log_growth;
  Past mean; /* at the block's end */
} Block;

typedef struct {
  const Tiling *tiling;
  const Field *field;
  const Block (*blocks)[SAMPLE_POPULATIONS];
  int64_t count;
} History;

/* An estimate needs this many blocks of each population before it has errors. */
enum { LEAST_BLOCKS = 24 };

/* Sets the values, errors and doubts, and gives how many blocks it left out as burn-in. There must
 * be a block. */
PetscErrorCode HistoryEstimate(const History *history, Estimate *estimate, int64_t *left_out);

void EstimateWithholdErrors(Estimate *estimate);

/* Gives everything but the stiffness from sums over one window. */
Thermodynamics ThermodynamicsOfSums(const Tiling *tiling, const Field *field, double s,
                                    const double sums[MOMENTS]);

#endif
