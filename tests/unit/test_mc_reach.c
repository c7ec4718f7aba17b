/* file_tags=slow */
/* Longer chains against the exact lists: every tiling of 5/3, and the 21,360 of a longer box. */
#include "support/box_visits.h"
#include "support/near.h"

static const double none[TILING_MAX_KINDS] = {0}, of_d[TILING_MAX_KINDS] = {0, 0, 0, 0.15};

static void OneChainMeetsEveryTilingOfTheCube(void **state) {
  BoxCensus census = BoxCensusTake("5/3", 256);
  Visits visits = VisitsOfChain(&census, none, 40000, 2);
  (void)state;
  print_message("%d tilings met; chi squared %.2f\n", visits.tilings_met,
                VisitsChiSquared(&visits, none, BY_TILING));
  assert_true(visits.sound);
  assert_int_equal(visits.tilings_met, census.cubes.tilings);
  assert_true(VisitsChiSquared(&visits, none, BY_TILING) < 1.4);
  free(visits.counts);
  BoxCensusFree(&census);
}

/* Too few visits fall on each tiling, so they are grouped by class and by the number of D cells. */
static void TheVisitsOnALongerBoxHaveTheExactWeights(void **state) {
  const double *const energies[] = {none, of_d};
  (void)state;
  if (getenv("PHASON_SANITIZED")) skip();
  BoxCensus census = BoxCensusTake("5/3x5/3x8/5", CUBES_DEFAULT_SEEDS);
  assert_int_equal(census.cubes.tilings, 21360);
  for (int k = 0; k < 2; k++) {
    Visits visits = VisitsOfChain(&census, energies[k], 8000, 1);
    const double found[] = {VisitsChiSquared(&visits, energies[k], BY_CLASS),
                            VisitsChiSquared(&visits, energies[k], BY_CELLS),
                            VisitsChiSquared(&visits, energies[1 - k], BY_CELLS)};
    print_message("%d tilings and %d of %d classes met; chi squared %.2f by class, %.2f by cells, "
                  "%.2f if wrong\n",
                  visits.tilings_met, visits.classes_met, census.cubes.class_count, found[0],
                  found[1], found[2]);
    assert_true(visits.sound);
    assert_true(found[0] < 1.3 && found[1] < 5 && found[2] > 5);
    free(visits.counts);
  }
  BoxCensusFree(&census);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(OneChainMeetsEveryTilingOfTheCube),
                                     cmocka_unit_test(TheVisitsOnALongerBoxHaveTheExactWeights)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
