/* Means over the tilings of a box. docs/theory/cubes.md has the formulas. */
#include <complex.h>
#include <math.h>

#include "phason/analysis/elasticity.h"
#include "phason/structure/cubes.h"

/* An amplitude that vanishes by symmetry is left with the square of a rounding error. */
static const double least_variance = 1e-20, least_determinant = 1e-12;

static void AddMode(const Packing *packing, int symmetry, double weight, CubesMode *mode) {
  const int count = PackingNodeCount(packing);
  double complex density = 0, h[3] = {0};
  double mean[3] = {0};
  for (int node = 0; node < count; node++) {
    double real[3], perp[3], phase = 0;
    PackingNode(packing, symmetry, node, real, perp);
    for (int i = 0; i < 3; i++) phase += mode->q[i] * real[i];
    const double complex wave = (cos(phase) + I * sin(phase)) / count;
    density += wave;
    for (int i = 0; i < 3; i++) {
      h[i] += perp[i] * wave;
      mean[i] += perp[i] / count;
    }
  }
  for (int i = 0; i < 3; i++) h[i] -= mean[i] * density;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) mode->covariance[i][j] += weight * creal(h[i] * conj(h[j]));
}

static bool InvertCovariance(const CubesMode *mode, double inverse[3][3]) {
  const double(*m)[3] = mode->covariance, trace = m[0][0] + m[1][1] + m[2][2];
  double determinant = 0;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      inverse[j][i] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                      m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
  for (int i = 0; i < 3; i++) determinant += m[0][i] * inverse[i][0];
  if (trace < least_variance || determinant < least_determinant * pow(trace, 3)) return false;
  for (int i = 0; i < 9; i++) inverse[i / 3][i % 3] /= determinant;
  return true;
}

/* Least squares over the nine entries. K2's part has no trace, so the two constants separate. */
static void FitConstants(CubesMode *mode) {
  const double q_squared = pow(mode->q[0], 2) + pow(mode->q[1], 2) + pow(mode->q[2], 2);
  const Tensor of_k2 = ElasticityOfWave((Elasticity){.k2 = 1}, mode->q);
  double k[3][3], overlap = 0, anisotropy_norm = 0, norm = 0;
  for (int i = 0; i < 3; i++)
    mode->stiffness[i] = mode->covariance[i][i] < least_variance
                             ? INFINITY
                             : 1 / (q_squared * mode->covariance[i][i]);
  mode->k1 = mode->k2 = mode->misfit = NAN;
  if (!InvertCovariance(mode, k)) return;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) {
      const double anisotropy = of_k2.at[i][j];
      overlap += anisotropy * k[i][j];
      anisotropy_norm += anisotropy * anisotropy;
      norm += k[i][j] * k[i][j];
    }
  mode->k1 = (k[0][0] + k[1][1] + k[2][2]) / (3 * q_squared);
  mode->k2 = overlap / anisotropy_norm;
  mode->misfit = sqrt(fmax(0, 1 - (3 * pow(mode->k1 * q_squared, 2) + mode->k2 * overlap) / norm));
}

static void AddClass(const CubeClass *group, int tilings, CubesStatistics *statistics) {
  const double share = (double)group->members / tilings;
  statistics->node_density += share * group->nodes / statistics->volume;
  for (int kind = 0; kind < TILING_MAX_KINDS; kind++)
    statistics->tile_density[kind] += share * group->cells[kind] / statistics->volume;
  statistics->debye_waller += share * (group->perp_variance - statistics->least_perp_variance) / 6;
  for (int member = 0; member < group->members; member++)
    for (int i = 0; i < CUBES_WAVEVECTORS; i++)
      AddMode(group->packing, group->symmetry[member], statistics->volume / tilings,
              &statistics->modes[i]);
}

CubesStatistics CubesAnalyse(const Tiling *tiling, const Cubes *cubes) {
  CubesStatistics statistics = {.volume = 1, .least_perp_variance = cubes->classes->perp_variance};
  for (int axis = 0; axis < 3; axis++) {
    const double length = BoxLength(&cubes->request.box, axis);
    statistics.volume *= length;
    statistics.modes[axis < 2].q[axis] = 2 * M_PI / length;
  }
  for (int i = 0; i < cubes->class_count; i++)
    AddClass(&cubes->classes[i], cubes->tilings, &statistics);
  for (int i = 0; i < CUBES_WAVEVECTORS; i++) FitConstants(&statistics.modes[i]);
  statistics.entropy_per_volume = log(cubes->tilings) / statistics.volume;
  statistics.mean_perp_variance = statistics.least_perp_variance + 6 * statistics.debye_waller;
  statistics.figure_count = TilingFigures(tiling, statistics.tile_density, statistics.figures);
  return statistics;
}
