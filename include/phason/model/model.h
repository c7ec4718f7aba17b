/* The statistical mechanics of a tower, which solve, scan, sample and export share.
 *
 * A tower is a walk through the stacking graph, from one dead surface to the next. Each edge
 * carries a list of observables O, which add up along the walk, and has the weight
 *
 *     w = exp(-s a R - a mu.H - E),    E = sum over kinds of (tile energy) x (tiles),
 *
 * where a is the area of the base. When s makes the leading eigenvalue of the matrix of weights 1,
 * -s is the free energy density, and the means <O> over the edges give all other densities.
 * docs/reference/architecture.md says how to add an observable. Nothing here is collective. */
#ifndef PHASON_MODEL_MODEL_H
#define PHASON_MODEL_MODEL_H

#include <math.h>

#include "phason/tiling/tiling.h"

/* Observables (observables.c) */

/* Places in the list. Those from FIRST_COUNT on are counts, which a contracted graph keeps as exact
 * multiples of 1/5040. The tiles come last, since a tiling uses only as many as it has kinds. */
enum {
  OBSERVABLE_RISE,  /* R, the step in height */
  OBSERVABLE_SHIFT, /* H, the step in perp space: one place for each axis */
  OBSERVABLE_LAST_SHIFT = OBSERVABLE_SHIFT + TILING_MAX_AXES - 1,
  OBSERVABLE_FIRST_COUNT,
  OBSERVABLE_TILES = OBSERVABLE_FIRST_COUNT, /* the tiles added: one place for each kind */
  OBSERVABLES = OBSERVABLE_TILES + TILING_MAX_KINDS
};

/* What checkpoints call each run of places. The list ends with a NULL name. */
typedef struct {
  const char *name;
  int first, count;
} ObservableName;
extern const ObservableName OBSERVABLE_NAMES[];

/* How many places a tiling uses. */
static inline int ObservableCount(const TilingShape *shape) {
  return OBSERVABLE_TILES + shape->kinds;
}

/* The observables of an edge whose source is seen in the mirror `frame`. */
void ObservablesOfStep(const Step *step, unsigned frame, double observables[OBSERVABLES]);

/* A mirror is a set of reversed perp axes, as bits. The product of two is their exclusive or. */
enum { MIRROR_COUNT = 1 << TILING_MAX_AXES };

static inline double MirrorSign(unsigned mirror, int axis) { return mirror >> axis & 1 ? -1 : 1; }

/* The factor, 1 or -1, by which a mirror changes an observable. It changes no count. */
static inline double ObservableSign(unsigned mirror, int place) {
  const int axis = place - OBSERVABLE_SHIFT;
  return axis >= 0 && axis < TILING_MAX_AXES ? MirrorSign(mirror, axis) : 1;
}

/* Weights (observables.c) */

typedef struct {
  double mu[TILING_MAX_AXES];           /* conjugate to the strain, in kT per volume */
  double tile_energy[TILING_MAX_KINDS]; /* in kT */
} Field;

/* The coefficients in ln w = sum_k of[k] O_k. Those from `count` on are 0. */
typedef struct {
  double of[OBSERVABLES];
  int count;
} Couplings;

/* For observables that are listed as they would be without the mirror `frame`. */
Couplings CouplingsCreate(const TilingShape *shape, const Field *field, double s, unsigned frame);

/* ln w. It reads only the first couplings->count observables. */
static inline double LogWeight(const Couplings *couplings, const double *observables) {
  double sum = 0;
  for (int k = 0; k < OBSERVABLE_FIRST_COUNT; k++) sum += couplings->of[k] * observables[k];
  for (int k = OBSERVABLE_FIRST_COUNT; k < couplings->count; k++)
    sum += couplings->of[k] * observables[k];
  return sum;
}

/* The sum of the magnitudes of the terms in ln w. Its rounding error is in proportion to this. */
double LogWeightMagnitude(const Couplings *couplings, const double *observables);

/* Replaces each ln w_k by w_k / sum w, and gives ln sum w. The largest is taken out first, so that
 * no exponential overflows. `stride` is the distance between two of them, in doubles. */
static inline double NormaliseLogWeights(int count, size_t stride, double *weights) {
  double largest = -INFINITY, sum = 0;
  for (size_t k = 0; k < count * stride; k += stride)
    if (weights[k] > largest) largest = weights[k];
  for (size_t k = 0; k < count * stride; k += stride) sum += weights[k] = exp(weights[k] - largest);
  for (size_t k = 0; k < count * stride; k += stride) weights[k] /= sum;
  return largest + log(sum);
}

/* The axes along which the field breaks a mirror of the tiling, as bits. */
unsigned FieldBrokenMirrors(const TilingShape *shape, const Field *field);

/* Thermodynamics (thermodynamics.c) */

typedef struct {
  double free_energy_density;
  double entropy_per_volume;
  double entropy_per_node;
  double energy_density;
  double node_density;
  double tile_density[TILING_MAX_KINDS];
  double strain[TILING_MAX_AXES];
  double stiffness[TILING_MAX_AXES]; /* INFINITY where the strain cannot move */
  int figure_count;
  Figure figures[TILING_MAX_FIGURES]; /* the tiling's own, which follow from tile_density */
} Thermodynamics;

/* A member of Thermodynamics, as results files, checkpoints and error estimates know it. */
typedef struct {
  const char *key, *units;
  size_t offset;
  enum { EXTENT_SCALAR, EXTENT_PER_AXIS, EXTENT_PER_KIND } extent;
  int rise_power; /* it goes as <R> to this power, at fixed means of the other observables */
} StateVariable;

/* All members but the figures. The list ends with a NULL key. */
extern const StateVariable STATE_VARIABLES[];

/* How many values a tiling uses, or with a NULL shape how many there is room for. */
int StateVariableCount(const StateVariable *variable, const TilingShape *shape);

static inline double *StateVariableValues(const StateVariable *variable,
                                          const Thermodynamics *values) {
  return (double *)((const char *)values + variable->offset);
}

/* Everything but the stiffnesses, from the means of the observables at the s where the leading
 * eigenvalue is 1. Any positive multiple of the means will do. */
Thermodynamics ThermodynamicsOfMeans(const Tiling *tiling, const Field *field, double s,
                                     const double means[OBSERVABLES]);

/* 1/C_i = -dA_i/dmu_i = a sigma_i^2 / <R>, where sigma_i^2 is the variance that a step adds, in the
 * long run, to the sum of H_i - A_i R. */
static inline double ComplianceOfVariance(const TilingShape *shape, double variance,
                                          double mean_rise) {
  return shape->area * variance / mean_rise;
}

/* The figure with this key, or NaN if the tiling has none. */
double ThermodynamicsFigure(const Thermodynamics *values, const char *key);

/* Ties between components (ties.c) */

/* Whether two free energy densities differ by no more than their errors could explain. */
bool FreeEnergiesTie(const TilingShape *shape, double first, double second);

bool StrainsTie(const Thermodynamics *first, const Thermodynamics *second);

/* Of two with tied free energies, whether the first is the one to report. The greater strain wins,
 * axis by axis, then the greater tile densities, then the lower stiffnesses. */
bool WinsTie(const Thermodynamics *first, const Thermodynamics *second);

#endif
