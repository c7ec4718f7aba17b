/* The eigenvalues after the first, which no result needs but -eps_nev can ask for. */
#include "filter.h"

static const double tolerance = 1e-11, largest_residual = 1e-9;

static PetscErrorCode SpectrumSolverCreate(MPI_Comm comm, PetscInt wanted, EPS *eps) {
  PetscInt basis;

  PetscFunctionBeginUser;
  PetscCall(EPSCreate(comm, eps));
  PetscCall(EPSSetProblemType(*eps, EPS_NHEP));
  PetscCall(EPSSetWhichEigenpairs(*eps, EPS_LARGEST_REAL));
  PetscCall(EPSSetTolerances(*eps, tolerance, 10000));
  /* Relative to the leading eigenvalue, since others may be 0. */
  PetscCall(EPSSetConvergenceTest(*eps, EPS_CONV_ABS));
  PetscCall(EPSSetFromOptions(*eps));
  PetscCall(EPSGetDimensions(*eps, NULL, &basis, NULL));
  PetscCall(
      EPSSetDimensions(*eps, wanted, basis > wanted ? basis : 2 * wanted + 24, PETSC_DEFAULT));
  PetscFunctionReturn(0);
}

static PetscErrorCode Tick(EPS eps, PetscInt restarts, PetscInt converged, PetscScalar *real,
                           PetscScalar *imaginary, PetscReal *errors, PetscInt basis,
                           void *transfer) {
  (void)eps, (void)restarts, (void)converged, (void)real, (void)imaginary, (void)errors;
  return TransferTick(transfer, (int)basis / 2);
}

static PetscErrorCode FindEigenvalues(Transfer *transfer, int count, Eigenvalue *eigenvalues) {
  PetscInt converged;
  EPS eps;

  PetscFunctionBeginUser;
  PetscCall(TransferFill(transfer, 0, NULL));
  PetscCall(SpectrumSolverCreate(transfer->chain->comm, count, &eps));
  PetscCall(EPSMonitorSet(eps, Tick, transfer, NULL));
  PetscCall(EigensolverRun(transfer, eps, transfer->matrix, &converged));
  if (converged < count) transfer->trouble = TROUBLE_EIGENVECTOR;
  for (int k = 0; k < count && !transfer->trouble; k++) {
    Eigenvalue *eigenvalue = &eigenvalues[k];
    PetscCall(EPSGetEigenvalue(eps, k, &eigenvalue->real, &eigenvalue->imaginary));
    PetscCall(EPSComputeError(eps, k, EPS_ERROR_ABSOLUTE, &eigenvalue->residual));
    if (!(eigenvalue->residual <= largest_residual)) transfer->trouble = TROUBLE_EIGENVECTOR;
  }
  PetscCall(EPSDestroy(&eps));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferSpectrum(Transfer *transfer, const Field *field, int count,
                                Eigenvalue *eigenvalues) {
  PetscFunctionBeginUser;
  PetscCall(TransferOpen(transfer));
  PetscCall(TransferSetField(transfer, field));
  PetscCall(TransferConverge(transfer, 1e-10, 1e-3));
  if (transfer->trouble) PetscCall(TransferSolveDirectly(transfer, 1e-10, &(bool){false}));
  if (!transfer->trouble) PetscCall(FindEigenvalues(transfer, count, eigenvalues));
  PetscCall(TransferTearDown(transfer));
  PetscFunctionReturn(0);
}
