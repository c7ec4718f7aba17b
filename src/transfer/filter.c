#include "filter.h"

#include "guard.h"
#include "phason/solver/solver.h"

/* Both are even. */
enum { EIGEN_DEGREE = 4, LINEAR_DEGREE = 8 };

static const char eigensolver_options[] = "-eps_* or -st_*", linear_options[] = "-ksp_* or -pc_*";

/* The vectors that SLEPc and GMRES take beyond their bases, at most. */
enum { WORK_VECTORS = 4 };

typedef struct {
  PetscInt basis, restarts;
} Effort;

/* The basis is a good part of a run's memory, so it is small until that fails. It does in a strong
 * field, which leaves a few cycles and with them many eigenvalues near the unit circle. */
static Effort EffortFor(const Transfer *transfer) {
  const Course *course = &transfer->course;
  const bool direct_is_next =
      course->task == TASK_LINEAR && !course->doubt &&
      transfer->chain->all_rows * transfer->unfolding.copies <= DIRECT_MOST_ROWS;
  return course->hard ? (Effort){32, direct_is_next ? 10 : 300} : (Effort){6, 40};
}

/* A task that is stopped again and again still gives up in the end. */
static PetscInt Remaining(const Transfer *transfer, PetscInt allowed) {
  return (PetscInt)PetscMax(allowed - transfer->course.spent, 1);
}

static PetscErrorCode OfferBeforeBasis(const Transfer *transfer, PetscInt basis) {
  return TransferOffer(transfer, (double)(basis + WORK_VECTORS) * TransferVectorBytes(transfer));
}

typedef struct {
  Transfer *transfer;
  Vec scale, work;
  PetscBool singular;
} Filter;

static PetscErrorCode Multiply(const Filter *filter, Vec x, Vec y) {
  PetscFunctionBeginUser;
  PetscCall((filter->scale ? MatMultTranspose : MatMult)(filter->transfer->matrix, x, y));
  PetscCall(TransferTick(filter->transfer, 1));
  PetscFunctionReturn(0);
}

static PetscErrorCode ApplyFilter(Mat shell, Vec x, Vec y) {
  Filter *filter;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(shell, &filter));
  if (filter->scale) PetscCall(VecPointwiseMult(y, x, filter->scale));
  for (int power = 0; power < EIGEN_DEGREE; power += 2) {
    PetscCall(Multiply(filter, power || filter->scale ? y : x, filter->work));
    PetscCall(Multiply(filter, filter->work, y));
  }
  PetscCall(VecAXPBY(y, 0.5, 0.5, filter->work));
  if (filter->scale) PetscCall(VecPointwiseDivide(y, y, filter->scale));
  PetscFunctionReturn(0);
}

static PetscErrorCode ShellCreate(Filter *filter, PetscErrorCode (*apply)(Mat, Vec, Vec),
                                  Mat *shell) {
  PetscInt rows, all_rows;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(filter->transfer->probability, &filter->work));
  PetscCall(VecGetLocalSize(filter->work, &rows));
  PetscCall(VecGetSize(filter->work, &all_rows));
  PetscCall(
      MatCreateShell(filter->transfer->chain->comm, rows, rows, all_rows, all_rows, filter, shell));
  PetscCall(MatShellSetOperation(*shell, MATOP_MULT, (void (*)(void))apply));
  PetscFunctionReturn(0);
}

PetscErrorCode EigensolverRun(const Transfer *transfer, EPS eps, Mat matrix, PetscInt *converged) {
  PetscInt rows, wanted, basis;
  Guard guard;
  bool broke;

  PetscFunctionBeginUser;
  PetscCall(MatGetSize(matrix, &rows, NULL));
  PetscCall(EPSGetDimensions(eps, &wanted, &basis, NULL));
  PetscCall(ChainCheckSize(PetscObjectComm((PetscObject)eps), rows, PetscMin(basis, rows) + 1, 0));
  PetscCall(OfferBeforeBasis(transfer, PetscMin(basis, rows)));
  PetscCall(EPSSetOperators(eps, matrix, NULL));
  PetscCall(GuardBegin(&guard));
  PetscCall(GuardEnd(&guard, transfer->chain->comm, EPSSolve(eps), eigensolver_options, &broke));
  *converged = 0;
  if (!broke) PetscCall(EPSGetConverged(eps, converged));
  PetscFunctionReturn(0);
}

/* The options may set the basis and loosen the tolerance. Further pairs are the spectrum's job. */
static PetscErrorCode EigensolverCreate(const Transfer *transfer, double tolerance, EPS *eps) {
  const Effort effort = EffortFor(transfer);
  PetscInt basis;

  PetscFunctionBeginUser;
  PetscCall(EPSCreate(transfer->chain->comm, eps));
  PetscCall(EPSSetProblemType(*eps, EPS_NHEP));
  PetscCall(EPSSetWhichEigenpairs(*eps, EPS_LARGEST_REAL));
  PetscCall(EPSSetDimensions(*eps, 1, effort.basis, PETSC_DEFAULT));
  PetscCall(EPSSetTolerances(*eps, tolerance, Remaining(transfer, effort.restarts)));
  PetscCall(EPSSetFromOptions(*eps));
  PetscCall(EPSGetDimensions(*eps, NULL, &basis, NULL));
  PetscCall(EPSSetDimensions(*eps, 1, basis > 0 ? basis : effort.basis, PETSC_DEFAULT));
  PetscFunctionReturn(0);
}

/* After a restart, the basis begins with the best estimate of the eigenvector. */
static PetscErrorCode KeepEstimate(EPS eps, PetscInt restarts, PetscInt converged,
                                   PetscScalar *real, PetscScalar *imaginary, PetscReal *errors,
                                   PetscInt size, void *context) {
  Transfer *transfer = context;
  BV basis;

  PetscFunctionBeginUser;
  (void)restarts, (void)converged, (void)real, (void)imaginary, (void)errors, (void)size;
  transfer->course.spent++;
  PetscCall(EPSGetBV(eps, &basis));
  PetscCall(BVCopyVec(basis, 0, transfer->iterate));
  TransferNoteAdvance(transfer);
  PetscFunctionReturn(0);
}

static PetscErrorCode TryEigenvector(Transfer *transfer, Vec scale, double tolerance, Vec vector,
                                     PetscInt *converged) {
  Filter filter = {.transfer = transfer, .scale = scale};
  Mat shell;
  EPS eps;

  PetscFunctionBeginUser;
  PetscCall(ShellCreate(&filter, ApplyFilter, &shell));
  PetscCall(EigensolverCreate(transfer, tolerance, &eps));
  PetscCall(EPSMonitorSet(eps, KeepEstimate, transfer, NULL));
  PetscCall(EPSSetInitialSpace(eps, 1, &vector));
  PetscCall(EigensolverRun(transfer, eps, shell, converged));
  if (*converged) PetscCall(EPSGetEigenvector(eps, 0, vector, NULL));
  PetscCall(EPSDestroy(&eps));
  PetscCall(MatDestroy(&shell));
  PetscCall(VecDestroy(&filter.work));
  PetscFunctionReturn(0);
}

PetscErrorCode FilterEigenvector(Transfer *transfer, Vec scale, double tolerance, Vec vector) {
  PetscInt converged;
  PetscBool resumed;

  PetscFunctionBeginUser;
  PetscCall(TransferBeginTask(transfer, scale ? TASK_LEFT : TASK_RIGHT, vector, &resumed));
  PetscCall(TryEigenvector(transfer, scale, tolerance, vector, &converged));
  if (!converged && !transfer->course.hard) {
    transfer->course.hard = 1;
    transfer->course.spent = 0;
    PetscCall(TryEigenvector(transfer, scale, tolerance, vector, &converged));
  }
  if (!converged) transfer->trouble = TROUBLE_EIGENVECTOR;
  PetscCall(TransferEndTask(transfer));
  PetscFunctionReturn(0);
}

/* 1 - T, with the eigenvalue 0 moved to where the preconditioner takes it to about 1. */
static PetscErrorCode ApplyDifference(Mat shell, Vec x, Vec y) {
  Filter *filter;
  double mean;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(shell, &filter));
  PetscCall(Multiply(filter, x, y));
  PetscCall(VecAYPX(y, -1, x));
  if (!filter->singular) PetscFunctionReturn(0);
  PetscCall(VecDot(x, filter->transfer->probability, &mean));
  PetscCall(VecShift(y, mean / LINEAR_DEGREE));
  PetscFunctionReturn(0);
}

/* The sum 1 + T + ... + T^(d - 1) / 2, which turns 1 - T into 1 - p(T). */
static PetscErrorCode ApplySeries(PC pc, Vec x, Vec y) {
  Filter *filter;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &filter));
  Vec from = filter->work, to = y;
  PetscCall(VecAXPBY(from, 0.5, 0, x));
  for (int power = 1; power < LINEAR_DEGREE; power++) {
    PetscCall(MatMultAdd(filter->transfer->matrix, from, x, to));
    PetscCall(TransferTick(filter->transfer, 1));
    Vec spare = from;
    from = to;
    to = spare;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode CountIteration(KSP ksp, PetscInt iteration, PetscReal norm, void *transfer) {
  (void)ksp, (void)norm;
  ((Transfer *)transfer)->course.spent++;
  if (iteration >= EffortFor(transfer).basis) TransferNoteAdvance(transfer);
  return 0;
}

static PetscErrorCode LinearSolverCreate(Filter *filter, double tolerance, KSP *ksp) {
  const Effort effort = EffortFor(filter->transfer);
  PetscInt basis = effort.basis;
  PetscBool gmres;
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPCreate(filter->transfer->chain->comm, ksp));
  PetscCall(KSPSetType(*ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(*ksp, effort.basis));
  PetscCall(KSPGMRESSetCGSRefinementType(*ksp, KSP_GMRES_CGS_REFINE_IFNEEDED));
  PetscCall(KSPSetPCSide(*ksp, PC_RIGHT));
  PetscCall(KSPSetTolerances(*ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT,
                             Remaining(filter->transfer, effort.basis * effort.restarts)));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetContext(pc, filter));
  PetscCall(PCShellSetApply(pc, ApplySeries));
  PetscCall(KSPMonitorSet(*ksp, CountIteration, filter->transfer, NULL));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscCall(PetscObjectTypeCompare((PetscObject)*ksp, KSPGMRES, &gmres));
  if (gmres) PetscCall(KSPGMRESGetRestart(*ksp, &basis));
  PetscCall(OfferBeforeBasis(filter->transfer, basis));
  PetscFunctionReturn(0);
}

PetscErrorCode FilterSolve(Transfer *transfer, PetscBool singular, bool guessed, double tolerance,
                           Vec b, Vec x) {
  Filter filter = {.transfer = transfer, .singular = singular};
  Mat shell;
  KSP ksp;
  PetscBool resumed;
  Guard guard;
  bool broke;

  PetscFunctionBeginUser;
  PetscCall(TransferBeginTask(transfer, TASK_LINEAR, x, &resumed)); /* each restart updates x */
  PetscCall(ShellCreate(&filter, ApplyDifference, &shell));
  PetscCall(LinearSolverCreate(&filter, tolerance, &ksp));
  PetscCall(KSPSetOperators(ksp, shell, shell));
  PetscCall(KSPSetInitialGuessNonzero(ksp, guessed ? PETSC_TRUE : resumed));
  PetscCall(GuardBegin(&guard));
  PetscCall(GuardEnd(&guard, transfer->chain->comm, KSPSolve(ksp, b, x), linear_options, &broke));
  if (broke) transfer->trouble = TROUBLE_STIFFNESS;
  PetscCall(TransferEndTask(transfer));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&shell));
  PetscCall(VecDestroy(&filter.work));
  PetscFunctionReturn(0);
}

PetscErrorCode FilterMagnification(Transfer *transfer, PetscBool singular, double *magnification) {
  double mean = 0, miss;
  Vec b, x, product;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(transfer->matrix, &x, &b));
  PetscCall(VecSetRandom(b, NULL));
  if (singular) PetscCall(VecDot(b, transfer->probability, &mean));
  PetscCall(VecShift(b, -mean));
  PetscCall(FilterSolve(transfer, singular, false, 1e-9, b, x));
  PetscCall(VecNorm(x, NORM_INFINITY, magnification));
  PetscCall(VecDuplicate(x, &product));
  PetscCall(MatMult(transfer->matrix, x, product));
  PetscCall(VecAXPBYPCZ(b, 1, -1, 1, product, x));
  PetscCall(VecDestroy(&product));
  PetscCall(VecNorm(b, NORM_INFINITY, &miss));
  if (!(miss <= 1e-5)) *magnification = INFINITY;
  PetscCall(VecDestroy(&b));
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(0);
}

static PetscErrorCode ApplyIdentity(Mat shell, Vec x, Vec y) {
  (void)shell;
  return VecCopy(x, y);
}

/* Sets up both solvers as a run would, on the identity. */
PetscErrorCode SolverCheckOptions(MPI_Comm comm) {
  enum { ROWS = 1000 };
  const Chain chain = {.comm = comm};
  Transfer transfer = {.chain = &chain};
  Filter filter = {.transfer = &transfer};
  Guard guard;
  bool broke;
  Mat shell;
  EPS eps;
  KSP ksp;

  PetscFunctionBeginUser;
  PetscCall(VecCreateMPI(comm, PETSC_DECIDE, ROWS, &transfer.probability));
  PetscCall(ShellCreate(&filter, ApplyIdentity, &shell));
  PetscCall(EigensolverCreate(&transfer, 1e-10, &eps));
  PetscCall(EPSSetOperators(eps, shell, NULL));
  PetscCall(GuardBegin(&guard));
  PetscCall(GuardEnd(&guard, comm, EPSSetUp(eps), eigensolver_options, &broke));
  PetscCall(EPSDestroy(&eps));
  PetscCall(LinearSolverCreate(&filter, 1e-10, &ksp));
  PetscCall(KSPSetOperators(ksp, shell, shell));
  PetscCall(GuardBegin(&guard));
  PetscCall(GuardEnd(&guard, comm, KSPSetUp(ksp), linear_options, &broke));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&shell));
  PetscCall(VecDestroy(&filter.work));
  PetscCall(VecDestroy(&transfer.probability));
  PetscFunctionReturn(0);
}
