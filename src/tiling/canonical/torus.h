/* Places on the periodic base, packed so that tables do the arithmetic. */
#ifndef PHASON_TILING_CANONICAL_TORUS_H
#define PHASON_TILING_CANONICAL_TORUS_H

#include "../base.h"
#include "kernels.h"

/* 256 p + q, modulo 2^16, so coordinates add and subtract as they are. A node's p and q stay within
 * COORDINATE_LIMIT, which keeps differences distinct. */
typedef uint16_t Coordinate;

enum {
  COORDINATES = 1 << 16,
  COORDINATE_LIMIT = 63,
  RANK_NONE = UINT16_MAX,
  /* Forcing stops this many b above the lowest open node, since some towers force themselves for
   * ever. */
  FORCING_HEIGHT = 4
};

typedef struct {
  Coordinate at[3];
} Site;

/* What one axis knows of a coordinate. */
typedef struct {
  Coordinate wrapped; /* its image within half a period of 0; z has no images */
  uint16_t rank;      /* small for common values; RANK_NONE if no node may be here */
  int16_t phase;      /* see PhaseBlock */
  int16_t perp;       /* along x and y, in proportion to H, and so the same for all images */
} Place;

typedef struct {
  Place place[COORDINATES];
  int32_t perp_unit; /* Place.perp over this is in the same units on every axis */
  int rank_count;
  Coordinate by_rank[COORDINATES];
} Axis;

typedef struct {
  Base base;
  Golden period[3]; /* the last is 0 for a tower */
  Axis axis[3];
  int32_t b_height; /* b, as CoordinateHeight measures it */
  double eta, shift_per_perp[2];
  Reach reach; /* passes every pair of nodes within a diagonal, and few others */
} Torus;

/* Gives NULL if there is no memory. The caller frees the result. */
Torus *TorusCreate(const Geometry *geometry, const Base *base);

/* The same for a box, which is periodic along z too. It has no base, and no ranks or shifts. */
Torus *TorusCreatePeriodic(const Geometry *geometry, const Golden side[3]);

static inline Coordinate CoordinateOf(Golden number) {
  return (Coordinate)(256 * number.p + number.q);
}

static inline Golden CoordinateValue(Coordinate coordinate) {
  return (Golden){(int8_t)((coordinate + 128) >> 8), (int8_t)coordinate};
}

/* Tau is replaced by a ratio of Fibonacci numbers far larger than any p or q, so this integer
 * orders coordinates exactly. */
static inline int32_t GoldenHeight(Golden number) { return 10946 * number.p + 17711 * number.q; }

static inline int32_t CoordinateHeight(Coordinate coordinate) {
  return GoldenHeight(CoordinateValue(coordinate));
}

/* H, in lengths of a basis vector. Along a side, perp - B real is a multiple of an integer, so all
 * images agree exactly. */
static inline double TorusShift(const Torus *torus, int axis, Coordinate coordinate) {
  return axis < 2 ? torus->axis[axis].place[coordinate].perp * torus->shift_per_perp[axis]
                  : torus->eta * GoldenPerp(CoordinateValue(coordinate));
}

static inline Site SiteOf(Point point) {
  return (Site){{CoordinateOf(point.at[0]), CoordinateOf(point.at[1]), CoordinateOf(point.at[2])}};
}

static inline Point SitePoint(Site site) {
  return (Point){
      {CoordinateValue(site.at[0]), CoordinateValue(site.at[1]), CoordinateValue(site.at[2])}};
}

#endif
