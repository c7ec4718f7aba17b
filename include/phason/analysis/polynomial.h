/* Polynomials of up to three variables and of up to the third degree. */
#ifndef PHASON_ANALYSIS_POLYNOMIAL_H
#define PHASON_ANALYSIS_POLYNOMIAL_H

#include <stdbool.h>

#include "phason/analysis/least_squares.h"

enum { POLYNOMIAL_VARIABLES = 3, POLYNOMIAL_NO_VARIABLE = -1 };

typedef struct {
  double x[POLYNOMIAL_VARIABLES];
} Place;

typedef struct {
  bool determined; /* by the data */
  int variables, terms;
  int power[LEAST_SQUARES_MAX_TERMS][POLYNOMIAL_VARIABLES];
  double coefficient[LEAST_SQUARES_MAX_TERMS];
  double residual; /* the root mean square */
} Polynomial;

/* At a maximum: the inverse of minus the second derivatives. */
typedef struct {
  double entry[POLYNOMIAL_VARIABLES][POLYNOMIAL_VARIABLES];
} Compliance;

/* The variables in the mask `no_cube` have no third power. */
PetscErrorCode PolynomialFit(int variables, int degree, unsigned no_cube, int count,
                             const Place *places, const double *data, Polynomial *polynomial);

double PolynomialValue(const Polynomial *polynomial, Place place);
double PolynomialSlope(const Polynomial *polynomial, Place place, int variable);

/* Moves the variables in the mask `moving` to the nearby maximum, and returns false if there is
 * none. */
bool PolynomialClimb(const Polynomial *polynomial, unsigned moving, Place *place,
                     Compliance *compliance);

#endif
