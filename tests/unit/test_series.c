#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "../../src/tiling/mix.h"
#include "phason/analysis/series.h"

enum { TERMS = 200, TRIALS = 2000 };

static double Gaussian(uint64_t *random) {
  const double radius = sqrt(-2 * log((double)((MixNext(random) >> 11) + 1) * 0x1p-53));
  return radius * cos(2 * M_PI * (double)(MixNext(random) >> 11) * 0x1p-53);
}

static void Autoregress(double memory, uint64_t *random, double *terms) {
  terms[0] = Gaussian(random) / sqrt(1 - memory * memory);
  for (int i = 1; i < TERMS; i++) terms[i] = memory * terms[i - 1] + Gaussian(random);
}

static void TwoErrorsCoverTheTrueMean(void **state) {
  const double memories[] = {-0.2, 0, 0.5, 0.8};
  uint64_t random = 1;
  double terms[TERMS];
  (void)state;
  for (size_t m = 0; m < sizeof memories / sizeof *memories; m++) {
    int covered = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
      double mean = 0;
      Autoregress(memories[m], &random, terms);
      for (int i = 0; i < TERMS; i++) mean += terms[i] / TERMS;
      covered += fabs(mean) <= 2 * SeriesError(terms, 1, TERMS, 2);
    }
    assert_in_range(covered, 0.93 * TRIALS, 0.98 * TRIALS);
  }
}

static void BurnInIsFoundOnlyWhereThereIsOne(void **state) {
  uint64_t random = 2;
  double terms[TERMS];
  int false_alarms = 0;
  (void)state;
  for (int trial = 0; trial < TRIALS; trial++) {
    Autoregress(0, &random, terms);
    false_alarms += SeriesBurnIn(terms, TERMS) > 0;
    for (int i = 0; i < 20; i++) terms[i] -= 4;
    assert_in_range(SeriesBurnIn(terms, TERMS), 20, 60);
  }
  assert_true(false_alarms < TRIALS / 100);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(TwoErrorsCoverTheTrueMean),
                                     cmocka_unit_test(BurnInIsFoundOnlyWhereThereIsOne)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
