/* Improves the leading eigenvectors. Each is sought relative to its last estimate, so that the
 * unknown is near 1 in every row and rare rows come out as exactly as common ones. */
#include "filter.h"

/* A row less likely than this is not resolved. */
static const double least_probability = 1e-200;

/* An entry this far below a Krylov vector's largest may be noise. */
static const double noise = 1e-10;

/* The residual is the worst row's, which is well above the typical one that the tolerance is for.
 */
static const double worth_solving = 10;

enum { MOST_SPREADING_STEPS = 1000 };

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
static PetscErrorCode MeasureRight(Transfer *transfer, Vec ones, Vec sums) {
  double lowest, highest;

  PetscFunctionBeginUser;
  PetscCall(VecSet(ones, 1));
  PetscCall(MatMult(transfer->matrix, ones, sums));
  PetscCall(VecMin(sums, NULL, &lowest));
  PetscCall(VecMax(sums, NULL, &highest));
  transfer->right_residual = log(highest / lowest);
  PetscCall(MatScale(transfer->matrix, 2 / (lowest + highest)));
  PetscFunctionReturn(0);
}

static PetscErrorCode Absorb(Transfer *transfer, Vec right, Vec work) {
  PetscFunctionBeginUser;
  PetscCall(MakePositive(right, noise));
  PetscCall(VecCopy(right, work));
  PetscCall(VecReciprocal(work));
  PetscCall(MatDiagonalScale(transfer->matrix, work, right));
  PetscCall(VecPointwiseMult(transfer->probability, transfer->probability, right));
  PetscCall(VecLog(right));
  PetscCall(TransferShiftPotential(transfer, 1, right));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferImproveRight(Transfer *transfer, double tolerance) {
  Vec right, work;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(transfer->matrix, &right, &work));
  PetscCall(MeasureRight(transfer, right, work));
  /* A run that resumes within the left eigensolver has found this round's right eigenvector. */
  if (transfer->right_residual > worth_solving * tolerance && transfer->course.task != TASK_LEFT) {
    PetscCall(FilterEigenvector(transfer, NULL, tolerance, right));
    PetscCall(Absorb(transfer, right, work));
    PetscCall(MeasureRight(transfer, right, work));
  }
  PetscCall(VecDestroy(&right));
  PetscCall(VecDestroy(&work));
  PetscFunctionReturn(0);
}

/* Normalises the probability, and gives the scale of each row and the residual relative to it. */
static PetscErrorCode MeasureLeft(Transfer *transfer, Vec scale, Vec residual) {
  double sum;

  PetscFunctionBeginUser;
  PetscCall(VecSum(transfer->probability, &sum));
  PetscCall(VecScale(transfer->probability, 1 / sum));
  PetscCall(VecCopy(transfer->probability, scale));
  PetscCall(VecShift(scale, least_probability));
  PetscCall(MatMultTranspose(transfer->matrix, transfer->probability, residual));
  PetscCall(TransferTick(transfer, 1));
  PetscCall(VecSum(residual, &sum));
  PetscCall(VecAXPBY(residual, -1, 1 / sum, transfer->probability));
  PetscCall(VecMaxPointwiseDivide(residual, scale, &transfer->left_residual));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMeasureLeft(Transfer *transfer) {
  Vec scale, residual;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(transfer->matrix, &scale, &residual));
  PetscCall(MeasureLeft(transfer, scale, residual));
  PetscCall(VecDestroy(&scale));
  PetscCall(VecDestroy(&residual));
  PetscFunctionReturn(0);
}

/* Damped power steps, until no row gets far more probability than it has. They subtract nothing,
 * so they reach the rarest rows, and they leave a well-scaled problem for SLEPc. */
static PetscErrorCode SpreadProbability(Transfer *transfer, Vec scale, Vec residual) {
  PetscFunctionBeginUser;
  PetscCall(MeasureLeft(transfer, scale, residual));
  for (int step = 0; step < MOST_SPREADING_STEPS && transfer->left_residual > 2; step++) {
    PetscCall(VecAXPY(transfer->probability, 0.75, residual));
    TransferNoteAdvance(transfer);
    PetscCall(MeasureLeft(transfer, scale, residual));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode TransferImproveLeft(Transfer *transfer, double tolerance) {
  Vec scale, left;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(transfer->matrix, &scale, &left));
  PetscCall(SpreadProbability(transfer, scale, left));
  if (transfer->left_residual > worth_solving * tolerance) {
    PetscCall(VecPointwiseDivide(left, transfer->probability, scale));
    PetscCall(FilterEigenvector(transfer, scale, tolerance, left));
    PetscCall(MakePositive(left, 0));
    PetscCall(VecPointwiseMult(transfer->probability, left, scale));
    PetscCall(SpreadProbability(transfer, scale, left));
  }
  PetscCall(VecDestroy(&scale));
  PetscCall(VecDestroy(&left));
  PetscFunctionReturn(0);
}
