#include "support/box_sample.h"

#include <stdio.h>
#include <stdlib.h>

#include "../../src/tiling/mix.h"
#include "phason/tiling/icosahedral.h"
#include "support/cell_cover.h"

BoxSample BoxSampleCreate(const char *box, const double *cell_energy, bool portable) {
  char message[TILING_MESSAGE_SIZE];
  BoxSample sample;
  if (BoxParse(box, &sample.box, message) != TILING_OK) {
    (void)fprintf(stderr, "%s\n", message);
    exit(2);
  }
  sample.tables = BoxTablesCreate(&sample.box, cell_energy, portable);
  sample.tiling = sample.tables ? BoxTilingCreate(sample.tables) : NULL;
  if (!sample.tiling) abort();
  return sample;
}

void BoxSampleFree(BoxSample *sample) {
  BoxTilingDestroy(sample->tiling);
  BoxTablesDestroy(sample->tables);
}

bool BoxSampleGrow(const BoxSample *sample, uint64_t seed, int rounds) {
  double cells[TILING_MAX_KINDS];
  uint64_t window = 0;
  for (int round = 0, attempt = 0; round < rounds; round++) {
    if (!attempt || !BoxTilingOpenCount(sample->tiling) ||
        attempt > 100 + 10 * BoxTilingCount(sample->tiling)) {
      (void)BoxTilingSet(sample->tiling, 0, NULL);
      window = MixNext(&seed);
      attempt = 0;
    }
    attempt++;
    if (BoxTilingGrow(sample->tiling, window, MixNext(&seed)) != TILING_OK) attempt = 0;
    if (attempt && BoxTilingFills(sample->tiling, cells)) return true;
  }
  return false;
}

static Golden GoldenNear(double real) {
  for (int q = -200; q <= 200; q++) {
    const double p = real - q * GOLDEN_TAU;
    if (fabs(p - round(p)) < 1e-8) return (Golden){(int32_t)lround(p), q};
  }
  abort();
}

void BoxSampleSet(const BoxSample *sample, const Packing *packing, int symmetry) {
  const int count = PackingNodeCount(packing);
  Point *points = calloc(count, sizeof *points);
  if (!points) abort();
  for (int node = 0; node < count; node++) {
    double real[3], perp[3];
    PackingNode(packing, symmetry, node, real, perp);
    for (int axis = 0; axis < 3; axis++)
      points[node].at[axis] = GoldenNear(real[axis] / IcosahedralEta());
  }
  if (!BoxTilingSet(sample->tiling, count, points)) abort();
  free(points);
}

Point *BoxSamplePoints(const BoxSample *sample) {
  Point *points = calloc(BoxTilingCount(sample->tiling) + 1, sizeof *points);
  if (!points) abort();
  BoxTilingGet(sample->tiling, points);
  return points;
}

Point BoxSamplePeriod(const BoxSample *sample) {
  Point period;
  for (int axis = 0; axis < 3; axis++)
    period.at[axis] = GoldenNear(BoxLength(&sample->box, axis) / IcosahedralEta());
  return period;
}

/* The check repeats the nodes along x and y. Along z it gets copies, to 2 b beyond the box. */
bool BoxSampleIsCovered(const BoxSample *sample) {
  const int count = BoxTilingCount(sample->tiling);
  const double unit = IcosahedralEta() / BoxLinkLength();
  Point *points = BoxSamplePoints(sample);
  Spot *spots = calloc(5 * (size_t)count + 1, sizeof *spots);
  double side[3];
  int kept = 0;

  if (!spots) abort();
  for (int axis = 0; axis < 3; axis++) side[axis] = BoxLength(&sample->box, axis) / BoxLinkLength();
  for (int node = 0; node < count; node++)
    for (int copy = -2; copy <= 2; copy++) {
      Spot *spot = &spots[kept];
      for (int axis = 0; axis < 3; axis++)
        spot->at[axis] = unit * GoldenReal(points[node].at[axis]);
      spot->at[2] += copy * side[2];
      kept += spot->at[2] > -2 && spot->at[2] < side[2] + 2;
    }
  const Cover cover = CellCoverMeasure(spots, kept, side, 0, side[2]);
  free(spots);
  free(points);
  return cover.points > 0 && !cover.in_gaps && !cover.in_overlaps;
}
