/* All calls to PETSc's KSP: GMRES on (1 - T) x = b, with a polynomial as right preconditioner. */
#include <petscksp.h>

#include "error_trap.h"
#include "krylov.h"

#if PETSC_VERSION_LT(3, 26, 0)
#define KSPOrthogonalizationSetCGSRefinementType KSPGMRESSetCGSRefinementType
#define KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED KSP_GMRES_CGS_REFINE_IFNEEDED
#endif

enum { DEGREE = 8 }; /* of p(T); even */

/* Any other -pc_type is made from 1 - T plus this, since 1 - T itself may be singular. */
static const double preconditioner_shift = 1e-4;

static const char options[] = "-ksp_* or -pc_*";

/* y = (1 - T) x. If that is singular, adding <x> / d moves its eigenvalue 0 to where the
 * preconditioner takes it to about 1. */
static PetscErrorCode ApplyDifference(Mat mat, Vec x, Vec y) {
  Shell *shell;
  double mean;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(mat, &shell));
  PetscCall(ShellMultiply(shell, x, y));
  PetscCall(VecAYPX(y, -1, x));
  if (!shell->singular) PetscFunctionReturn(0);
  PetscCall(VecDot(x, shell->problem->probability, &mean));
  PetscCall(VecShift(y, mean / DEGREE));
  PetscFunctionReturn(0);
}

/* y = (1 + T + ... + T^(d - 1) / 2) x, by Horner's rule. That turns 1 - T into 1 - p(T). */
static PetscErrorCode ApplySeries(PC pc, Vec x, Vec y) {
  Shell *shell;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &shell));
  Vec sums[2] = {shell->work, y};
  PetscCall(VecAXPBY(sums[0], 0.5, 0, x));
  for (int power = 1; power < DEGREE; power++) {
    PetscCall(MatMultAdd(shell->product, sums[1 - power % 2], x, sums[power % 2]));
    PetscCall(EigenproblemCountProducts(shell->problem, 1));
  }
  PetscFunctionReturn(0);
}

/* GMRES updates x only when it restarts. */
static PetscErrorCode CountIteration(KSP ksp, PetscInt iteration, PetscReal norm, void *context) {
  Eigenproblem *problem = context;
  (void)ksp, (void)norm;
  problem->state.iterations++;
  if (iteration >= KrylovLimitsFor(problem).basis) EigenproblemNoteAdvance(problem);
  return 0;
}

static PetscErrorCode Create(Shell *shell, double tolerance, KSP *ksp) {
  const KrylovLimits limits = KrylovLimitsFor(shell->problem);
  PetscInt basis = limits.basis;
  PetscBool gmres, without_entries;
  Mat entries = NULL;
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPCreate(shell->problem->matrix.graph->comm, ksp));
  PetscCall(KSPSetType(*ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(*ksp, limits.basis));
  PetscCall(
      KSPOrthogonalizationSetCGSRefinementType(*ksp, KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED));
  PetscCall(KSPSetPCSide(*ksp, PC_RIGHT));
  PetscCall(KSPSetTolerances(*ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT,
                             KrylovRemaining(shell->problem, limits.basis * limits.restarts)));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetContext(pc, shell));
  PetscCall(PCShellSetApply(pc, ApplySeries));
  PetscCall(KSPMonitorSet(*ksp, CountIteration, shell->problem, NULL));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscCall(PetscObjectTypeCompare((PetscObject)*ksp, KSPGMRES, &gmres));
  if (gmres) PetscCall(KSPGMRESGetRestart(*ksp, &basis));
  PetscCall(KrylovPoll(shell->problem, basis));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &without_entries, PCSHELL, PCNONE, ""));
  if (!without_entries)
    PetscCall(EigenproblemPoll(shell->problem, 2 * TransferMatrixBytes(&shell->problem->matrix)));
  if (!without_entries)
    PetscCall(
        MatrixShiftedCopy(shell->problem->matrix.mat, -1, 1 + preconditioner_shift, &entries));
  PetscCall(KSPSetOperators(*ksp, shell->mat, entries ? entries : shell->mat));
  PetscCall(MatDestroy(&entries));
  PetscFunctionReturn(0);
}

PetscErrorCode LinearSolve(Eigenproblem *problem, bool singular, bool guessed, double tolerance,
                           Vec b, Vec x) {
  Shell shell = {.problem = problem, .singular = singular};
  bool resumed, broke;
  ErrorTrap trap;
  KSP ksp;

  PetscFunctionBeginUser;
  PetscCall(EigenproblemBeginTask(problem, TASK_LINEAR, x, &resumed));
  PetscCall(ShellSetUp(&shell, ApplyDifference));
  PetscCall(Create(&shell, tolerance, &ksp));
  PetscCall(KSPSetInitialGuessNonzero(ksp, guessed || resumed ? PETSC_TRUE : PETSC_FALSE));
  PetscCall(ErrorTrapBegin(&trap));
  PetscCall(ErrorTrapEnd(&trap, problem->matrix.graph->comm, KSPSolve(ksp, b, x), options, &broke));
  if (broke) problem->diverged = DIVERGED_STIFFNESS;
  PetscCall(EigenproblemEndTask(problem));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(ShellTearDown(&shell));
  PetscFunctionReturn(0);
}

PetscErrorCode LinearMagnification(Eigenproblem *problem, bool singular, double *magnification) {
  double mean = 0, residual;
  Vec b, x, product;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(problem->matrix.mat, &x, &b));
  PetscCall(VecSetRandom(b, NULL));
  if (singular) PetscCall(VecDot(b, problem->probability, &mean));
  PetscCall(VecShift(b, -mean));
  PetscCall(LinearSolve(problem, singular, false, 1e-9, b, x));
  PetscCall(VecNorm(x, NORM_INFINITY, magnification));
  PetscCall(VecDuplicate(x, &product));
  PetscCall(MatMult(problem->matrix.mat, x, product));
  PetscCall(VecAXPBYPCZ(b, 1, -1, 1, product, x)); /* b - (1 - T) x */
  PetscCall(VecNorm(b, NORM_INFINITY, &residual));
  if (!(residual <= 1e-5)) *magnification = INFINITY;
  PetscCall(VecDestroy(&product));
  PetscCall(VecDestroy(&b));
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(0);
}
