/* The diffuse scattering that phason fluctuations cause around a Bragg peak. */
#ifndef PHASON_ANALYSIS_SCATTERING_H
#define PHASON_ANALYSIS_SCATTERING_H

#include <stdbool.h>

#include "phason/analysis/elasticity.h"

enum { BRAGG_INDICES = 6 };

/* A plane through a peak. Wavevectors are in radians per length of a basis vector. */
typedef struct {
  Elasticity elasticity;
  double indices[BRAGG_INDICES]; /* whole numbers, not all 0 */
  double parallel[3], perp[3];   /* the two parts of the peak's wavevector G */
  double normal[3];
  double along[3], across[3]; /* the plane's axes; the first is as near to G as the plane allows */
} Scattering;

/* A `normal` of zeros gives a plane that holds G, and is a mirror plane x, y or z = 0 if one does.
 */
Scattering ScatteringAround(Elasticity elasticity, const double indices[BRAGG_INDICES],
                            const double normal[3]);

/* G_perp.K(q)^-1.G_perp at q from the peak, which is infinite at q = 0. The waves must be stable.
 */
double ScatteringAt(const Scattering *scattering, const double q[3]);

/* The same at a point of the plane. */
double ScatteringInPlane(const Scattering *scattering, double along, double across);

#endif
