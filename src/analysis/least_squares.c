/* With the weighted design matrix as U S V^T, the solution is V S^-1 U^T y, and its covariance is
 * V S^-2 V^T. Columns are first scaled to length 1, so that the rank does not depend on units. */
#include "phason/analysis/least_squares.h"

#include <math.h>
#include <petscblaslapack.h>

/* A combination of terms that is this much smaller than the largest counts as zero. */
static const double least_singular_value = 1e-10;

PetscErrorCode LeastSquaresFit(int rows, int terms, const double *design, const double *data,
                               const double *errors, LeastSquares *fit) {
  PetscBLASInt m = rows, n = terms, work_size = 8 * (rows + terms), one = 1, rank = 0, status = 0;
  double *matrix, *y, *work, scale[LEAST_SQUARES_MAX_TERMS], singular[LEAST_SQUARES_MAX_TERMS];

  PetscFunctionBeginUser;
  PetscCheck(terms > 0 && terms <= LEAST_SQUARES_MAX_TERMS, PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "A fit cannot have %d terms.", terms);
  *fit = (LeastSquares){0};
  if (rows < terms) PetscFunctionReturn(0);
  PetscCall(PetscMalloc3((size_t)rows * terms, &matrix, rows, &y, work_size, &work));
  for (int j = 0; j < terms; j++) {
    double *column = matrix + (size_t)j * rows, length = 0;
    for (int i = 0; i < rows; i++) {
      column[i] = design[(size_t)i * terms + j] / (errors ? errors[i] : 1);
      length = hypot(length, column[i]);
    }
    scale[j] = length > 0 ? 1 / length : 1;
    for (int i = 0; i < rows; i++) column[i] *= scale[j];
  }
  for (int i = 0; i < rows; i++) y[i] = data[i] / (errors ? errors[i] : 1);

  /* This leaves V^T in the matrix's first rows, and the solution and then the residual in y. */
  LAPACKgelss_(&m, &n, &one, matrix, &m, y, &m, singular, &least_singular_value, &rank, work,
               &work_size, &status);
  fit->rank = (int)rank;
  if (status == 0 && rank == terms) {
    for (int i = terms; i < rows; i++) fit->chi_squared += pow(y[i], 2);
    for (int j = 0; j < terms; j++) {
      fit->coefficient[j] = y[j] * scale[j];
      for (int k = 0; k < terms; k++)
        for (int i = 0; i < terms; i++)
          fit->covariance[j][k] += matrix[(size_t)j * rows + i] * scale[j] *
                                   matrix[(size_t)k * rows + i] * scale[k] / pow(singular[i], 2);
    }
  }
  PetscCall(PetscFree3(matrix, y, work));
  PetscCheck(status == 0, PETSC_COMM_SELF, PETSC_ERR_LIB,
             "LAPACK could not fit the data (code %d).", (int)status);
  PetscFunctionReturn(0);
}
