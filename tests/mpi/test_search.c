#include "phason/base/exchange.h"
#include "phason/graph/search.h"
#include "support/collective_test.h"
#include "support/plain_graph.h"

static const SyntheticSpec medium = {
    .seed = 5, .surfaces = 3000, .blocks = 4, .leaks_per_thousand = 20, .seeds = 20};

/* Returns the checksum. */
static Fingerprint CheckSearch(MPI_Comm comm, SyntheticSpec spec, GlobalIndex first) {
  Tiling *tiling = SyntheticTilingCreate(spec);
  PlainGraph plain = PlainGraphFind(&spec);
  Graph *graph;
  ASSERT_WORKS(GraphSearchFrom(comm, tiling, NULL, first, &graph));
  assert_int_equal(graph->rank_start[0], first);
  PlainGraphAssertEqual(&plain, graph);
  const Fingerprint checksum = graph->checksum;
  ASSERT_WORKS(GraphDestroy(&graph));
  free(plain.surfaces);
  SyntheticTilingDestroy(tiling);
  return checksum;
}

static void TinyGraphsLeaveRanksEmpty(void **state) {
  (void)state;
  for (int surfaces = 1; surfaces <= 12; surfaces++)
    CheckSearch(
        PETSC_COMM_WORLD,
        (SyntheticSpec){.seed = (uint64_t)surfaces, .surfaces = surfaces, .blocks = 1, .seeds = 3},
        0);
}

static void AWideGraphOutgrowsEveryBuffer(void **state) {
  (void)state;
  CheckSearch(PETSC_COMM_WORLD,
              (SyntheticSpec){.seed = 1, .surfaces = 200000, .blocks = 2, .seeds = 20}, 0);
}

static void TheChecksumIgnoresRanksMessagesAndTheFirstNumber(void **state) {
  (void)state;
  const Fingerprint alone = CheckSearch(PETSC_COMM_SELF, medium, 0);
  const Fingerprint shared = CheckSearch(PETSC_COMM_WORLD, medium, 0);
  ExchangeSetLimits(64, 2000);
  const Fingerprint squeezed = CheckSearch(PETSC_COMM_WORLD, medium, ((GlobalIndex)5 << 32) - 100);
  ExchangeSetLimits(0, 0);
  assert_memory_equal(&alone, &shared, sizeof alone);
  assert_memory_equal(&alone, &squeezed, sizeof alone);
}

static void TheChecksumSeesEdgesAndSteps(void **state) {
  (void)state;
  /* With this many seeds all three have the same surfaces. */
  const SyntheticSpec spec = {.seed = 3, .surfaces = 16, .blocks = 1, .seeds = 600};
  SyntheticSpec other_targets = spec;
  other_targets.reach = 3;
  const Fingerprint checksum = CheckSearch(PETSC_COMM_WORLD, spec, 0);
  assert_int_not_equal(checksum.low, CheckSearch(PETSC_COMM_WORLD, other_targets, 0).low);

  Tiling *tiling = SyntheticTilingCreate(spec);
  Graph *graph;
  tiling->shape.step_bytes--;
  ASSERT_WORKS(GraphSearch(PETSC_COMM_WORLD, tiling, NULL, &graph));
  assert_int_not_equal(checksum.low, graph->checksum.low);
  ASSERT_WORKS(GraphDestroy(&graph));
  SyntheticTilingDestroy(tiling);
}

static void CheckFailure(SyntheticSpec spec, PetscErrorCode code, const char *words) {
  Tiling *tiling = SyntheticTilingCreate(spec);
  Graph *graph;
  ASSERT_RAISES(GraphSearch(PETSC_COMM_WORLD, tiling, NULL, &graph), code, words);
  assert_null(graph);
  SyntheticTilingDestroy(tiling);
}

static void NoFirstSurfaceIsAFailure(void **state) {
  (void)state;
  CheckFailure((SyntheticSpec){.surfaces = 9, .blocks = 1, .seeds = 1}, PETSC_ERR_NOT_CONVERGED,
               "No synthetic tiling was found on base 9/0");
}

static void OneRanksFailureReachesAll(void **state) {
  (void)state;
  SyntheticSpec spec = medium;
  PlainGraph plain = PlainGraphFind(&spec);
  spec.failing_surface = plain.surfaces[plain.count - 1].name;
  free(plain.surfaces);
  CheckFailure(spec, PETSC_ERR_LIB, "cannot be expanded");
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(TinyGraphsLeaveRanksEmpty),
      cmocka_unit_test(AWideGraphOutgrowsEveryBuffer),
      cmocka_unit_test(TheChecksumIgnoresRanksMessagesAndTheFirstNumber),
      cmocka_unit_test(TheChecksumSeesEdgesAndSteps),
      cmocka_unit_test(NoFirstSurfaceIsAFailure),
      cmocka_unit_test(OneRanksFailureReachesAll),
  };
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
