/* The rectangular base of an icosahedral tower, written p/q or p/qxp/q. */
#ifndef PHASON_TILING_BASE_H
#define PHASON_TILING_BASE_H

#include "phason/tiling/golden.h"
#include "phason/tiling/packing.h"

enum { BASE_LIMIT = 34 };

typedef struct {
  Ratio ratio[2];
  Golden side[2]; /* along x and y, in units of eta: 2 (q + p tau) */
  char name[TILING_NAME_SIZE];
} Base;

TilingStatus BaseParse(const char *text, Base *base, char message[TILING_MESSAGE_SIZE]);

/* In units of eta. */
static inline Golden BoxSide(const Box *box, int axis) {
  return (Golden){2 * box->side[axis].q, 2 * box->side[axis].p};
}

/* The phason strain B that a side imposes along itself. */
static inline double BaseStrain(const Base *base, int axis) {
  return GoldenPerp(base->side[axis]) / GoldenReal(base->side[axis]);
}

#endif
