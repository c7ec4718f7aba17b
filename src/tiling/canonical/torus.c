#include "torus.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* No surface is half as high, so z can have phases as if it had this period, in b. */
enum { Z_PERIOD = 16 };

static bool WithinLimit(Golden number) {
  return abs(number.p) <= COORDINATE_LIMIT && abs(number.q) <= COORDINATE_LIMIT;
}

/* Floating point only guesses the image. Exact comparisons settle it. */
static Golden Wrap(Golden number, Golden side) {
  const int32_t guess = (int32_t)lround(GoldenReal(number) / GoldenReal(side));
  number = GoldenSubtract(number, GoldenScale(side, guess));
  if (GoldenCompare(GoldenScale(number, 2), side) >= 0) return GoldenSubtract(number, side);
  if (GoldenCompare(GoldenScale(number, -2), side) > 0) return GoldenAdd(number, side);
  return number;
}

static int CompareKeys(const void *left, const void *right) {
  const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
  return (a > b) - (a < b);
}

/* Nodes keep close in perp space, so ranking by that distance gives them small numbers. */
static void RankPlaces(Axis *axis, uint32_t *keys) {
  for (uint32_t coordinate = 0; coordinate < COORDINATES; coordinate++) {
    const Place *place = &axis->place[coordinate];
    if (place->wrapped == coordinate && place->rank != RANK_NONE)
      keys[axis->rank_count++] = (uint32_t)abs(place->perp) << 16 | coordinate;
  }
  qsort(keys, axis->rank_count, sizeof *keys, CompareKeys);
  for (int rank = 0; rank < axis->rank_count; rank++) {
    axis->by_rank[rank] = (Coordinate)keys[rank];
    axis->place[axis->by_rank[rank]].rank = (uint16_t)rank;
  }
  for (int coordinate = 0; coordinate < COORDINATES; coordinate++) {
    Place *place = &axis->place[coordinate];
    if (place->rank != RANK_NONE) place->rank = axis->place[place->wrapped].rank;
  }
}

static Place PlaceOf(Golden number, bool allowed, Golden unstrained, double period) {
  if (!WithinLimit(number)) return (Place){.rank = RANK_NONE};
  return (Place){.wrapped = CoordinateOf(number),
                 .rank = allowed ? 0 : RANK_NONE,
                 .phase = (int16_t)lround(GoldenReal(number) / period * COORDINATES),
                 .perp = (int16_t)(number.q * unstrained.p - number.p * unstrained.q)};
}

static void FillPlaces(Torus *torus, const double period[3]) {
  const Golden nearly_unstrained = {13, 21};
  for (int i = 0; i < 3; i++)
    torus->axis[i].perp_unit = GoldenHeight(i < 2 ? torus->base.side[i] : nearly_unstrained);
  for (int coordinate = 0; coordinate < COORDINATES; coordinate++) {
    const Golden number = CoordinateValue((Coordinate)coordinate);
    for (int i = 0; i < 2; i++) {
      const Golden side = torus->base.side[i];
      torus->axis[i].place[coordinate] = PlaceOf(Wrap(number, side), true, side, period[i]);
    }
    const int32_t height = CoordinateHeight((Coordinate)coordinate);
    const bool in_surface = height >= 0 && height <= FORCING_HEIGHT * torus->b_height;
    torus->axis[2].place[coordinate] = PlaceOf(number, in_surface, nearly_unstrained, period[2]);
  }
}

/* The margin covers the rounding of phases, which therefore decides nothing. */
static Reach ReachOf(const double period[3], double distance) {
  const double unit = fmax(fmax(period[0], period[1]), period[2]) / INT16_MAX, margin = 8;
  Reach reach = {.limit = (int16_t)(pow(distance / unit + margin, 2) / COORDINATES + 1)};
  for (int i = 0; i < 3; i++) reach.scale[i] = (int16_t)(period[i] / unit);
  return reach;
}

Torus *TorusCreate(const Geometry *geometry, const Base *base) {
  Torus *torus = calloc(1, sizeof *torus);
  uint32_t *keys = malloc(COORDINATES * sizeof *keys);
  if (torus && keys) {
    const Golden b = geometry->link[geometry->link_count - 1].at[2];
    const double period[3] = {GoldenReal(base->side[0]), GoldenReal(base->side[1]),
                              Z_PERIOD * GoldenReal(b)};
    torus->base = *base;
    memcpy(torus->period, base->side, sizeof base->side);
    torus->eta = IcosahedralEta();
    for (int i = 0; i < 2; i++)
      torus->shift_per_perp[i] = torus->eta * (1 + GOLDEN_TAU * GOLDEN_TAU) / period[i];
    torus->b_height = CoordinateHeight(CoordinateOf(b));
    torus->reach = ReachOf(period, sqrt(GoldenReal(geometry->diagonal_squared)));
    FillPlaces(torus, period);
    for (int i = 0; i < 3; i++) RankPlaces(&torus->axis[i], keys);
  } else {
    free(torus);
    torus = NULL;
  }
  free(keys);
  return torus;
}

Torus *TorusCreatePeriodic(const Geometry *geometry, const Golden side[3]) {
  const double period[3] = {GoldenReal(side[0]), GoldenReal(side[1]), GoldenReal(side[2])};
  Torus *torus = calloc(1, sizeof *torus);
  if (!torus) return NULL;
  memcpy(torus->period, side, sizeof torus->period);
  torus->reach = ReachOf(period, sqrt(GoldenReal(geometry->diagonal_squared)));
  for (int i = 0; i < 3; i++)
    for (int coordinate = 0; coordinate < COORDINATES; coordinate++)
      torus->axis[i].place[coordinate] =
          PlaceOf(Wrap(CoordinateValue((Coordinate)coordinate), side[i]), true, side[i], period[i]);
  return torus;
}
