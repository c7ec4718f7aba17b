/* Times the Monte Carlo move: the tuned one against the plain one, and as the box grows. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "../src/tiling/mix.h"
#include "support/box_sample.h"
#include "support/plain_refill.h"

enum { ROUNDS = 100000, MOVES = 2000, PLAIN_MOVES = 50 };

static const double radius = 3.7;

static double Milliseconds(clock_t start) {
  return 1e3 * (double)(clock() - start) / CLOCKS_PER_SEC;
}

/* Processor time for one move. It notes the first few. */
static double TunedCost(const BoxSample *sample, int moves, uint64_t random, Refill *first) {
  const clock_t start = clock();
  for (int move = 0; move < moves; move++) {
    Refill refill;
    if (BoxTilingRefill(sample->tiling, radius, MixNext(&random), &refill) != TILING_OK) abort();
    if (move < PLAIN_MOVES) first[move] = refill;
  }
  return Milliseconds(start) / moves;
}

/* The plain move starts from the same tiling, and takes the same first balls. */
static void Compare(const BoxSample *sample) {
  const int count = BoxTilingCount(sample->tiling);
  Point *points = BoxSamplePoints(sample);
  PlainBox *plain = PlainBoxCreate(BoxSamplePeriod(sample), count, points);
  Refill balls[PLAIN_MOVES];

  const double tuned = TunedCost(sample, MOVES, 2, balls);
  const clock_t start = clock();
  for (int move = 0; move < PLAIN_MOVES; move++)
    (void)PlainBoxRefill(plain, balls[move].centre, radius, move);
  const double cost = Milliseconds(start) / PLAIN_MOVES;
  printf("%-18s %7d %10.3f %10.2f %8.0f\n", BoxSpell(&sample->box, 0, 3).text, count, tuned, cost,
         cost / tuned);
  PlainBoxDestroy(plain);
  free(points);
}

/* The boxes are copies of one tiling, so that they start with the same fillings to list. */
static void CompareCopies(int count, const char *const *boxes, const char *grown) {
  BoxSample part = BoxSampleCreate(grown, NULL, false);
  if (!BoxSampleGrow(&part, 1, ROUNDS)) abort();
  for (int i = 0; i < count; i++) {
    BoxSample sample = BoxSampleCreate(boxes[i], NULL, false);
    if (!BoxTilingRepeat(sample.tiling, part.tiling)) abort();
    Compare(&sample);
    BoxSampleFree(&sample);
  }
  BoxSampleFree(&part);
}

int main(void) {
  printf("Monte Carlo moves with a radius of %g b, one core\n%-18s %7s %10s %10s %8s\n", radius,
         "box", "nodes", "tuned, ms", "plain, ms", "ratio");
  CompareCopies(2, (const char *[]){"13/8", "26/16"}, "13/8");
  CompareCopies(2, (const char *[]){"16/10", "32/20"}, "8/5");
  return 0;
}
