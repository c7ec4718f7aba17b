/* Learns the importance function psi = exp(sum of c_f over a surface's features f), a guess at the
 * total weight of a surface's futures, which is the solver's left eigenvector. Any guess leaves the
 * results unbiased, and a good one makes them less noisy: with the true eigenvector every walker's
 * weight would grow alike. */
#include "sampler.h"

static const double fixed_one = 0x1p40, greatest_growth = 8;

/* A surface has a few hundred features that move together, so each may move only a little. One
 * that few walkers have moves less. */
static const double full_rate = 0.04, walkers_for_half_rate = 20;

/* Beyond this area so many features move together that the full rate overshoots, and drives the
 * population into dead ends. */
static const double area_at_full_rate = 600;

void ImportanceObserve(Importance *importance, const SurfaceFeatures *features, double weight,
                       double growth) {
  const int64_t before = llround(weight * fixed_one);
  const int64_t after = llround(weight * fmin(growth, greatest_growth) * fixed_one);
  for (int i = 0; i < features->feature_count; i++) {
    importance->before_and_after[features->feature[i]][0] += before;
    importance->before_and_after[features->feature[i]][1] += after;
  }
}

/* c_f += rate (after - before) / (prior + (before + after) / 2), for the weight of the walkers with
 * feature f before and after a step, less the whole population's growth. */
PetscErrorCode ImportanceLearn(Importance *importance, MPI_Comm comm, double area,
                               int64_t walkers) {
  int64_t(*sums)[2] = importance->before_and_after;
  const double rate = full_rate * fmin(pow(area_at_full_rate / area, 3), 1);
  double all[2] = {0, 0};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2 * TILING_FEATURES, MPI_INT64_T, MPI_SUM, comm));
  for (int feature = 0; feature < TILING_FEATURES; feature++)
    for (int i = 0; i < 2; i++) all[i] += (double)sums[feature][i];
  const double prior = walkers_for_half_rate * fixed_one / (double)walkers;
  for (int feature = 0; feature < TILING_FEATURES && all[1] > 0; feature++) {
    const double before = (double)sums[feature][0];
    const double after = (double)sums[feature][1] * all[0] / all[1];
    importance->coefficient[feature] += rate * (after - before) / (prior + (before + after) / 2);
  }
  PetscCall(PetscArrayzero(sums, TILING_FEATURES));
  PetscFunctionReturn(0);
}
