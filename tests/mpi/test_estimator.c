/* Made-up series of blocks, whose true values are known. */
#include "../../src/sample/estimator.h"
#include "support/canonical_tiling.h"
#include "support/collective_test.h"

enum { BLOCKS = 4000 };

static const double true_s = 0.005, rise = 20, strain = 0.03, compliance = 2;

/* Each block's growth has the right mean, and so its logarithm is too low by half its variance. */
static Estimate EstimateOf(const double s[SAMPLE_POPULATIONS], double noise, int64_t count) {
  static Block blocks[BLOCKS][SAMPLE_POPULATIONS];
  Tiling *tiling = CanonicalOn("5/3", KernelsFastest());
  const double area = tiling->shape.area;
  uint64_t random = 5;
  for (int64_t b = 0; b < count * SAMPLE_POPULATIONS; b++) {
    Block *block = &blocks[b / SAMPLE_POPULATIONS][b % SAMPLE_POPULATIONS];
    const double factor = MixNext(&random) >> 63 ? 1 + noise : 1 - noise;
    *block =
        (Block){0.0049, (s[b % SAMPLE_POPULATIONS] - 0.0049) * area * rise + log(factor), {{0}}};
    for (int k = 0; k < WINDOWS; k++) {
      const double height = (k + 1) * rise;
      block->mean[MOMENT_RISE][k] = height;
      block->mean[MOMENT_RISE_SQUARED][k] = height * height;
      block->mean[MOMENT_SHIFT + 2][k] = strain * height;
      block->mean[MOMENT_SHIFT_RISE + 2][k] = strain * height * height;
      block->mean[MOMENT_SHIFT_SQUARED + 2][k] =
          pow(strain * height, 2) + compliance * height / area + 0.7;
      block->mean[MOMENT_SUMS + OBSERVABLE_TILES][k] = area * height / tiling->shape.kind_volume[0];
    }
  }
  Estimate estimate = {0};
  int64_t left_out;
  const BlockSeries series = {tiling, &(Field){{0}, {0}},
                              (const Block(*)[SAMPLE_POPULATIONS])blocks, count};
  ASSERT_WORKS(EstimateFromBlocks(&series, &estimate, &left_out));
  TilingDestroy(&tiling);
  return estimate;
}

static void ReweightingRemovesThePopulationsBias(void **state) {
  const Estimate estimate = EstimateOf((double[]){true_s, true_s}, 0.3, BLOCKS);
  const double miss = estimate.value.entropy_per_volume - true_s;
  (void)state;
  assert_true(fabs(miss) < estimate.error.entropy_per_volume);
  assert_true(fabs(miss) < estimate.entropy_bias / 4);
  assert_int_equal(estimate.doubts, DOUBT_FEW_WALKERS);
  assert_true(fabs(estimate.value.strain[2] - strain) < 1e-12);
  assert_true(fabs(estimate.value.stiffness[2] * compliance - 1) < 1e-6);
  assert_true(isinf(estimate.value.stiffness[0]));
}

static void APoorerPopulationIsNamedAndLeftOut(void **state) {
  const Estimate estimate = EstimateOf((double[]){0.9 * true_s, true_s}, 0.05, 200);
  (void)state;
  assert_int_equal(estimate.doubts, DOUBT_DISAGREEMENT);
  assert_true(fabs(estimate.value.entropy_per_volume - true_s) <
              3 * estimate.error.entropy_per_volume);
  assert_true(estimate.error.entropy_per_volume < 0.001 * true_s);
}

static void FewBlocksGiveNoError(void **state) {
  const Estimate estimate = EstimateOf((double[]){true_s, true_s}, 0.01, LEAST_BLOCKS - 1);
  (void)state;
  assert_int_equal(estimate.doubts, DOUBT_TOO_SHORT);
  assert_true(isinf(estimate.error.entropy_per_volume) && isinf(estimate.error.stiffness[2]));
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(ReweightingRemovesThePopulationsBias),
                                     cmocka_unit_test(APoorerPopulationIsNamedAndLeftOut),
                                     cmocka_unit_test(FewBlocksGiveNoError)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
