/* A guess at the transfer matrix's right eigenvector: the exponential of a sum over a surface's
 * features. Any guess leaves the results unbiased, and a good one makes them less noisy. */
#ifndef PHASON_SAMPLE_IMPORTANCE_H
#define PHASON_SAMPLE_IMPORTANCE_H

#include <petscsys.h>
#include <stdbool.h>

#include "phason/tiling/tiling.h"

/* Starts as {0}, which weighs all surfaces alike. */
typedef struct {
  double worth[TILING_FEATURES];
  bool learning;
  /* In fixed point: the weight of the walkers with each feature, and that of their successors. */
  int64_t before_and_after[TILING_FEATURES][2];
} Importance;

static inline double ImportanceLog(const Importance *importance, const SurfaceFeatures *features) {
  double sum = 0;
  for (int i = 0; i < features->feature_count; i++) sum += importance->worth[features->feature[i]];
  return sum;
}

/* Notes by what factor a walker's weight has grown in a step. */
void ImportanceObserve(Importance *importance, const SurfaceFeatures *features, double weight,
                       double growth);

/* Collective. Raises the worth of features whose walkers have outgrown the population. With the
 * true eigenvector none would. */
PetscErrorCode ImportanceLearn(Importance *importance, MPI_Comm comm, double area, int64_t walkers);

#endif
