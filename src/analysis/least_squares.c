#include "phason/analysis/least_squares.h"

#include <math.h>
#include <petscblaslapack.h>

/* A combination of terms that is this much smaller than the largest counts as zero. */
static const double least_singular_value = 1e-10;

typedef struct {
  PetscBLASInt rows, terms, work_size;
  double *matrix, *data, *work; /* the matrix is by columns, each of length 1 */
  double scale[LEAST_SQUARES_MAX_TERMS], singular[LEAST_SQUARES_MAX_TERMS];
} System;

static void Fill(System *system, const double *design, const double *data, const double *errors) {
  for (int j = 0; j < system->terms; j++) {
    double *column = system->matrix + (size_t)j * system->rows, length = 0;
    for (int i = 0; i < system->rows; i++) {
      column[i] = design[(size_t)i * system->terms + j] / (errors ? errors[i] : 1);
      length = hypot(length, column[i]);
    }
    system->scale[j] = length > 0 ? 1 / length : 1;
    for (int i = 0; i < system->rows; i++) column[i] *= system->scale[j];
  }
  for (int i = 0; i < system->rows; i++) system->data[i] = data[i] / (errors ? errors[i] : 1);
}

/* LAPACK leaves the right singular vectors in the matrix's first rows, and the solution and then
 * the residual in the data. */
static void Collect(const System *system, LeastSquares *fit) {
  for (int i = system->terms; i < system->rows; i++) fit->chi_squared += pow(system->data[i], 2);
  for (int j = 0; j < system->terms; j++) {
    fit->coefficient[j] = system->data[j] * system->scale[j];
    for (int k = 0; k < system->terms; k++)
      for (int i = 0; i < system->terms; i++)
        fit->covariance[j][k] += system->matrix[(size_t)j * system->rows + i] * system->scale[j] *
                                 system->matrix[(size_t)k * system->rows + i] * system->scale[k] /
                                 pow(system->singular[i], 2);
  }
}

PetscErrorCode LeastSquaresFit(int rows, int terms, const double *design, const double *data,
                               const double *errors, LeastSquares *fit) {
  System system = {.rows = rows, .terms = terms, .work_size = 8 * (rows + terms)};
  PetscBLASInt one = 1, rank = 0, status = 0;
  PetscFunctionBeginUser;
  PetscCheck(terms > 0 && terms <= LEAST_SQUARES_MAX_TERMS, PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "A fit cannot have %d terms.", terms);
  *fit = (LeastSquares){0};
  if (rows < terms) PetscFunctionReturn(0);
  PetscCall(PetscMalloc3((size_t)rows * terms, &system.matrix, rows, &system.data, system.work_size,
                         &system.work));
  Fill(&system, design, data, errors);
  LAPACKgelss_(&system.rows, &system.terms, &one, system.matrix, &system.rows, system.data,
               &system.rows, system.singular, &least_singular_value, &rank, system.work,
               &system.work_size, &status);
  fit->rank = (int)rank;
  if (status == 0 && rank == terms) Collect(&system, fit);
  PetscCall(PetscFree3(system.matrix, system.data, system.work));
  PetscCheck(status == 0, PETSC_COMM_SELF, PETSC_ERR_LIB,
             "LAPACK could not fit the data (code %d).", (int)status);
  PetscFunctionReturn(0);
}
