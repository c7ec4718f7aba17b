/* The Monte Carlo move against the exact list of the 5/3 cube's tilings. */
#include "support/box_visits.h"
#include "support/near.h"

enum { MOVES = 8000 };

static const double none[TILING_MAX_KINDS] = {0}, of_d[TILING_MAX_KINDS] = {0, 0, 0, 0.15};

/* The limits are 4 to 5 standard deviations for 315 and 31 degrees of freedom. The wrong weights
 * must fail, to show that the test can. */
static void ExpectWeights(const BoxCensus *census, const double *energy, const double *wrong) {
  Visits visits = VisitsOfChain(census, energy, MOVES, 1);
  const double found[] = {VisitsChiSquared(&visits, energy, BY_TILING),
                          VisitsChiSquared(&visits, energy, BY_CLASS),
                          VisitsChiSquared(&visits, wrong, BY_CLASS)};
  print_message("%d tilings met; chi squared %.2f by tiling, %.2f by class, %.2f if wrong\n",
                visits.tilings_met, found[0], found[1], found[2]);
  assert_true(visits.sound);
  assert_int_equal(visits.classes_met, census->cubes.class_count);
  assert_true(found[0] < 1.4 && found[1] < 2.2 && found[2] > 2.2);
  free(visits.counts);
}

static void ExpectListedCells(const Cubes *cubes) {
  BoxSample sample = BoxSampleCreate("5/3", NULL, false);
  double cells[TILING_MAX_KINDS];
  for (int c = 0; c < cubes->class_count; c++) {
    BoxSampleSet(&sample, cubes->classes[c].packing, 0);
    assert_true(BoxTilingFills(sample.tiling, cells));
    for (int kind = 0; kind < 4; kind++) ASSERT_NEAR(cells[kind], cubes->classes[c].cells[kind], 0);
  }
  BoxSampleFree(&sample);
}

static void ExpectListedFirstTilings(const BoxCensus *census) {
  BoxSample sample = BoxSampleCreate("5/3", NULL, false);
  for (uint64_t seed = 1; seed <= 5; seed++) {
    assert_true(BoxSampleGrow(&sample, seed, 10000));
    assert_non_null(BoxCensusFind(census, &sample));
  }
  BoxSampleFree(&sample);
}

static void TheMoveIsExactOnTheCube(void **state) {
  BoxCensus census = BoxCensusTake("5/3", 256);
  (void)state;
  assert_int_equal(census.cubes.tilings, 316);
  ExpectListedCells(&census.cubes);
  ExpectListedFirstTilings(&census);
  ExpectWeights(&census, none, of_d);
  ExpectWeights(&census, of_d, none);
  BoxCensusFree(&census);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(TheMoveIsExactOnTheCube)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
