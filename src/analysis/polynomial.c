/* Least-squares polynomials, and their maxima by Newton's method. */
#include "phason/analysis/polynomial.h"

#include <math.h>

enum { MOST_STEPS = 50, NONE = POLYNOMIAL_NO_VARIABLE };

/* One term without its coefficient, differentiated along up to two variables. */
static double Term(const int *powers, Place place, int first, int second) {
  double term = 1;
  for (int i = 0; i < POLYNOMIAL_VARIABLES; i++) {
    int power = powers[i];
    if (i == first) term *= power--;
    if (i == second) term *= power--;
    for (; power > 0; power--) term *= place.x[i];
  }
  return term;
}

static double Derivative(const Polynomial *polynomial, Place place, int first, int second) {
  double sum = 0;
  for (int t = 0; t < polynomial->terms; t++)
    sum += polynomial->coefficient[t] * Term(polynomial->power[t], place, first, second);
  return sum;
}

double PolynomialValue(const Polynomial *polynomial, Place place) {
  return Derivative(polynomial, place, NONE, NONE);
}

double PolynomialSlope(const Polynomial *polynomial, Place place, int variable) {
  return Derivative(polynomial, place, variable, NONE);
}

PetscErrorCode PolynomialFit(int variables, int degree, unsigned no_cube, int count,
                             const Place *places, const double *data, Polynomial *polynomial) {
  LeastSquares fit;
  double *design;

  PetscFunctionBeginUser;
  *polynomial = (Polynomial){.variables = variables};
  /* Lists the terms. Each variable's power takes two bits of a code. */
  for (int code = 0; code < 1 << 2 * variables; code++) {
    const int powers[] = {code & 3, code >> 2 & 3, code >> 4};
    const unsigned cubes = (powers[0] == 3) | (powers[1] == 3) << 1 | (powers[2] == 3) << 2;
    if (powers[0] + powers[1] + powers[2] <= degree && !(cubes & no_cube))
      memcpy(polynomial->power[polynomial->terms++], powers, sizeof powers);
  }
  const int terms = polynomial->terms;
  PetscCall(PetscMalloc1((size_t)count * terms, &design));
  for (int k = 0; k < count; k++)
    for (int t = 0; t < terms; t++)
      design[k * terms + t] = Term(polynomial->power[t], places[k], NONE, NONE);
  PetscCall(LeastSquaresFit(count, terms, design, data, NULL, &fit));
  PetscCall(PetscFree(design));
  polynomial->determined = fit.rank == terms;
  polynomial->residual = sqrt(fit.chi_squared / count);
  PetscCall(PetscArraycpy(polynomial->coefficient, fit.coefficient, terms));
  PetscFunctionReturn(0);
}

/* By cofactors. Returns whether the matrix is positive definite. */
static bool Invert(const Compliance *matrix, Compliance *inverse) {
  const double(*m)[POLYNOMIAL_VARIABLES] = matrix->entry;
  double cofactor[3][3], determinant = 0;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      cofactor[i][j] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                       m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
  for (int j = 0; j < 3; j++) determinant += m[0][j] * cofactor[0][j];
  if (!(m[0][0] > 0 && cofactor[2][2] > 0 && determinant > 0)) return false;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) inverse->entry[i][j] = cofactor[j][i] / determinant;
  return true;
}

/* x += (-Hessian)^-1 gradient, where a fixed variable has a row and column of the identity. */
bool PolynomialClimb(const Polynomial *polynomial, unsigned moving, Place *place,
                     Compliance *compliance) {
  for (int step = 0; step < MOST_STEPS; step++) {
    const Place from = *place;
    Compliance curvature;
    double length = 0;
    for (int i = 0; i < POLYNOMIAL_VARIABLES; i++)
      for (int j = 0; j < POLYNOMIAL_VARIABLES; j++)
        curvature.entry[i][j] =
            moving >> i & moving >> j & 1 ? -Derivative(polynomial, from, i, j) : i == j;
    if (!Invert(&curvature, compliance)) return false;
    for (int i = 0; i < POLYNOMIAL_VARIABLES; i++) {
      for (int j = 0; j < POLYNOMIAL_VARIABLES; j++)
        if (moving >> j & 1)
          place->x[i] += compliance->entry[i][j] * PolynomialSlope(polynomial, from, j);
      length += fabs(place->x[i] - from.x[i]);
    }
    if (length < 1e-11) return true;
  }
  return false;
}
