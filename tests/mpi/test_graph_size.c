#include <math.h>

#include "phason/plan/plan.h"
#include "support/collective_test.h"
#include "support/plain_graph.h"

static Census Take(MPI_Comm comm, SyntheticSpec spec, int64_t expansions) {
  Tiling *tiling = SyntheticTilingCreate(spec);
  Census census;
  ASSERT_WORKS(CensusTake(comm, tiling, (SurveyRequest){.expansions = expansions}, &census));
  SyntheticTilingDestroy(tiling);
  return census;
}

static double TrueCount(SyntheticSpec spec) {
  const PlainGraph plain = PlainGraphFind(&spec);
  free(plain.surfaces);
  return (double)plain.count;
}

static void AssertHolds(Census census, double count) {
  if (census.low > count || census.high < count || census.high > 5 * census.low)
    fail_msg("%.0f to %.0f for %.0f surfaces, from %d", census.low, census.high, count,
             (int)census.expanded);
}

static void AGraphWithinTheBudgetIsCounted(void **state) {
  (void)state;
  const SyntheticSpec spec = {
      .seed = 5, .surfaces = 3000, .blocks = 4, .leaks_per_thousand = 20, .seeds = 20};
  const double count = TrueCount(spec);
  const Census census = Take(PETSC_COMM_WORLD, spec, (int64_t)count);
  assert_true(census.exact && census.low == count && census.high == count);
  assert_false(Take(PETSC_COMM_WORLD, spec, (int64_t)count - 1).exact);
}

static void TheRangeHoldsUpToTheLastSurface(void **state) {
  (void)state;
  for (int blocks = 1; blocks <= 4; blocks *= 2) {
    const SyntheticSpec spec = {.seed = 2, .surfaces = 20000, .blocks = blocks, .seeds = 30};
    const double count = TrueCount(spec), shares[] = {0.2, 0.4, 0.6, 0.8, 0.99};
    for (size_t i = 0; i < sizeof shares / sizeof *shares; i++)
      AssertHolds(Take(PETSC_COMM_WORLD, spec, (int64_t)(shares[i] * count)), count);
  }
}

static void TheRanksChangeNothing(void **state) {
  (void)state;
  const SyntheticSpec spec = {.seed = 3, .surfaces = 100000, .blocks = 2, .seeds = 20};
  const Census alone = Take(PETSC_COMM_SELF, spec, 5000);
  const Census shared = Take(PETSC_COMM_WORLD, spec, 5000);
  assert_true(isfinite(alone.high) && alone.low == shared.low && alone.high == shared.high);
}

static void AGraphBeyondTheIndicesIsRefused(void **state) {
  (void)state;
  const SyntheticSpec spec = {.seed = 3, .surfaces = 100000, .blocks = 2, .seeds = 20};
  const double count = TrueCount(spec), mu[TILING_MAX_AXES] = {0};
  const SurveyRequest request = {0};
  Tiling *tiling = SyntheticTilingCreate(spec);
  ASSERT_RAISES(PlanCheckIndices(PETSC_COMM_WORLD, tiling, mu, request, 1e12, count / 2),
                PETSC_ERR_SUP_SYS, "--with-64-bit-indices");
  ASSERT_WORKS(PlanCheckIndices(PETSC_COMM_WORLD, tiling, mu, request, 1e12, 2 * count));
  /* The memory limit ends such a run first. */
  ASSERT_WORKS(PlanCheckIndices(PETSC_COMM_WORLD, tiling, mu, request, 1e6, count / 2));
  SyntheticTilingDestroy(tiling);
}

static void AVastGraphHasNoUpperBound(void **state) {
  (void)state;
  const SyntheticSpec spec = {.seed = 4, .surfaces = INT64_C(1) << 40, .blocks = 1, .seeds = 20};
  const Census census = Take(PETSC_COMM_WORLD, spec, 5000);
  assert_true(isinf(census.high) && census.low > 1e5 && census.low < 1e12);
}

/* Among graphs this small, some have a cycle and some only dead ends. */
static void OnlyAGraphWithACycleHoldsATiling(void **state) {
  (void)state;
  int with = 0, without = 0;
  for (int seed = 1; seed <= 150; seed++) {
    const SyntheticSpec spec = {.seed = seed, .surfaces = 12, .blocks = 1, .seeds = 2};
    const PlainGraph plain = PlainGraphFind(&spec);
    bool cycle = false;
    for (int64_t i = 0; i < plain.count; i++) cycle = cycle || plain.surfaces[i].root >= 0;
    free(plain.surfaces);
    Tiling *tiling = SyntheticTilingCreate(spec);
    Census census;
    assert_int_equal(CensusTake(PETSC_COMM_SELF, tiling, (SurveyRequest){0}, &census),
                     cycle ? 0 : PETSC_ERR_NOT_CONVERGED);
    SyntheticTilingDestroy(tiling);
    ++*(cycle ? &with : &without);
  }
  assert_true(with > 0 && without > 0);
}

static void FailuresAreNamed(void **state) {
  (void)state;
  Census census;
  SyntheticSpec spec = {.seed = 1, .surfaces = 900, .blocks = 1, .seeds = 1};
  Tiling *tiling = SyntheticTilingCreate(spec);
  ASSERT_RAISES(CensusTake(PETSC_COMM_WORLD, tiling, (SurveyRequest){0}, &census),
                PETSC_ERR_NOT_CONVERGED, "no attempt at a first surface");
  SyntheticTilingDestroy(tiling);
  spec.seeds = 2;
  spec.failing_surface = SyntheticFirst(&spec, 1);
  tiling = SyntheticTilingCreate(spec);
  ASSERT_RAISES(CensusTake(PETSC_COMM_SELF, tiling, (SurveyRequest){0}, &census), PETSC_ERR_LIB,
                "cannot be expanded");
  SyntheticTilingDestroy(tiling);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(AGraphWithinTheBudgetIsCounted),
      cmocka_unit_test(TheRangeHoldsUpToTheLastSurface),
      cmocka_unit_test(TheRanksChangeNothing),
      cmocka_unit_test(AGraphBeyondTheIndicesIsRefused),
      cmocka_unit_test(AVastGraphHasNoUpperBound),
      cmocka_unit_test(OnlyAGraphWithACycleHoldsATiling),
      cmocka_unit_test(FailuresAreNamed),
  };
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
