/* Improves the leading eigenvectors. Each is sought relative to its last estimate, so that the
 * unknown is near 1 in every row and rare rows come out as exactly as common ones. */
#include "krylov.h"

/* A row less likely than this is not resolved. */
static const double least_probability = 1e-200;

/* An entry this far below a Krylov vector's largest may be noise. */
static const double noise = 1e-10;

/* The residual is the worst row's, which is well above the typical one that the tolerance is for.
 */
static const double worth_solving = 10;

enum { MOST_SPREADING_STEPS = 1000 };

static PetscErrorCode Improve(Eigenproblem *problem, Vec scale, double tolerance, Vec vector) {
  return tolerance == POWER_STEPS ? EigensolverTakePowerSteps(problem, scale, vector)
                                  : EigensolverSolve(problem, scale, tolerance, vector);
}

/* Turns an eigenvector to be positive, with largest entry 1, and replaces the noise. */
static PetscErrorCode MakePositive(Vec vector, double replacement) {
  double lowest, highest, *entries;
  PetscInt rows;

  PetscFunctionBeginUser;
  PetscCall(VecMin(vector, NULL, &lowest));
  PetscCall(VecMax(vector, NULL, &highest));
  PetscCall(VecScale(vector, 1 / (highest > -lowest ? highest : lowest)));
  PetscCall(VecGetLocalSize(vector, &rows));
  PetscCall(VecGetArray(vector, &entries));
  for (PetscInt row = 0; row < rows; row++)
    if (!(entries[row] > noise)) entries[row] = replacement;
  PetscCall(VecRestoreArray(vector, &entries));
  PetscFunctionReturn(0);
}

/* The eigenvalue lies between the least and the greatest row sum (Collatz and Wielandt), and the
 * residual is the logarithm of their ratio. The matrix is scaled to put 1 midway. */
static PetscErrorCode MeasureRight(Eigenproblem *problem, Vec ones, Vec sums) {
  double lowest, highest;

  PetscFunctionBeginUser;
  PetscCall(VecSet(ones, 1));
  PetscCall(MatMult(problem->matrix.mat, ones, sums));
  PetscCall(VecMin(sums, NULL, &lowest));
  PetscCall(VecMax(sums, NULL, &highest));
  problem->result.right_residual = log(highest / lowest);
  PetscCall(MatScale(problem->matrix.mat, 2 / (lowest + highest)));
  PetscFunctionReturn(0);
}

/* With D = diag(right): T becomes D^-1 T D, and r and the left eigenvector are multiplied by D. */
static PetscErrorCode Absorb(Eigenproblem *problem, Vec right, Vec work) {
  PetscFunctionBeginUser;
  PetscCall(MakePositive(right, noise));
  PetscCall(VecCopy(right, work));
  PetscCall(VecReciprocal(work));
  PetscCall(MatDiagonalScale(problem->matrix.mat, work, right));
  PetscCall(VecPointwiseMult(problem->probability, problem->probability, right));
  PetscCall(VecLog(right));
  PetscCall(EigenproblemRescale(problem, 1, right));
  PetscFunctionReturn(0);
}

PetscErrorCode ImproveRightEigenvector(Eigenproblem *problem, double tolerance) {
  Vec right, work;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(problem->matrix.mat, &right, &work));
  PetscCall(MeasureRight(problem, right, work));
  /* A run that resumes within the left eigensolver has found this round's right eigenvector. */
  if (problem->result.right_residual > worth_solving * tolerance &&
      problem->state.task != TASK_LEFT) {
    PetscCall(Improve(problem, NULL, tolerance, right));
    PetscCall(Absorb(problem, right, work));
    PetscCall(MeasureRight(problem, right, work));
  }
  PetscCall(VecDestroy(&right));
  PetscCall(VecDestroy(&work));
  PetscFunctionReturn(0);
}

/* Normalises the probability P, and gives the scale of each row and the residual
 * T' P / sum(T' P) - P. The left residual is the largest ratio of the two. */
static PetscErrorCode MeasureLeft(Eigenproblem *problem, Vec scale, Vec residual) {
  double sum;

  PetscFunctionBeginUser;
  PetscCall(VecSum(problem->probability, &sum));
  PetscCall(VecScale(problem->probability, 1 / sum));
  PetscCall(VecCopy(problem->probability, scale));
  PetscCall(VecShift(scale, least_probability));
  PetscCall(MatMultTranspose(problem->matrix.mat, problem->probability, residual));
  PetscCall(EigenproblemCountProducts(problem, 1));
  PetscCall(VecSum(residual, &sum));
  PetscCall(VecAXPBY(residual, -1, 1 / sum, problem->probability));
  PetscCall(VecMaxPointwiseDivide(residual, scale, &problem->result.left_residual));
  PetscFunctionReturn(0);
}

PetscErrorCode MeasureLeftResidual(Eigenproblem *problem) {
  Vec scale, residual;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(problem->matrix.mat, &scale, &residual));
  PetscCall(MeasureLeft(problem, scale, residual));
  PetscCall(VecDestroy(&scale));
  PetscCall(VecDestroy(&residual));
  PetscFunctionReturn(0);
}

/* Damped power steps, until no row gets far more probability than it has. They subtract nothing,
 * so they reach the rarest rows, and they leave a well-scaled problem for SLEPc. */
static PetscErrorCode SpreadProbability(Eigenproblem *problem, Vec scale, Vec residual) {
  PetscFunctionBeginUser;
  PetscCall(MeasureLeft(problem, scale, residual));
  for (int step = 0; step < MOST_SPREADING_STEPS && problem->result.left_residual > 2; step++) {
    PetscCall(VecAXPY(problem->probability, 0.75, residual));
    EigenproblemNoteAdvance(problem);
    PetscCall(MeasureLeft(problem, scale, residual));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode ImproveLeftEigenvector(Eigenproblem *problem, double tolerance) {
  Vec scale, left;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(problem->matrix.mat, &scale, &left));
  PetscCall(SpreadProbability(problem, scale, left));
  if (problem->result.left_residual > worth_solving * tolerance) {
    PetscCall(VecPointwiseDivide(left, problem->probability, scale));
    PetscCall(Improve(problem, scale, tolerance, left));
    PetscCall(MakePositive(left, 0));
    PetscCall(VecPointwiseMult(problem->probability, left, scale));
    PetscCall(SpreadProbability(problem, scale, left));
  }
  PetscCall(VecDestroy(&scale));
  PetscCall(VecDestroy(&left));
  PetscFunctionReturn(0);
}
