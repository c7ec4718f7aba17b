#include "support/box_census.h"

#include "support/canonical_tiling.h"

static int CompareNames(const void *left, const void *right) {
  return memcmp(&((const CensusEntry *)left)->name, &((const CensusEntry *)right)->name,
                sizeof(Fingerprint));
}

/* The translations that map the tiling to itself, with that by 0. */
static int CountTranslations(const BoxSample *sample) {
  const int count = BoxTilingCount(sample->tiling);
  const Point period = BoxSamplePeriod(sample);
  Point *points = BoxSamplePoints(sample);
  int translations = 0;
  qsort(points, count, sizeof *points, PointCompareHeights);
  for (int to = 0; to < count; to++) {
    bool maps = true;
    for (int node = 0; node < count && maps; node++) {
      Point moved = PointAdd(points[node], PointSubtract(points[to], points[0]));
      for (int axis = 0; axis < 3; axis++)
        moved.at[axis] = GoldenModulo(moved.at[axis], period.at[axis]);
      maps = bsearch(&moved, points, count, sizeof *points, PointCompareHeights);
    }
    translations += maps;
  }
  free(points);
  return translations;
}

BoxCensus BoxCensusTake(const char *box, int seeds) {
  BoxSample sample = BoxSampleCreate(box, NULL, false);
  const CubesRequest request = {sample.box, CubesBestTurn(&sample.box), .seeds = seeds};
  Tiling *tiling = CanonicalOn(BoxSpell(&sample.box, 0, 2).text, KernelsFastest());
  BoxCensus census;

  if (CubesFind(tiling, &request, &census.cubes)) abort();
  TilingDestroy(&tiling);
  census.entries = calloc(census.cubes.tilings, sizeof *census.entries);
  census.placements = calloc(census.cubes.class_count, sizeof *census.placements);
  if (!census.entries || !census.placements) abort();
  for (int c = 0, number = 0; c < census.cubes.class_count; c++) {
    const CubeClass *class = &census.cubes.classes[c];
    for (int member = 0; member < class->members; member++, number++)
      census.entries[number] =
          (CensusEntry){PackingName(class->packing, class->symmetry[member]), number, c};
    BoxSampleSet(&sample, class->packing, 0);
    census.placements[c] = 1.0 / CountTranslations(&sample);
  }
  qsort(census.entries, census.cubes.tilings, sizeof *census.entries, CompareNames);
  BoxSampleFree(&sample);
  return census;
}

void BoxCensusFree(BoxCensus *census) {
  CubesFree(&census->cubes);
  free(census->entries);
  free(census->placements);
}

const CensusEntry *BoxCensusFind(const BoxCensus *census, const BoxSample *sample) {
  Packing *packing = BoxTilingPacking(sample->tiling);
  if (!packing) abort();
  const CensusEntry wanted = {.name = PackingName(packing, 0)};
  free(packing);
  return bsearch(&wanted, census->entries, census->cubes.tilings, sizeof wanted, CompareNames);
}
