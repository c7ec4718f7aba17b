/* The law of a tower's entropy, against plain sums and on made-up towers. */
#include "../../src/tiling/mix.h"
#include "phason/analysis/extrapolation.h"
#include "phason/analysis/tower_entropy.h"
#include "phason/tiling/golden.h"
#include "support/near.h"

enum { TOWERS = 8, STEPS = 96 };

static const double tau = GOLDEN_TAU, true_entropy = 0.004;
static const Elasticity truth = {1.1, -0.6};

/* ln det K for the direction of q, with K as the manual prints it and K1 = 1. */
static double LogDeterminant(double ratio, const double q[3]) {
  const double square = q[0] * q[0] + q[1] * q[1] + q[2] * q[2];
  double d[3], off[3];
  for (int i = 0; i < 3; i++) {
    const double next = q[(i + 1) % 3], last = q[(i + 2) % 3];
    d[i] = 1 - ratio * (square / 3 + next * next / tau - tau * last * last) / square;
    off[i] = 2 * ratio * next * last / square;
  }
  return log(d[0] * d[1] * d[2] + 2 * off[0] * off[1] * off[2] - d[0] * off[0] * off[0] -
             d[1] * off[1] * off[1] - d[2] * off[2] * off[2]);
}

/* By quadrature, with q_z = q tan u. The factor (q^2 + q_z^2)^3 gives 3q/2. */
static double Omega(double ratio, double qx, double qy) {
  const double q = hypot(qx, qy), along_z = LogDeterminant(ratio, (double[]){0, 0, 1});
  double sum = 0;
  for (int i = 0; i < STEPS; i++) {
    const double u = M_PI / 2 * (i + 0.5) / STEPS;
    sum += (LogDeterminant(ratio, (double[]){qx, qy, q * tan(u)}) - along_z) / pow(cos(u), 2);
  }
  return q * (1.5 + sum / (4 * STEPS));
}

/* The integral less the sum over the wavevectors, both under exp(-(q / cutoff)^4). */
static double PlainGain(double ratio, double x, double y) {
  const double cutoff = 80 / fmin(x, y);
  double gain = 0;
  for (int i = 0; i < STEPS; i++) {
    const double theta = M_PI / 2 * (i + 0.5) / STEPS;
    gain +=
        Omega(ratio, cos(theta), sin(theta)) * pow(cutoff, 3) * tgamma(0.75) / (8 * M_PI * STEPS);
  }
  for (int i = 0; 2 * M_PI * i / x < 2.3 * cutoff; i++)
    for (int j = !i; 2 * M_PI * j / y < 2.3 * cutoff; j++) {
      const double qx = 2 * M_PI * i / x, qy = 2 * M_PI * j / y;
      gain -=
          (i && j ? 4 : 2) * Omega(ratio, qx, qy) * exp(-pow(hypot(qx, qy) / cutoff, 4)) / (x * y);
    }
  return gain;
}

static void TheWavesGainIsThatOfAPlainSum(void **state) {
  const double cases[][3] = {{-6.0 / 11, 1, 1},
                             {-6.0 / 11, 1.6, 1},
                             {-6.0 / 11, 1, 1.6},
                             {0.6, 2, 0.7},
                             {-5.0 / 12, 1, 1}};
  (void)state;
  /* For K2 = 0 it is 3/4pi times the square lattice's sum of R^-3, which is 4 zeta(3/2) beta(3/2).
   */
  ASSERT_NEAR(TowerEntropyOfWaves((Elasticity){2, 0}, 4, 1) * 8, 3 * 9.03362168 / (4 * M_PI), 1e-6);
  ASSERT_NEAR(TowerEntropyOfWaves(truth, 1, 1), 2.171, 5e-4);
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const double ratio = cases[i][0], x = cases[i][1], y = cases[i][2];
    ASSERT_NEAR(TowerEntropyOfWaves((Elasticity){3, 3 * ratio}, x * y, x / y),
                PlainGain(ratio, x, y), 1e-4);
  }
}

/* By a search on ever finer grids. */
static double PlainLoss(const double strain[2]) {
  double least = INFINITY, best = 0;
  for (int digit = 1; digit <= 9; digit++) {
    const double centre = best;
    for (int i = -10; i <= 10; i++) {
      const double a3 = centre + i * pow(10, -digit);
      const double energy =
          ElasticityEnergy(truth, &(Tensor){{{strain[0]}, {0, strain[1]}, {0, 0, a3}}});
      if (energy < least) best = a3;
      least = fmin(least, energy);
    }
  }
  return least;
}

static void TheStrainsLossIsTheLeastOverA3(void **state) {
  const double strains[][2] = {{0.09, 0.09}, {0.013, -0.034}, {0, 0.05}};
  (void)state;
  for (int i = 0; i < 3; i++)
    ASSERT_NEAR(TowerEntropyLostToStrain(truth, strains[i]), PlainLoss(strains[i]), 1e-8);
}

static void MakeTowers(Tower towers[TOWERS]) {
  static const int sides[TOWERS][4] = {{5, 3, 5, 3}, {6, 4, 6, 4}, {8, 5, 5, 3}, {5, 3, 8, 5},
                                       {7, 4, 7, 4}, {6, 4, 8, 5}, {8, 5, 8, 5}, {10, 6, 10, 6}};
  for (int i = 0; i < TOWERS; i++) {
    Tower *tower = &towers[i];
    double length[2];
    *tower = (Tower){0};
    for (int axis = 0; axis < 2; axis++) {
      const double p = sides[i][2 * axis], q = sides[i][2 * axis + 1];
      length[axis] = 2 * (q + p * tau) / hypot(1, tau);
      tower->base_strain[axis] = (p - q * tau) / (q + p * tau);
    }
    tower->area = length[0] * length[1];
    tower->aspect = length[0] / length[1];
    tower->quantity[ENTROPY].value = true_entropy - PlainLoss(tower->base_strain) +
                                     PlainGain(truth.k2 / truth.k1, length[0], length[1]);
  }
}

static Extrapolation Fit(const Tower *towers, Measured k1, Measured ratio) {
  Extrapolation fit = {.constants = {k1, {k1.value * ratio.value, 0}, ratio}};
  fit.limit[NODE_DENSITY] = (Measured){0.08, 0};
  ASSERT_WORKS(ExtrapolationUseEntropyLaw(towers, TOWERS, &fit));
  return fit;
}

static void TowersThatObeyTheLawGiveTheirLimitBack(void **state) {
  const Measured k1 = {truth.k1, 0}, ratio = {truth.k2 / truth.k1, 0};
  Tower towers[TOWERS];
  (void)state;
  MakeTowers(towers);
  for (int i = 0; i < TOWERS; i++)
    towers[i].quantity[ENTROPY].value += 200 * pow(towers[i].area, -2.5);
  const Extrapolation fit = Fit(towers, k1, ratio);
  ASSERT_NEAR(fit.limit[ENTROPY].value, true_entropy, 1e-5);
  ASSERT_NEAR(fit.limit[ENTROPY_PER_NODE].value, true_entropy / 0.08, 1e-5);

  /* Constants that are one error off move the limit by no more than their part of its error. */
  const Extrapolation off =
      Fit(towers, (Measured){k1.value + 0.1, 0.1}, (Measured){ratio.value + 0.05, 0.05});
  const double moved = fabs(off.limit[ENTROPY].value - true_entropy);
  assert_true(moved > 1e-6 && moved < 1.1 * off.entropy_law.error_of_constants);
  assert_false(Fit(towers, k1, (Measured){-0.76, 0}).entropy_law.used);
  towers[1].aspect = 0;
  assert_false(Fit(towers, k1, ratio).entropy_law.used);
}

/* Each remainder is drawn between 0 and twice a power law, whose power the fit is not told. */
static void TheErrorCoversTheRemainder(void **state) {
  enum { TRIALS = 40 };
  const double powers[] = {1.5, 2.5, 3.5};
  Tower exact[TOWERS], towers[TOWERS];
  uint64_t random = 1;
  (void)state;
  MakeTowers(exact);
  for (int law = 0; law < 3; law++) {
    int covered = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
      for (int i = 0; i < TOWERS; i++) {
        towers[i] = exact[i];
        towers[i].quantity[ENTROPY].value += 1e-3 * pow(exact[i].area / 200, -powers[law]) *
                                             (double)(MixNext(&random) >> 11) * 0x1p-53;
      }
      const Measured limit =
          Fit(towers, (Measured){truth.k1, 0}, (Measured){truth.k2 / truth.k1, 0}).limit[ENTROPY];
      covered += fabs(limit.value - true_entropy) < 2 * limit.error;
    }
    assert_in_range(covered, 0.9 * TRIALS, TRIALS);
  }
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(TheWavesGainIsThatOfAPlainSum),
                                     cmocka_unit_test(TheStrainsLossIsTheLeastOverA3),
                                     cmocka_unit_test(TowersThatObeyTheLawGiveTheirLimitBack),
                                     cmocka_unit_test(TheErrorCoversTheRemainder)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
