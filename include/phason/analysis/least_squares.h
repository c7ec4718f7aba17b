/* Linear least squares, by LAPACK's singular value decomposition. For one rank. */
#ifndef PHASON_ANALYSIS_LEAST_SQUARES_H
#define PHASON_ANALYSIS_LEAST_SQUARES_H

#include <petscsys.h>

enum { LEAST_SQUARES_MAX_TERMS = 20 };

typedef struct {
  int rank; /* below the number of terms if the data cannot tell them apart; the rest is then void
             */
  double coefficient[LEAST_SQUARES_MAX_TERMS];
  /* For data whose errors are as given. Scale it by chi_squared / (rows - terms) if they are not.
   */
  double covariance[LEAST_SQUARES_MAX_TERMS][LEAST_SQUARES_MAX_TERMS];
  double chi_squared;
} LeastSquares;

/* Fits data[i] with the sum of coefficient[j] design[i * terms + j]. `errors` may be NULL for ones.
 * The terms may be of any scale. */
PetscErrorCode LeastSquaresFit(int rows, int terms, const double *design, const double *data,
                               const double *errors, LeastSquares *fit);

#endif
