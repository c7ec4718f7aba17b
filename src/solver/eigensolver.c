/* Every eigensolve, by SLEPc: Krylov-Schur for the leading eigenvectors, and for the further
 * eigenvalues that -eps_nev can ask for. */
#include <slepceps.h>

#include "error_trap.h"
#include "krylov.h"

enum { DEGREE = 4 }; /* even: p(T) = T^3 (1 + T) / 2 */

static const char options[] = "-eps_* or -st_*";

static const double spectrum_tolerance = 1e-11, largest_spectrum_residual = 1e-9;

/* y = p(T) x, or S^-1 p(T') S x. */
static PetscErrorCode ApplyPolynomial(Mat mat, Vec x, Vec y) {
  Shell *shell;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(mat, &shell));
  if (shell->scale) PetscCall(VecPointwiseMult(y, x, shell->scale));
  for (int power = 0; power < DEGREE; power += 2) {
    PetscCall(ShellMultiply(shell, power || shell->scale ? y : x, shell->work));
    PetscCall(ShellMultiply(shell, shell->work, y));
  }
  PetscCall(VecAXPBY(y, 0.5, 0.5, shell->work));
  if (shell->scale) PetscCall(VecPointwiseDivide(y, y, shell->scale));
  PetscFunctionReturn(0);
}

static PetscErrorCode Create(const Eigenproblem *problem, double tolerance, PetscInt restarts,
                             EPS *eps) {
  PetscFunctionBeginUser;
  PetscCall(EPSCreate(problem->matrix.graph->comm, eps));
  PetscCall(EPSSetProblemType(*eps, EPS_NHEP));
  PetscCall(EPSSetWhichEigenpairs(*eps, EPS_LARGEST_REAL));
  PetscCall(EPSSetTolerances(*eps, tolerance, restarts));
  PetscFunctionReturn(0);
}

/* The options may set the basis and loosen the tolerance, but only one eigenpair is sought. */
static PetscErrorCode CreateForLeading(const Eigenproblem *problem, double tolerance, EPS *eps) {
  const KrylovLimits limits = KrylovLimitsFor(problem);
  PetscInt basis;

  PetscFunctionBeginUser;
  PetscCall(Create(problem, tolerance, KrylovRemaining(problem, limits.restarts), eps));
  PetscCall(EPSSetDimensions(*eps, 1, limits.basis, PETSC_DEFAULT));
  PetscCall(EPSSetFromOptions(*eps));
  PetscCall(EPSGetDimensions(*eps, NULL, &basis, NULL));
  PetscCall(EPSSetDimensions(*eps, 1, basis > 0 ? basis : limits.basis, PETSC_DEFAULT));
  PetscFunctionReturn(0);
}

/* Refuses a basis that would not fit a PetscInt or the memory, then solves. *converged counts the
 * eigenpairs, and is 0 after a breakdown. */
static PetscErrorCode Run(const Eigenproblem *problem, EPS eps, Mat mat, PetscInt *converged) {
  MPI_Comm comm = problem->matrix.graph->comm;
  PetscInt rows, basis;
  ErrorTrap trap;
  bool broke;

  PetscFunctionBeginUser;
  PetscCall(MatGetSize(mat, &rows, NULL));
  PetscCall(EPSGetDimensions(eps, NULL, &basis, NULL));
  PetscCall(MatrixCheckSize(comm, rows, PetscMin(basis, rows) + 1, 0));
  PetscCall(KrylovPoll(problem, PetscMin(basis, rows)));
  PetscCall(EPSSetOperators(eps, mat, NULL));
  PetscCall(ErrorTrapBegin(&trap));
  PetscCall(ErrorTrapEnd(&trap, comm, EPSSolve(eps), options, &broke));
  *converged = 0;
  if (!broke) PetscCall(EPSGetConverged(eps, converged));
  PetscFunctionReturn(0);
}

/* After a restart, the basis begins with the best estimate of the eigenvector. */
static PetscErrorCode KeepEstimate(EPS eps, PetscInt restarts, PetscInt converged,
                                   PetscScalar *real, PetscScalar *imaginary, PetscReal *errors,
                                   PetscInt size, void *context) {
  Eigenproblem *problem = context;
  BV basis;

  PetscFunctionBeginUser;
  (void)restarts, (void)converged, (void)real, (void)imaginary, (void)errors, (void)size;
  problem->state.iterations++;
  PetscCall(EPSGetBV(eps, &basis));
  PetscCall(BVCopyVec(basis, 0, problem->iterate));
  EigenproblemNoteAdvance(problem);
  PetscFunctionReturn(0);
}

PetscErrorCode EigensolverSolve(Eigenproblem *problem, Vec scale, double tolerance, Vec vector) {
  Shell shell = {.problem = problem, .scale = scale};
  PetscInt converged;
  bool resumed;
  EPS eps;

  PetscFunctionBeginUser;
  PetscCall(EigenproblemBeginTask(problem, scale ? TASK_LEFT : TASK_RIGHT, vector, &resumed));
  PetscCall(ShellSetUp(&shell, ApplyPolynomial));
  for (;;) { /* with the small basis, and then with the large one */
    PetscCall(CreateForLeading(problem, tolerance, &eps));
    PetscCall(EPSMonitorSet(eps, KeepEstimate, problem, NULL));
    PetscCall(EPSSetInitialSpace(eps, 1, &vector));
    PetscCall(Run(problem, eps, shell.mat, &converged));
    if (converged) PetscCall(EPSGetEigenvector(eps, 0, vector, NULL));
    PetscCall(EPSDestroy(&eps));
    if (converged || problem->state.large_basis) break;
    problem->state.large_basis = 1;
    problem->state.iterations = 0;
  }
  if (!converged) problem->diverged = DIVERGED_EIGENVECTOR;
  PetscCall(ShellTearDown(&shell));
  PetscCall(EigenproblemEndTask(problem));
  PetscFunctionReturn(0);
}

PetscErrorCode EigensolverCheckOptions(Shell *shell) {
  ErrorTrap trap;
  bool broke;
  EPS eps;

  PetscFunctionBeginUser;
  PetscCall(CreateForLeading(shell->problem, 1e-10, &eps));
  PetscCall(EPSSetOperators(eps, shell->mat, NULL));
  PetscCall(ErrorTrapBegin(&trap));
  PetscCall(
      ErrorTrapEnd(&trap, shell->problem->matrix.graph->comm, EPSSetUp(eps), options, &broke));
  PetscCall(EPSDestroy(&eps));
  PetscFunctionReturn(0);
}

/* A restart renews about half of the basis. */
static PetscErrorCode CountRestart(EPS eps, PetscInt restarts, PetscInt converged,
                                   PetscScalar *real, PetscScalar *imaginary, PetscReal *errors,
                                   PetscInt basis, void *problem) {
  (void)eps, (void)restarts, (void)converged, (void)real, (void)imaginary, (void)errors;
  return EigenproblemCountProducts(problem, (int)basis / 2);
}

/* This works on T itself, since p(T) would change the order of the eigenvalues. */
PetscErrorCode ComputeSpectrum(Eigenproblem *problem, int count, Eigenvalue *eigenvalues) {
  PetscInt basis, converged;
  EPS eps;

  PetscFunctionBeginUser;
  PetscCall(EigenproblemAssemble(problem, 0, NULL));
  PetscCall(Create(problem, spectrum_tolerance, 10000, &eps));
  /* The residuals are absolute: Lambda is 1, and other eigenvalues may be 0. */
  PetscCall(EPSSetConvergenceTest(eps, EPS_CONV_ABS));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSGetDimensions(eps, NULL, &basis, NULL));
  PetscCall(EPSSetDimensions(eps, count, basis > count ? basis : 2 * count + 24, PETSC_DEFAULT));
  PetscCall(EPSMonitorSet(eps, CountRestart, problem, NULL));
  PetscCall(Run(problem, eps, problem->matrix.mat, &converged));
  if (converged < count) problem->diverged = DIVERGED_EIGENVECTOR;
  for (int k = 0; k < count && !problem->diverged; k++) {
    Eigenvalue *eigenvalue = &eigenvalues[k];
    PetscCall(EPSGetEigenvalue(eps, k, &eigenvalue->real, &eigenvalue->imaginary));
    PetscCall(EPSComputeError(eps, k, EPS_ERROR_ABSOLUTE, &eigenvalue->residual));
    if (!(eigenvalue->residual <= largest_spectrum_residual))
      problem->diverged = DIVERGED_EIGENVECTOR;
  }
  PetscCall(EPSDestroy(&eps));
  PetscFunctionReturn(0);
}
