/* Every eigensolve, by SLEPc: Krylov-Schur for the leading eigenvectors, and for the further
 * eigenvalues that -eps_nev can ask for. */
#include <slepceps.h>

#include "error_trap.h"
#include "krylov.h"

enum { DEGREE = 4 }; /* even: p(T) = T^3 (1 + T) / 2 */

static const char options[] = "-eps_* or -st_*";

static const double least_target_gap = 1e-4;

/* SLEPc cannot be stopped while it solves a projected problem, so that is kept this small. */
enum { MOST_PROJECTED = 200 };

static const double spectrum_tolerance = 1e-11, largest_spectrum_residual = 1e-9;

/* y = p(T) x, or S^-1 p(T') S x. */
static PetscErrorCode ApplyPolynomial(const Shell *shell, Vec x, Vec y) {
  PetscFunctionBeginUser;
  if (shell->scale) PetscCall(VecPointwiseMult(y, x, shell->scale));
  for (int power = 0; power < DEGREE; power += 2) {
    PetscCall(ShellMultiply(shell, power || shell->scale ? y : x, shell->work));
    PetscCall(ShellMultiply(shell, shell->work, y));
  }
  PetscCall(VecAXPBY(y, 0.5, 0.5, shell->work));
  if (shell->scale) PetscCall(VecPointwiseDivide(y, y, shell->scale));
  PetscFunctionReturn(0);
}

static PetscErrorCode ApplyTransform(ST st, Vec x, Vec y) {
  Shell *shell;

  PetscFunctionBeginUser;
  PetscCall(STShellGetContext(st, &shell));
  PetscCall(ApplyPolynomial(shell, x, y));
  PetscFunctionReturn(0);
}

/* Turns eigenvalues of p(T) into those of T, where they are positive: only the leading one matters.
 * The real parts keep their order. Newton's method falls to the root, since p is convex. */
static PetscErrorCode InvertPolynomial(ST st, PetscInt count, PetscScalar *real,
                                       PetscScalar *imaginary) {
  (void)st, (void)imaginary;
  for (double *value = real; value < real + count; value++) {
    double root = 1 + *value, before = INFINITY;
    while (*value > 0 && root < before) {
      const double power = pow(before = root, DEGREE - 2);
      root -= (power * root * (1 + root) - 2 * *value) / (power * (DEGREE - 1 + DEGREE * root));
    }
    if (*value > 0) *value = root;
  }
  return 0;
}

static PetscErrorCode ApplyAsMatrix(Mat mat, Vec x, Vec y) {
  Shell *shell;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(mat, &shell));
  PetscCall(ApplyPolynomial(shell, x, y));
  PetscFunctionReturn(0);
}

/* y = S^-1 T' S x. */
static PetscErrorCode ApplyTransposed(Mat mat, Vec x, Vec y) {
  Shell *shell;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(mat, &shell));
  PetscCall(VecPointwiseMult(shell->work, x, shell->scale));
  PetscCall(ShellMultiply(shell, shell->work, y));
  PetscCall(VecPointwiseDivide(y, y, shell->scale));
  PetscFunctionReturn(0);
}

/* T, or S^-1 T' S, with all its entries and a whole diagonal. */
static PetscErrorCode CopyEntries(const Shell *shell, Mat *copy) {
  PetscFunctionBeginUser;
  PetscCall(EigenproblemPoll(shell->problem, 2 * TransferMatrixBytes(&shell->problem->matrix)));
  PetscCall(MatrixShiftedCopy(shell->problem->matrix.mat, 1, 0, copy));
  if (!shell->scale) PetscFunctionReturn(0);
  PetscCall(MatTranspose(*copy, MAT_INPLACE_MATRIX, copy));
  PetscCall(VecCopy(shell->scale, shell->work));
  PetscCall(VecReciprocal(shell->work));
  PetscCall(MatDiagonalScale(*copy, shell->work, shell->scale));
  PetscFunctionReturn(0);
}

/* Gives SLEPc the matrix and the polynomial. A method that takes no spectral transform, such as
 * Davidson's, gets p(T) as its matrix. The caller destroys *mat. */
static PetscErrorCode UsePolynomial(EPS eps, ST st, Shell *shell, Mat *mat) {
  EPSExtraction extraction;
  PetscBool transforms;

  PetscFunctionBeginUser;
  PetscCall(EPSGetExtraction(eps, &extraction));
  PetscCall(
      PetscObjectTypeCompareAny((PetscObject)eps, &transforms, EPSKRYLOVSCHUR, EPSARNOLDI, ""));
  *mat = shell->mat;
  if (transforms && extraction == EPS_RITZ) {
    PetscCall(STSetType(st, STSHELL));
    PetscCall(STShellSetContext(st, shell));
    PetscCall(STShellSetApply(st, ApplyTransform));
    PetscCall(STShellSetBackTransform(st, InvertPolynomial));
    if (!shell->scale) *mat = shell->product;
  } else {
    PetscCall(MatShellSetOperation(*mat, MATOP_MULT, (void (*)(void))ApplyAsMatrix));
  }
  PetscCall(PetscObjectReference((PetscObject)*mat));
  PetscFunctionReturn(0);
}

/* The polynomial, unless -st_type chooses another transform. The caller destroys *mat. */
static PetscErrorCode SetTransform(EPS eps, Shell *shell, Mat *mat) {
  PetscBool chosen, own, inverts;
  ST st;

  PetscFunctionBeginUser;
  PetscCall(EPSGetST(eps, &st));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-st_type", &chosen));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)st, &own, STSHELL, STPRECOND, ""));
  if (!chosen || own) PetscFunctionReturn(UsePolynomial(eps, st, shell, mat));
  PetscCall(CopyEntries(shell, mat));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)st, &inverts, STSINVERT, STCAYLEY, ""));
  if (!inverts) PetscFunctionReturn(0);
  /* The leading eigenvalue is the nearest to any number above the greatest row sum. */
  PetscCall(PetscOptionsHasName(NULL, NULL, "-eps_target", &chosen));
  if (!chosen)
    PetscCall(EPSSetTarget(eps, exp(shell->problem->result.right_residual) + least_target_gap));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_TARGET_MAGNITUDE));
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
  /* Only the polynomial polls at each product. */
  PetscCall(EigenproblemCountProducts(problem, 0));
  PetscFunctionReturn(0);
}

PetscErrorCode EigensolverSolve(Eigenproblem *problem, Vec scale, double tolerance, Vec vector) {
  Shell shell = {.problem = problem, .scale = scale};
  PetscInt converged;
  bool resumed;
  EPS eps;
  Mat mat;

  PetscFunctionBeginUser;
  PetscCall(EigenproblemBeginTask(problem, scale ? TASK_LEFT : TASK_RIGHT, vector, &resumed));
  PetscCall(ShellSetUp(&shell, ApplyTransposed));
  for (;;) { /* with the small basis, and then with the large one */
    PetscCall(CreateForLeading(problem, tolerance, &eps));
    PetscCall(EPSMonitorSet(eps, KeepEstimate, problem, NULL));
    PetscCall(EPSSetInitialSpace(eps, 1, &vector));
    PetscCall(SetTransform(eps, &shell, &mat));
    PetscCall(Run(problem, eps, mat, &converged));
    PetscCall(MatDestroy(&mat));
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

PetscErrorCode EigensolverTakePowerSteps(Eigenproblem *problem, Vec scale, Vec vector) {
  Shell shell = {.problem = problem, .scale = scale};
  Vec halfway;

  PetscFunctionBeginUser;
  PetscCall(ShellSetUp(&shell, ApplyTransposed));
  PetscCall(VecDuplicate(vector, &halfway));
  PetscCall(ApplyPolynomial(&shell, vector, halfway));
  PetscCall(ApplyPolynomial(&shell, halfway, vector));
  PetscCall(VecDestroy(&halfway));
  PetscCall(ShellTearDown(&shell));
  PetscFunctionReturn(0);
}

/* A restart renews about half of the basis. */
static PetscErrorCode CountRestart(EPS eps, PetscInt restarts, PetscInt converged,
                                   PetscScalar *real, PetscScalar *imaginary, PetscReal *errors,
                                   PetscInt basis, void *problem) {
  (void)eps, (void)restarts, (void)converged, (void)real, (void)imaginary, (void)errors;
  return EigenproblemCountProducts(problem, (int)basis / 2);
}

/* This works on T itself whatever the -st_type, since a transform would change the order of the
 * eigenvalues. */
PetscErrorCode ComputeSpectrum(Eigenproblem *problem, int count, Eigenvalue *eigenvalues) {
  PetscInt basis, converged;
  PetscBool transforms;
  EPS eps;
  ST st;

  PetscFunctionBeginUser;
  PetscCall(EigenproblemAssemble(problem, 0, NULL));
  PetscCall(Create(problem, spectrum_tolerance, 10000, &eps));
  /* The residuals are absolute: Lambda is 1, and other eigenvalues may be 0. */
  PetscCall(EPSSetConvergenceTest(eps, EPS_CONV_ABS));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSGetDimensions(eps, NULL, &basis, NULL));
  const PetscInt spare = PetscMin(count + 24, MOST_PROJECTED);
  PetscCall(EPSSetDimensions(eps, count, basis > count ? basis : count + spare,
                             basis > count || spare < MOST_PROJECTED ? PETSC_DEFAULT : spare));
  PetscCall(EPSGetST(eps, &st));
  PetscCall(
      PetscObjectTypeCompareAny((PetscObject)st, &transforms, STSINVERT, STCAYLEY, STSHELL, ""));
  if (transforms) PetscCall(STSetType(st, STSHIFT));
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
