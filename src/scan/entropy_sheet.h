/* The points of a scan that can be fitted together, in variables that suit a fit. */
#ifndef PHASON_SCAN_ENTROPY_SHEET_H
#define PHASON_SCAN_ENTROPY_SHEET_H

#include "phason/analysis/polynomial.h"
#include "phason/scan/entropy_fit.h"

/* Variable v is the strain along axis[v], shifted and scaled to span -1 to 1. */
typedef struct {
  const TilingShape *shape;
  const Scan *scan;
  int count, highest; /* the second is the point with the greatest objective */
  const ScanPoint **points;
  Place *places;
  double *data; /* for whatever is being fitted */
  int variables, axis[POLYNOMIAL_VARIABLES];
  double middle[POLYNOMIAL_VARIABLES], reach[POLYNOMIAL_VARIABLES];
} Sheet;

PetscErrorCode SheetSetUp(const TilingShape *shape, const Scan *scan, Sheet *sheet);
PetscErrorCode SheetTearDown(Sheet *sheet);

/* These fit the objective, and the double at `offset` in a Thermodynamics. */
PetscErrorCode SheetFitObjective(const Sheet *sheet, int degree, Polynomial *polynomial);
PetscErrorCode SheetFitMember(const Sheet *sheet, size_t offset, int degree,
                              Polynomial *polynomial);

/* For a sheet of two or three variables, whose objective is greatest at `top`. */
PetscErrorCode SheetMap(const Sheet *sheet, const Polynomial *objective, Place top,
                        EntropyMap *map);

#endif
