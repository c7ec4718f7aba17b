/* First tilings of periodic boxes, and the tuned move against the plain one. */
#include "../../src/tiling/mix.h"
#include "support/box_sample.h"
#include "support/near.h"
#include "support/plain_refill.h"

enum { ROUNDS = 20000 };

static BoxSample Grown(const char *box, uint64_t seed) {
  const BoxSample sample = BoxSampleCreate(box, NULL, false);
  assert_true(BoxSampleGrow(&sample, seed, ROUNDS));
  return sample;
}

static void FirstTilingsHaveNoGapAndNoOverlap(void **state) {
  const char *const boxes[] = {"1/1", "2/1", "3/2", "5/3", "5/3x3/2x8/5", "6/4"};
  (void)state;
  for (size_t i = 0; i < sizeof boxes / sizeof *boxes; i++) {
    BoxSample sample = Grown(boxes[i], 1);
    assert_true(BoxSampleIsCovered(&sample));
    BoxSampleFree(&sample);
  }
}

static void ABoxWithNoTilingGetsNone(void **state) {
  BoxSample sample = BoxSampleCreate("1/0", NULL, false);
  (void)state;
  assert_false(BoxSampleGrow(&sample, 1, 300));
  BoxSampleFree(&sample);
}

static void CopiesFillALargerBox(void **state) {
  BoxSample part = Grown("3/2", 2), whole = BoxSampleCreate("6/4x3/2x9/6", NULL, false);
  double cells[2][TILING_MAX_KINDS];
  (void)state;
  assert_true(BoxTilingRepeat(whole.tiling, part.tiling));
  assert_int_equal(BoxTilingCount(whole.tiling), 6 * BoxTilingCount(part.tiling));
  assert_true(BoxTilingFills(part.tiling, cells[0]) && BoxTilingFills(whole.tiling, cells[1]));
  for (int kind = 0; kind < TILING_MAX_KINDS; kind++)
    ASSERT_NEAR(cells[1][kind], 6 * cells[0][kind], 0);
  assert_true(BoxSampleIsCovered(&whole));
  BoxSampleFree(&part);
  BoxSampleFree(&whole);
}

static void NodesThatAreNoTilingAreNoticed(void **state) {
  BoxSample sample = Grown("3/2", 3);
  const int count = BoxTilingCount(sample.tiling);
  Point *points = BoxSamplePoints(&sample);
  double cells[TILING_MAX_KINDS];
  Refill refill;
  (void)state;
  assert_true(BoxTilingSet(sample.tiling, count - 1, points));
  assert_false(BoxTilingFills(sample.tiling, cells));
  assert_false(BoxSampleIsCovered(&sample));
  assert_int_equal(BoxTilingRefill(sample.tiling, 1, 1, &refill), TILING_FAILED);
  points[count] = PointAdd(points[0], BoxSamplePeriod(&sample));
  assert_false(BoxTilingSet(sample.tiling, count + 1, points));
  free(points);
  BoxSampleFree(&sample);
}

/* Gives whether the move changed the tiling. */
static bool CompareMove(const BoxSample *sample, double radius, uint64_t key) {
  const int count = BoxTilingCount(sample->tiling);
  Point *before = BoxSamplePoints(sample);
  Refill refill;

  assert_int_equal(BoxTilingRefill(sample->tiling, radius, key, &refill), TILING_OK);
  assert_true(refill.fillings > 0);
  Point *after = BoxSamplePoints(sample);
  PlainBox *plain = PlainBoxCreate(BoxSamplePeriod(sample), count, before);
  assert_int_equal(PlainBoxRefill(plain, refill.centre, radius, key), refill.fillings);
  assert_true(PlainBoxListed(plain, count, before));
  assert_true(PlainBoxListed(plain, BoxTilingCount(sample->tiling), after));
  assert_int_equal(refill.changed, count != BoxTilingCount(sample->tiling) ||
                                       memcmp(before, after, count * sizeof(Point)) != 0);
  PlainBoxDestroy(plain);
  free(before);
  free(after);
  return refill.changed;
}

/* On 8/5 the balls reach their own images, and on the copies they do not. */
static void ThePlainMoveListsTheSameFillings(void **state) {
  BoxSample samples[] = {Grown("8/5", 1), BoxSampleCreate("16/10", NULL, false)};
  uint64_t random = 1;
  (void)state;
  assert_true(BoxTilingRepeat(samples[1].tiling, samples[0].tiling));
  for (int i = 0; i < 2; i++) {
    int changes = 0;
    for (int move = 0; move < (i ? 8 : 20); move++)
      changes += CompareMove(&samples[i], (i ? 3.7 : 3.2) + 0.1 * (move % 4), MixNext(&random));
    assert_true(changes >= 2);
  }
  assert_true(BoxSampleIsCovered(&samples[0]));
  BoxSampleFree(&samples[0]);
  BoxSampleFree(&samples[1]);
}

/* A checkpoint keeps neither the order of the nodes nor the machine. */
static void AMoveDependsOnTheNodesAndTheKeyAlone(void **state) {
  const double energy[TILING_MAX_KINDS] = {0.01, 0, 0.02, 0.3};
  BoxSample one = BoxSampleCreate("5/3x8/5x8/5", energy, false),
            other = BoxSampleCreate("5/3x8/5x8/5", energy, true);
  uint64_t random = 2;
  int changes = 0;
  (void)state;
  assert_true(BoxSampleGrow(&one, 1, ROUNDS));
  for (int move = 0; move < 100; move++) {
    const int count = BoxTilingCount(one.tiling);
    const uint64_t key = MixNext(&random);
    Point *points = BoxSamplePoints(&one);
    Refill first, second;
    qsort(points, count, sizeof *points, PointCompareHeights);
    assert_true(BoxTilingSet(other.tiling, count, points));
    free(points);
    assert_int_equal(BoxTilingRefill(one.tiling, 3.1, key, &first), TILING_OK);
    assert_int_equal(BoxTilingRefill(other.tiling, 3.1, key, &second), TILING_OK);
    assert_int_equal(first.branches, second.branches);
    assert_int_equal(BoxTilingCount(one.tiling), BoxTilingCount(other.tiling));
    Point *ends[] = {BoxSamplePoints(&one), BoxSamplePoints(&other)};
    assert_memory_equal(ends[0], ends[1], BoxTilingCount(one.tiling) * sizeof(Point));
    free(ends[0]);
    free(ends[1]);
    changes += first.changed;
  }
  assert_true(changes >= 5 && BoxSampleIsCovered(&one));
  BoxSampleFree(&one);
  BoxSampleFree(&other);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(FirstTilingsHaveNoGapAndNoOverlap),
                                     cmocka_unit_test(ABoxWithNoTilingGetsNone),
                                     cmocka_unit_test(CopiesFillALargerBox),
                                     cmocka_unit_test(NodesThatAreNoTilingAreNoticed),
                                     cmocka_unit_test(ThePlainMoveListsTheSameFillings),
                                     cmocka_unit_test(AMoveDependsOnTheNodesAndTheKeyAlone)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
