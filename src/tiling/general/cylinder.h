/* A tiling's basis in the frame of its tower: across along the sides, and up along the last axis.
 */
#ifndef PHASON_TILING_GENERAL_CYLINDER_H
#define PHASON_TILING_GENERAL_CYLINDER_H

#include "general.h"

/* Whole numbers that are nearly a point's coordinates, and exactly linear in its counts. They order
 * points and choose among periodic images, so that neither depends on rounding. */
typedef struct {
  int32_t height; /* the same for all images of a point */
  int32_t across[2];
} Gauge;

typedef struct {
  int dimension, rank, axes, sides;
  Lattice side[2];
  Packed packed_side[2];
  double length[2];
  Vector real[LATTICE_RANK], perp[LATTICE_RANK];
  Vector shift[LATTICE_RANK]; /* perp, less what the sides' own strain explains */
  Vector strain[2];           /* that each side imposes */
  Gauge gauge[LATTICE_RANK];
  int32_t turn[2];                      /* what each side adds to its own gauge, and to no other */
  double height_scale, across_scale[2]; /* gauge for each unit of length */
} Cylinder;

/* `size` is the greatest diameter of a tile. */
void CylinderMake(const Description *description, const Periods *periods, double size,
                  Cylinder *cylinder);

/* The terms may overflow as long as the sums do not. */
static inline Gauge CylinderGauge(const Cylinder *cylinder, Lattice point) {
  uint32_t height = 0, across[2] = {0, 0};
  for (int n = 0; n < cylinder->rank; n++) {
    height += (uint32_t)point.count[n] * (uint32_t)cylinder->gauge[n].height;
    for (int i = 0; i < 2; i++)
      across[i] += (uint32_t)point.count[n] * (uint32_t)cylinder->gauge[n].across[i];
  }
  return (Gauge){(int32_t)height, {(int32_t)across[0], (int32_t)across[1]}};
}

static inline Vector CylinderReal(const Cylinder *cylinder, Packed point) {
  return LatticePlace(LatticeUnpack(point), cylinder->real);
}

#endif
