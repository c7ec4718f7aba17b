/* Points as integer sums of a tiling's basis vectors. */
#ifndef PHASON_TILING_GENERAL_LATTICE_H
#define PHASON_TILING_GENERAL_LATTICE_H

#include <stdint.h>

#include "space.h"

/* A surface's points stay within LATTICE_REACH of its origin in every count. The limits on a period
 * and on a tile leave room for that. */
enum {
  LATTICE_RANK = 8,
  LATTICE_REACH = 64,
  LATTICE_MOST_IN_PERIOD = 40,
  LATTICE_MOST_IN_TILE = 8
};

/* Counts beyond the tiling's rank are 0. */
typedef struct {
  int32_t count[LATTICE_RANK];
} Lattice;

/* The counts as the digits of one number in base 256, so that points add and compare as numbers. */
typedef uint64_t Packed;

static inline Lattice LatticeAdd(Lattice point, int32_t times, Lattice other) {
  for (int n = 0; n < LATTICE_RANK; n++) point.count[n] += times * other.count[n];
  return point;
}

static inline Packed LatticePack(Lattice point) {
  Packed packed = 0;
  for (int n = 0; n < LATTICE_RANK; n++) packed += (Packed)(int64_t)point.count[n] << 8 * n;
  return packed;
}

static inline Lattice LatticeUnpack(Packed packed) {
  const Packed raised = packed + UINT64_C(0x8080808080808080);
  Lattice point;
  for (int n = 0; n < LATTICE_RANK; n++) point.count[n] = (int32_t)(raised >> 8 * n & 255) - 128;
  return point;
}

/* Sums the basis vectors, in real or in perp space. */
static inline Vector LatticePlace(Lattice point, const Vector basis[LATTICE_RANK]) {
  Vector place = {{0}};
  for (int n = 0; n < LATTICE_RANK; n++) place = VectorAdd(place, point.count[n], basis[n]);
  return place;
}

#endif
