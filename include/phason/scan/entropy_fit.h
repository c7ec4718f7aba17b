/* Fits a scan's entropy with a cubic in the strain, for its maximum and its curvatures. */
#ifndef PHASON_SCAN_ENTROPY_FIT_H
#define PHASON_SCAN_ENTROPY_FIT_H

#include "phason/scan/scan.h"

enum { ENTROPY_MAP_SIZE = 25 };

/* The fitted entropy over two strains, with any third at its best. */
typedef struct {
  int axes[2];
  double strain[2][ENTROPY_MAP_SIZE];
  double entropy[ENTROPY_MAP_SIZE][ENTROPY_MAP_SIZE]; /* by the second axis, then the first */
} EntropyMap;

typedef struct {
  bool found;      /* if not, only `used` is set */
  bool inside;     /* the maximum lies among the scanned strains */
  int used;        /* the points on the maximum's own sheet */
  int dimensions;  /* the scanned strains that move independently */
  unsigned fitted; /* bit i: stiffness i is the fit's, and not the exact one at the centre */
  double residual; /* of the entropy: the root mean square */
  Thermodynamics value, error;
  EntropyMap map; /* with two or more dimensions */
} EntropyFit;

/* For one rank. */
PetscErrorCode EntropyFitFind(const TilingShape *shape, const Scan *scan, EntropyFit *fit);

#endif
