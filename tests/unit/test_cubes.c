/* Whether the lists of tilings are whole. Searches along different axes share no surfaces. */
#include "phason/structure/cubes.h"
#include "phason/structure/tower.h"
#include "support/canonical_tiling.h"
#include "support/near.h"

static PetscErrorCode Find(const char *text, int turn, int seeds, Cubes *cubes) {
  CubesRequest request = {.turn = turn, .seeds = seeds};
  char message[TILING_MESSAGE_SIZE];
  assert_int_equal(BoxParse(text, &request.box, message), TILING_OK);
  Tiling *tiling = CanonicalOn(BoxSpell(&request.box, 0, 2).text, KernelsFastest());
  const PetscErrorCode code = CubesFind(tiling, &request, cubes);
  TilingDestroy(&tiling);
  return code;
}

static void ExpectSame(const Cubes *one, const Cubes *other) {
  assert_int_equal(one->tilings, other->tilings);
  assert_int_equal(one->class_count, other->class_count);
  assert_int_equal(one->inferred + other->inferred, 0);
  for (int i = 0; i < one->class_count; i++) {
    assert_memory_equal(&one->classes[i].name, &other->classes[i].name, sizeof(Fingerprint));
    assert_memory_equal(one->classes[i].symmetry, other->classes[i].symmetry, BOX_MOST_SYMMETRIES);
  }
}

/* With sides that can be reduced, and faces that force their towers. */
static void EveryAxisGivesTheSameList(void **state) {
  const char *const boxes[] = {"5/3x5/3x3/2", "3/2x3/2x8/5", "4/2x2/1x5/3", "1/1x1/1x2/2"};
  (void)state;
  for (size_t i = 0; i < sizeof boxes / sizeof *boxes; i++) {
    Cubes first, other;
    ASSERT_WORKS(Find(boxes[i], 0, 256, &first));
    for (int turn = 1; turn < 3; turn++) {
      ASSERT_WORKS(Find(boxes[i], turn, 256, &other));
      ExpectSame(&first, &other);
      CubesFree(&other);
    }
    CubesFree(&first);
  }
}

/* Its one tiling is body-centred cubic: two nodes, and twelve A cells. */
static void TheSmallestCubeForcesItself(void **state) {
  Cubes cubes;
  (void)state;
  ASSERT_WORKS(Find("1/1", 0, 8, &cubes));
  assert_int_equal(cubes.tilings, 1);
  assert_int_equal(cubes.classes->nodes, 2);
  assert_int_equal(cubes.classes->cells[0], 12);
  CubesFree(&cubes);
}

static void TooFewSeedsAreNoticed(void **state) {
  Cubes cubes;
  (void)state;
  ASSERT_WORKS(Find("2/1x2/1x8/5", 1, 64, &cubes));
  assert_true(cubes.inferred > 0);
  CubesFree(&cubes);
}

static void BoxesAreReadOrRefused(void **state) {
  const char *const bad[] = {"",
                             "5/3x",
                             "5/3x5/3",
                             "5/3x5/3x",
                             "5/3x5/3x5/3x5/3",
                             "2/1x0/0x2/1",
                             "2/1x2/1x35/1",
                             "2/1x2/1x-1/1"};
  char message[TILING_MESSAGE_SIZE];
  Box box;
  (void)state;
  for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
    assert_int_equal(BoxParse(bad[i], &box, message), TILING_BAD_INPUT);
  assert_int_equal(BoxParse(" 5/3 X 8/5\xc3\x97 3/2", &box, message), TILING_OK);
  assert_string_equal(BoxSpell(&box, CubesBestTurn(&box), 3).text, "3/2x5/3x8/5");
}

static void AGraphTooLargeIsRefusedWithItsSize(void **state) {
  Tiling *tiling = CanonicalOn("5/3", KernelsFastest());
  TowerSource *source = NULL;
  Cubes cubes;
  (void)state;
  ASSERT_RAISES(TowerSourceCreate(tiling, &(Field){0}, 1e5, &source), PETSC_ERR_USER_INPUT,
                "fit in the memory");
  TowerSourceDestroy(&source);
  TilingDestroy(&tiling);
  ASSERT_RAISES(Find("8/5", 0, 64, &cubes), PETSC_ERR_USER_INPUT, "The base 8/5 is too large");
  CubesFree(&cubes);
  ASSERT_RAISES(Find("21/13", 0, 1, &cubes), PETSC_ERR_USER_INPUT, "some 10^");
  CubesFree(&cubes);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(EveryAxisGivesTheSameList), cmocka_unit_test(TheSmallestCubeForcesItself),
      cmocka_unit_test(TooFewSeedsAreNoticed), cmocka_unit_test(BoxesAreReadOrRefused),
      cmocka_unit_test(AGraphTooLargeIsRefusedWithItsSize)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
