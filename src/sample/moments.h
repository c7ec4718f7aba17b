/* Sums along a walker's past, averaged over the pasts that have merged into it.
 *
 * A population knows nothing of its surfaces' futures, so its averages are right only for steps
 * that lie well behind it. Each walker therefore carries sums over its last one, two, three and
 * four blocks of steps. The difference of two such sums covers old steps only. */
#ifndef PHASON_SAMPLE_MOMENTS_H
#define PHASON_SAMPLE_MOMENTS_H

#include "phason/tiling/tiling.h"

enum { WINDOWS = 4 };

/* The places in a list of moments. The rise R is the volume of the tiles over the base's area. */
enum {
  AT_RISE,
  AT_RISE_SQUARED,
  AT_SHIFT,
  AT_SHIFT_SQUARED = AT_SHIFT + TILING_MAX_AXES,
  AT_SHIFT_TIMES_RISE = AT_SHIFT_SQUARED + TILING_MAX_AXES,
  AT_TILES = AT_SHIFT_TIMES_RISE + TILING_MAX_AXES,
  MOMENTS = AT_TILES + TILING_MAX_KINDS
};

/* window[k] began k blocks before the present one. */
typedef struct {
  double window[WINDOWS][MOMENTS];
} Past;

static inline void PastAddStep(Past *past, const Step *step) {
  for (int k = 0; k < WINDOWS; k++) {
    double *sum = past->window[k];
    for (int i = 0; i < TILING_MAX_AXES; i++) {
      const double shift = step->shift[i];
      sum[AT_SHIFT_SQUARED + i] += shift * (2 * sum[AT_SHIFT + i] + shift);
      sum[AT_SHIFT_TIMES_RISE + i] +=
          shift * (sum[AT_RISE] + step->rise) + step->rise * sum[AT_SHIFT + i];
      sum[AT_SHIFT + i] += shift;
    }
    sum[AT_RISE_SQUARED] += step->rise * (2 * sum[AT_RISE] + step->rise);
    sum[AT_RISE] += step->rise;
    for (int kind = 0; kind < TILING_MAX_KINDS; kind++) sum[AT_TILES + kind] += step->tiles[kind];
  }
}

static inline void PastBlend(Past *past, const Past *other, double share_of_other) {
  for (int k = 0; k < WINDOWS; k++)
    for (int m = 0; m < MOMENTS; m++)
      past->window[k][m] += share_of_other * (other->window[k][m] - past->window[k][m]);
}

#endif
