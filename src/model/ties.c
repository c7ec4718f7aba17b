/* Chooses among components of equal free energy, in a way that rounding cannot sway. */
#include <math.h>

#include "phason/model/model.h"

/* 1/a is the scale of f where a step of unit height has a weight of order 1. */
bool FreeEnergiesTie(const TilingShape *shape, double first, double second) {
  return fabs(first - second) <= 1e-10 * (fabs(first) + 1 / shape->area);
}

/* The sign of the first difference that is well above the errors. */
static int Compare(const double *first, const double *second, int count) {
  for (int i = 0; i < count; i++) {
    const double size = fmin(fabs(first[i]), fabs(second[i]));
    if (first[i] != second[i] && fabs(first[i] - second[i]) > 1e-6 * size + 1e-9)
      return first[i] > second[i] ? 1 : -1;
  }
  return 0;
}

bool StrainsTie(const Thermodynamics *first, const Thermodynamics *second) {
  return Compare(first->strain, second->strain, TILING_MAX_AXES) == 0;
}

bool WinsTie(const Thermodynamics *first, const Thermodynamics *second) {
  int order = Compare(first->strain, second->strain, TILING_MAX_AXES);
  if (!order) order = Compare(first->tile_density, second->tile_density, TILING_MAX_KINDS);
  if (!order) order = Compare(second->stiffness, first->stiffness, TILING_MAX_AXES);
  return order > 0;
}
