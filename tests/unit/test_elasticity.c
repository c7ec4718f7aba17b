/* The elastic free energy, K(q) and the scattering, against symmetry and against closed forms. */
#include "../../src/tiling/mix.h"
#include "phason/analysis/scattering.h"
#include "phason/tiling/icosahedral.h"
#include "support/near.h"

static const double tau = GOLDEN_TAU;
static const Elasticity sample = {1.3, -0.7};

/* A symmetry acts on real space and on perp space. */
typedef struct {
  Tensor real, perp;
} Symmetry;

static double Random(uint64_t *state) { return (double)(MixNext(state) >> 11) * 0x1p-52 - 1; }

static void Apply(const Tensor *matrix, const double vector[3], double image[3]) {
  for (int i = 0; i < 3; i++)
    image[i] =
        matrix->at[i][0] * vector[0] + matrix->at[i][1] * vector[1] + matrix->at[i][2] * vector[2];
}

static double Quadratic(Tensor matrix, const double vector[3]) {
  double image[3];
  Apply(&matrix, vector, image);
  return image[0] * vector[0] + image[1] * vector[1] + image[2] * vector[2];
}

/* It takes basis vector n to the one numbered target[n], counted from 1 and with a sign. The six
 * vectors' outer products add up to twice the identity. */
static Symmetry SymmetryOf(const int target[ICOSAHEDRAL_RANK]) {
  Symmetry symmetry = {0};
  for (int n = 0; n < ICOSAHEDRAL_RANK; n++) {
    const Point from = ICOSAHEDRAL_BASIS[n], to = ICOSAHEDRAL_BASIS[abs(target[n]) - 1];
    const double scale = copysign(pow(IcosahedralEta(), 2) / 2, target[n]);
    for (int i = 0; i < 3; i++)
      for (int j = 0; j < 3; j++) {
        symmetry.real.at[i][j] += scale * GoldenReal(to.at[i]) * GoldenReal(from.at[j]);
        symmetry.perp.at[i][j] += scale * GoldenPerp(to.at[i]) * GoldenPerp(from.at[j]);
      }
  }
  return symmetry;
}

static bool KeepsAngles(const int target[ICOSAHEDRAL_RANK], int count) {
  const int n = count - 1;
  for (int m = 0; m < n; m++) {
    const Golden image =
        PointDot(ICOSAHEDRAL_BASIS[abs(target[m]) - 1], ICOSAHEDRAL_BASIS[abs(target[n]) - 1]);
    if (!GoldenEqual(PointDot(ICOSAHEDRAL_BASIS[m], ICOSAHEDRAL_BASIS[n]),
                     GoldenScale(image, target[m] * target[n] > 0 ? 1 : -1)))
      return false;
  }
  return true;
}

static void ExpectInvariant(const int target[ICOSAHEDRAL_RANK], uint64_t *random) {
  const Symmetry symmetry = SymmetryOf(target);
  double q[3], h[3], turned_q[3], turned_h[3], indices[BRAGG_INDICES],
      turned_indices[BRAGG_INDICES];
  for (int i = 0; i < 3; i++) q[i] = Random(random), h[i] = Random(random);
  for (int n = 0; n < BRAGG_INDICES; n++) {
    indices[n] = round(4 * Random(random)) + 5 * (n == 0);
    turned_indices[abs(target[n]) - 1] = target[n] > 0 ? indices[n] : -indices[n];
  }
  Apply(&symmetry.real, q, turned_q);
  Apply(&symmetry.perp, h, turned_h);
  ASSERT_NEAR(Quadratic(ElasticityOfWave(sample, turned_q), turned_h),
              Quadratic(ElasticityOfWave(sample, q), h), 1e-12);
  const Scattering peak = ScatteringAround(sample, indices, (double[3]){0});
  const Scattering turned = ScatteringAround(sample, turned_indices, (double[3]){0});
  ASSERT_NEAR(ScatteringAt(&turned, turned_q), ScatteringAt(&peak, q), 1e-11);
}

static int TryAllFrom(int target[ICOSAHEDRAL_RANK], int count, uint64_t *random) {
  int found = 0;
  if (count == ICOSAHEDRAL_RANK) {
    ExpectInvariant(target, random);
    return 1;
  }
  for (target[count] = -ICOSAHEDRAL_RANK; target[count] <= ICOSAHEDRAL_RANK; target[count]++)
    if (target[count] && KeepsAngles(target, count + 1))
      found += TryAllFrom(target, count + 1, random);
  return found;
}

static void WavesAndIntensitiesHaveAll120Symmetries(void **state) {
  int target[ICOSAHEDRAL_RANK];
  uint64_t random = 1;
  (void)state;
  assert_int_equal(TryAllFrom(target, 0, &random), 120);
}

static void TheMatrixHasItsClosedForm(void **state) {
  const double q[3] = {0.3, -1.1, 0.7}, squared = 0.09 + 1.21 + 0.49;
  const Tensor k = ElasticityOfWave(sample, q);
  (void)state;
  for (int i = 0; i < 3; i++) {
    const double next = q[(i + 1) % 3], last = q[(i + 2) % 3];
    ASSERT_NEAR(k.at[i][i],
                sample.k1 * squared -
                    sample.k2 * (squared / 3 + next * next / tau - tau * last * last),
                1e-13);
    ASSERT_NEAR(k.at[i][(i + 1) % 3], 2 * sample.k2 * q[i] * next, 1e-13);
  }
  ASSERT_NEAR(ElasticityOfTower(sample, 0), sample.k1 + (tau * tau - 4.0 / 3) * sample.k2, 1e-13);
  ASSERT_NEAR(ElasticityOfTower(sample, 1), sample.k1 + (1 / (tau * tau) - 4.0 / 3) * sample.k2,
              1e-13);
}

static bool IsPositive(Tensor k) {
  const double minor = k.at[0][0] * k.at[1][1] - k.at[0][1] * k.at[0][1];
  const double determinant = minor * k.at[2][2] + 2 * k.at[0][1] * k.at[1][2] * k.at[0][2] -
                             k.at[0][0] * k.at[1][2] * k.at[1][2] -
                             k.at[1][1] * k.at[0][2] * k.at[0][2];
  return k.at[0][0] > 0 && minor > 0 && determinant > 0;
}

static void StabilityEndsWhereAModeGoesSoft(void **state) {
  const double ratios[] = {-0.76, -0.74, -0.61, -0.59, 0, 0.74, 0.76};
  const Tensor swelling = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  uint64_t random = 2;
  (void)state;
  for (size_t i = 0; i < sizeof ratios / sizeof *ratios; i++) {
    const Elasticity elasticity = {2, 2 * ratios[i]};
    bool positive = true;
    for (int trial = 0; trial < 20000; trial++)
      positive &= IsPositive(ElasticityOfWave(
          elasticity, (double[]){Random(&random), Random(&random), Random(&random)}));
    assert_int_equal(ElasticityStability(elasticity), !positive ? UNSTABLE_TO_WAVES
                                                      : ElasticityEnergy(elasticity, &swelling) > 0
                                                          ? STABLE
                                                          : UNSTABLE_TO_STRAIN);
  }
  assert_int_equal(ElasticityStability((Elasticity){-1, 0}), UNSTABLE_TO_WAVES);
}

/* A peak's wave has the same phase at every point of the lattice in six dimensions. */
static void PeaksAreOnTheReciprocalLattice(void **state) {
  const double indices[] = {2, -1, 0, 3, 1, 1};
  const Scattering peak = ScatteringAround(sample, indices, (double[3]){0});
  (void)state;
  for (int n = 0; n < ICOSAHEDRAL_RANK; n++) {
    double phase = 0;
    for (int i = 0; i < 3; i++)
      phase += peak.parallel[i] * GoldenReal(ICOSAHEDRAL_BASIS[n].at[i]) +
               peak.perp[i] * GoldenPerp(ICOSAHEDRAL_BASIS[n].at[i]);
    ASSERT_NEAR(IcosahedralEta() * phase, 2 * M_PI * indices[n], 1e-12);
  }
}

/* Around a peak along x, a wave along an axis feels one of a tower's three stiffnesses. */
static void IntensitiesOnTheAxesAreThoseOfTowers(void **state) {
  const double indices[] = {2, 2, 1, 0, 0, 1};
  const Scattering flat = ScatteringAround(sample, indices, (double[3]){0});
  const Scattering end_on = ScatteringAround(sample, indices, (double[]){3, 0, 0});
  const double strength = pow(flat.perp[0] / 0.1, 2);
  (void)state;
  ASSERT_NEAR(ScatteringInPlane(&flat, 0.1, 0), strength / ElasticityOfTower(sample, 2), 1e-12);
  ASSERT_NEAR(ScatteringInPlane(&flat, 0, -0.1), strength / ElasticityOfTower(sample, 1), 1e-12);
  ASSERT_NEAR(ScatteringInPlane(&end_on, 0, 0.1), strength / ElasticityOfTower(sample, 0), 1e-12);
  assert_true(isinf(ScatteringInPlane(&flat, 0, 0)));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(WavesAndIntensitiesHaveAll120Symmetries),
                                     cmocka_unit_test(TheMatrixHasItsClosedForm),
                                     cmocka_unit_test(StabilityEndsWhereAModeGoesSoft),
                                     cmocka_unit_test(PeaksAreOnTheReciprocalLattice),
                                     cmocka_unit_test(IntensitiesOnTheAxesAreThoseOfTowers)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
