/* The fits, on made-up towers whose limits are known. */
#include "../../src/tiling/mix.h"
#include "phason/analysis/least_squares.h"
#include "phason/output/fit_report.h"
#include "phason/tiling/golden.h"
#include "support/near.h"

enum { TOWERS = 10 };

static const double tau = GOLDEN_TAU, true_entropy = 0.004;

/* p and q of each side, smallest area first. */
static const int SIDES[TOWERS][4] = {{2, 1, 2, 1}, {3, 2, 3, 2},  {3, 2, 5, 3}, {5, 3, 5, 3},
                                     {6, 4, 6, 4}, {8, 5, 5, 3},  {7, 4, 7, 4}, {6, 4, 8, 5},
                                     {8, 5, 8, 5}, {10, 6, 10, 6}};

typedef struct {
  double k1, k2, strain_slope, size_slope, power, scatter;
} Truth;

static double Normal(uint64_t *random) {
  const double radius = sqrt(-2 * log(((double)(MixNext(random) >> 11) + 1) * 0x1p-53));
  return radius * cos(2 * M_PI * (double)(MixNext(random) >> 11) * 0x1p-53);
}

static Tower EmptyTower(const int side[4]) {
  Tower tower = {.area = 4 / (1 + tau * tau)};
  for (int axis = 0; axis < 2; axis++) {
    const double p = side[2 * axis], q = side[2 * axis + 1];
    tower.area *= q + p * tau;
    tower.base_strain[axis] = (p - q * tau) / (q + p * tau);
  }
  for (int i = 0; i < QUANTITIES; i++) tower.quantity[i] = (Measured){NAN, NAN};
  return tower;
}

static Tower MadeUp(Truth truth, const int side[4], uint64_t *random) {
  Tower tower = EmptyTower(side);
  const double c3 = truth.k1 - truth.k2 / 3, strain = MeanBaseStrain(&tower);
  const double limits[] = {1 / (truth.k1 + (tau * tau - 4.0 / 3) * truth.k2),
                           1 / (truth.k1 + (1 / (tau * tau) - 4.0 / 3) * truth.k2), 1 / c3,
                           truth.k2 / c3};
  const double size = truth.size_slope * pow(tower.area, -truth.power);
  const double scatter = truth.scatter * pow(tower.area / 100, -1.5);
  for (int i = 0; i < ELASTIC_QUANTITIES; i++) {
    const double noise = scatter * Normal(random) * (i == COUPLING ? 0.02 / strain : 1);
    tower.quantity[i] =
        (Measured){limits[i] + (i - 1.5) * (truth.strain_slope * strain + size) + noise, 0};
  }
  tower.quantity[ENTROPY] =
      (Measured){true_entropy + size / 50 + 1e-3 * scatter * Normal(random), 0};
  tower.quantity[NODE_DENSITY] = (Measured){0.08, 0};
  return tower;
}

static Extrapolation Fit(Truth truth, uint64_t seed, Tower towers[TOWERS]) {
  Extrapolation fit;
  for (int i = 0; i < TOWERS; i++) towers[i] = MadeUp(truth, SIDES[i], &seed);
  ASSERT_WORKS(ExtrapolationMake(towers, TOWERS, &fit));
  return fit;
}

static void ExactDataGiveTheirConstantsBack(void **state) {
  const Truth truths[] = {{1.1, -0.45, 0, 0, 1, 0},
                          {0.81, 0.495, 3, 0, 1, 0},
                          {0.9, -0.6, 3, 40, 1.5, 0},
                          {2, 0.1, -2, 9, 1, 0}};
  Tower towers[TOWERS];
  (void)state;
  for (const Truth *truth = truths; truth < truths + sizeof truths / sizeof *truths; truth++) {
    const Extrapolation fit = Fit(*truth, 1, towers);
    ASSERT_NEAR(fit.constants.k1.value, truth->k1, 1e-7);
    ASSERT_NEAR(fit.constants.k2.value, truth->k2, 1e-7);
    ASSERT_NEAR(fit.limit[ENTROPY].value, true_entropy, 1e-7);
    ASSERT_NEAR(ExtrapolationCostPerNode(&fit, 0.5).value, truth->k1 / 8 / 0.08, 1e-7);
    if (truth->size_slope == 0) ASSERT_NEAR(fit.pairs_constants.k2.value, truth->k2, 1e-7);
  }
}

static void ErrorsCoverTheScatter(void **state) {
  enum { TRIALS = 200 };
  const Truth truth = {1, -0.5, 5, 30, 1.5, 0.3};
  Tower towers[TOWERS];
  int covered[3] = {0};
  double mean_error = 0, squares = 0;
  (void)state;
  for (int trial = 0; trial < TRIALS; trial++) {
    const Extrapolation fit = Fit(truth, 1000 * trial, towers);
    covered[0] += fabs(fit.constants.k1.value - truth.k1) < 2 * fit.constants.k1.error;
    covered[1] += fabs(fit.constants.k2.value - truth.k2) < 2 * fit.constants.k2.error;
    covered[2] += fabs(fit.limit[ENTROPY].value - true_entropy) < 2 * fit.limit[ENTROPY].error;
    mean_error += fit.constants.k2.error / TRIALS;
    squares += pow(fit.constants.k2.value - truth.k2, 2) / TRIALS;
  }
  for (int i = 0; i < 3; i++) assert_in_range(covered[i], 0.93 * TRIALS, TRIALS);
  assert_true(mean_error < 3 * sqrt(squares));
}

static const char *AnswerOf(const Tower *towers, int count, int question) {
  Extrapolation fit;
  Finding findings[FIT_FINDINGS];
  ASSERT_WORKS(ExtrapolationMake(towers, count, &fit));
  FitFindings(&(TowerSet){"made-up", .count = count, .list = (Tower *)towers}, &fit, findings);
  return findings[question].answer;
}

static void FindingsFollowTheData(void **state) {
  Tower towers[TOWERS];
  (void)state;
  Fit((Truth){1, -0.5, 5, 30, 1.5, 0.02}, 1, towers);
  for (int question = 0; question < FIT_FINDINGS - 1; question++)
    assert_string_equal(AnswerOf(towers, TOWERS, question), "yes");
  assert_string_not_equal(AnswerOf(towers, 3, 0), "yes");
  assert_non_null(strstr(AnswerOf(towers, 3, 2), "probably"));
  for (int i = 0; i < TOWERS; i++) {
    towers[i].quantity[ENTROPY].value = 0.1 / sqrt(towers[i].area);
    towers[i].quantity[COMPLIANCE_Z].value *= 2;
  }
  assert_string_equal(AnswerOf(towers, TOWERS, 1), "open");
  assert_string_equal(AnswerOf(towers, TOWERS, 2), "no");
  Fit((Truth){1, 0.5, 5, 30, 1.5, 0.02}, 1, towers);
  assert_string_equal(AnswerOf(towers, TOWERS, 0), "no");
  Fit((Truth){1, -0.7, 5, 30, 1.5, 0.02}, 1, towers);
  assert_string_equal(AnswerOf(towers, TOWERS, 3), "no");
}

static void TowersThatShareACorrectionGiveNoLimit(void **state) {
  const Truth truth = {1, -0.5, 5, 30, 1.5, 0};
  uint64_t random = 1;
  Extrapolation fit;
  (void)state;
  const Tower same_strain[] = {MadeUp(truth, SIDES[1], &random), MadeUp(truth, SIDES[4], &random)};
  ASSERT_WORKS(ExtrapolationMake(same_strain, 2, &fit));
  assert_true(isnan(fit.constants.k2.value));
  ASSERT_NEAR(fit.limit[ENTROPY].value, true_entropy, 1e-7);
  const Tower same_area[] = {MadeUp(truth, SIDES[2], &random),
                             MadeUp(truth, (int[]){5, 3, 3, 2}, &random)};
  ASSERT_WORKS(ExtrapolationMake(same_area, 2, &fit));
  assert_true(isnan(fit.limit[ENTROPY].value));
}

static void ThePapersRuleOnItsOwnTableGivesItsC1(void **state) {
  Tower towers[] = {EmptyTower(SIDES[0]), EmptyTower(SIDES[1]), EmptyTower(SIDES[3])};
  const double printed[] = {0.890, 2.101, 0.452};
  Extrapolation fit;
  (void)state;
  for (int i = 0; i < 3; i++) towers[i].quantity[COMPLIANCE_X] = (Measured){1 / printed[i], 0};
  ASSERT_WORKS(ExtrapolationMake(towers, 3, &fit));
  const Measured stiffness = StiffnessOfCompliance(fit.pairs_limit[COMPLIANCE_X]);
  assert_true(fabs(stiffness.value - 0.48) < 0.005 && fabs(stiffness.error - 0.08) < 0.005);
  assert_true(isnan(fit.constants.k1.value));
}

static void AStraightLineHasItsTextbookErrors(void **state) {
  const double design[] = {1, 0, 1, 1e6, 1, 2e6}, data[] = {1, 2, 5}, errors[] = {2, 2, 2};
  LeastSquares fit;
  (void)state;
  ASSERT_WORKS(LeastSquaresFit(3, 2, design, data, errors, &fit));
  ASSERT_NEAR(fit.coefficient[0], 2.0 / 3, 1e-12);
  ASSERT_NEAR(1e6 * fit.coefficient[1], 2, 1e-12);
  ASSERT_NEAR(fit.chi_squared, 1.0 / 6, 1e-12);
  ASSERT_NEAR(fit.covariance[0][0], 10.0 / 3, 1e-12);
  ASSERT_NEAR(1e6 * fit.covariance[0][1], -2, 1e-12);
  ASSERT_WORKS(LeastSquaresFit(3, 2, (double[]){1, 2, 1, 2, 1, 2}, data, NULL, &fit));
  assert_int_equal(fit.rank, 1);
}

static void ValuesAreWrittenWithTheirErrors(void **state) {
  (void)state;
  assert_string_equal(TextOfMeasured((Measured){0.44433, 0.0158}).text, "0.444(16)");
  assert_string_equal(TextOfMeasured((Measured){-1.7736, 0.0549}).text, "-1.77(5)");
  assert_string_equal(TextOfMeasured((Measured){12.34, 1.26}).text, "12.3(1.3)");
  assert_string_equal(TextOfMeasured((Measured){0.0060057849, 0}).text, "0.00600578");
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(ExactDataGiveTheirConstantsBack),
                                     cmocka_unit_test(ErrorsCoverTheScatter),
                                     cmocka_unit_test(FindingsFollowTheData),
                                     cmocka_unit_test(TowersThatShareACorrectionGiveNoLimit),
                                     cmocka_unit_test(ThePapersRuleOnItsOwnTableGivesItsC1),
                                     cmocka_unit_test(AStraightLineHasItsTextbookErrors),
                                     cmocka_unit_test(ValuesAreWrittenWithTheirErrors)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
