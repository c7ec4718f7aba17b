/* The free energy density of a phason strain E_ij = dh_j / dr_i, with cyclic indices:
 *
 *     2 f = K1 sum E_ij^2 + K2 [(tr E)^2 - 4/3 sum E_ij^2 + sum (tau E_i,i+1 + E_i+1,i / tau)^2] */
#include "phason/analysis/elasticity.h"

#include <math.h>

#include "phason/tiling/golden.h"

static const double tau = GOLDEN_TAU;

Stability ElasticityStability(Elasticity elasticity) {
  if (!(fabs(elasticity.k2) < ELASTICITY_MOST_RATIO * elasticity.k1)) return UNSTABLE_TO_WAVES;
  return elasticity.k2 / elasticity.k1 > ELASTICITY_LEAST_RATIO ? STABLE : UNSTABLE_TO_STRAIN;
}

/* The symmetric form whose value on a strain and itself is twice the free energy. */
static double Form(Elasticity elasticity, const Tensor *one, const Tensor *other) {
  double squares = 0, shears = 0, traces[2] = {0};
  for (int i = 0; i < 3; i++) {
    const int next = (i + 1) % 3;
    for (int j = 0; j < 3; j++) squares += one->at[i][j] * other->at[i][j];
    shears += (tau * one->at[i][next] + one->at[next][i] / tau) *
              (tau * other->at[i][next] + other->at[next][i] / tau);
    traces[0] += one->at[i][i];
    traces[1] += other->at[i][i];
  }
  return elasticity.k1 * squares +
         elasticity.k2 * (traces[0] * traces[1] - 4 * squares / 3 + shears);
}

double ElasticityEnergy(Elasticity elasticity, const Tensor *strain) {
  return Form(elasticity, strain, strain) / 2;
}

Tensor ElasticityOfWave(Elasticity elasticity, const double q[3]) {
  Tensor strain[3] = {0}, stiffness;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) strain[j].at[i][j] = q[i];
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) stiffness.at[i][j] = Form(elasticity, &strain[i], &strain[j]);
  return stiffness;
}

double ElasticityOfTower(Elasticity elasticity, int axis) {
  return ElasticityOfWave(elasticity, (double[]){0, 0, 1}).at[axis][axis];
}
