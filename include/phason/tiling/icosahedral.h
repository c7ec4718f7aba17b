/* The six basis vectors of the icosahedral tilings, in units of eta. */
#ifndef PHASON_TILING_ICOSAHEDRAL_H
#define PHASON_TILING_ICOSAHEDRAL_H

#include <math.h>

#include "phason/tiling/golden.h"

enum { ICOSAHEDRAL_RANK = 6 };

static const Point ICOSAHEDRAL_BASIS[ICOSAHEDRAL_RANK] = {
    {{{0, 1}, {0, 0}, {1, 0}}}, {{{0, 1}, {0, 0}, {-1, 0}}}, {{{1, 0}, {0, 1}, {0, 0}}},
    {{{0, 0}, {1, 0}, {0, 1}}}, {{{0, 0}, {-1, 0}, {0, 1}}}, {{{1, 0}, {0, -1}, {0, 0}}}};

/* The unit of the coordinates, in lengths of a basis vector. */
static inline double IcosahedralEta(void) {
  return 1 / sqrt(GoldenReal(PointDot(ICOSAHEDRAL_BASIS[0], ICOSAHEDRAL_BASIS[0])));
}

#endif
