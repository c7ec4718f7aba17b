/* What an edge of the stacking graph carries, and the weight that follows from it. */
#include <math.h>

#include "phason/model/model.h"

const ObservableName OBSERVABLE_NAMES[] = {{"rise", OBSERVABLE_RISE, 1},
                                           {"shift", OBSERVABLE_SHIFT, TILING_MAX_AXES},
                                           {"tiles", OBSERVABLE_TILES, TILING_MAX_KINDS},
                                           {0}};

void ObservablesOfStep(const Step *step, unsigned frame, double observables[OBSERVABLES]) {
  observables[OBSERVABLE_RISE] = step->rise;
  for (int i = 0; i < TILING_MAX_AXES; i++)
    observables[OBSERVABLE_SHIFT + i] = MirrorSign(frame, i) * step->shift[i];
  for (int k = 0; k < TILING_MAX_KINDS; k++) observables[OBSERVABLE_TILES + k] = step->tiles[k];
}

/* ln w = -s a R - a mu.H - E */
Couplings CouplingsCreate(const TilingShape *shape, const Field *field, double s, unsigned frame) {
  Couplings couplings = {.of[OBSERVABLE_RISE] = -shape->area * s, .count = OBSERVABLES};
  for (int i = 0; i < shape->axes; i++)
    couplings.of[OBSERVABLE_SHIFT + i] = -shape->area * field->mu[i] * MirrorSign(frame, i);
  for (int k = 0; k < shape->kinds; k++)
    couplings.of[OBSERVABLE_TILES + k] = -field->tile_energy[k];
  while (couplings.count > OBSERVABLE_FIRST_COUNT && couplings.of[couplings.count - 1] == 0)
    couplings.count--;
  return couplings;
}

double LogWeightMagnitude(const Couplings *couplings, const double *observables) {
  double sum = 0;
  for (int k = 0; k < couplings->count; k++) sum += fabs(couplings->of[k] * observables[k]);
  return sum;
}

unsigned FieldBrokenMirrors(const TilingShape *shape, const Field *field) {
  unsigned axes = 0;
  for (int axis = 0; axis < shape->axes; axis++)
    if (field->mu[axis] != 0) axes |= 1U << axis;
  return axes & shape->mirrors;
}
