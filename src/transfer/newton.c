/* Newton's method on ln Lambda(s) = 0. That function is convex and falls, so any start will do. */
#include "transfer.h"

enum { MOST_ROUNDS = 200, MOST_SWEEPS = 20000 };

/* SLEPc gets a matrix whose row sums' logarithms differ by no more than this. */
static const double balanced_spread = 3;

static const double first_tolerance = 1e-3;

/* The goals are for the worst row, and SLEPc's tolerance is for a typical one. */
static const double typical_to_worst = 1e-2;

static PetscErrorCode NoteLogSum(const Row *row, void *log_sums) {
  ((double *)log_sums)[row->index] = row->log_sum;
  return 0;
}

static PetscErrorCode Bracket(Vec log_sums, double *lowest, double *highest) {
  PetscFunctionBeginUser;
  PetscCall(VecMin(log_sums, NULL, lowest));
  PetscCall(VecMax(log_sums, NULL, highest));
  PetscFunctionReturn(0);
}

/* Damped power steps on logarithms, which work on weights of any range. */
static PetscErrorCode Balance(Transfer *transfer, Vec log_sums) {
  double lowest, highest, *entries;

  PetscFunctionBeginUser;
  for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    PetscCall(VecGetArrayWrite(log_sums, &entries));
    PetscCall(TransferVisitRows(transfer, NoteLogSum, entries));
    PetscCall(VecRestoreArrayWrite(log_sums, &entries));
    PetscCall(Bracket(log_sums, &lowest, &highest));
    if (highest - lowest <= balanced_spread) PetscFunctionReturn(0);
    PetscCall(TransferShiftPotential(transfer, 0.7, log_sums));
    PetscCall(TransferTick(transfer, 1));
  }
  transfer->trouble = TROUBLE_BALANCE;
  PetscFunctionReturn(0);
}

/* Sets the matrix to the weights at the present s, up to a common factor. */
static PetscErrorCode FillBalanced(Transfer *transfer) {
  double highest;
  Vec sums;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(transfer->probability, &sums));
  PetscCall(Balance(transfer, sums));
  PetscCall(TransferFill(transfer, 0, sums));
  PetscCall(VecMax(sums, NULL, &highest));
  PetscCall(VecShift(sums, -highest));
  PetscCall(VecExp(sums));
  PetscCall(MatDiagonalScale(transfer->matrix, sums, NULL));
  PetscCall(VecDestroy(&sums));
  PetscFunctionReturn(0);
}

typedef struct {
  const double *probability;
  int kinds;
  Means sums;
} Averaging;

static PetscErrorCode AddRow(const Row *row, void *context) {
  Averaging *averaging = context;
  const double probability = averaging->probability[row->index];
  Means sums = averaging->sums;

  sums.log_eigenvalue += probability * row->log_sum;
  for (int k = 0; k < row->count; k++) {
    const ChainEdge *edge = row->entries[k].edge;
    const double weight = probability * row->entries[k].share;
    sums.rise += weight * edge->rise;
    for (int i = 0; i < TILING_MAX_AXES; i++)
      sums.shift[i] += weight * MirrorSign(row->frame, i) * edge->shift[i];
    for (int kind = 0; kind < averaging->kinds; kind++)
      sums.tiles[kind] += weight * edge->tiles[kind];
  }
  averaging->sums = sums;
  return 0;
}

/* The error of ln Lambda is of the order of the product of the two eigenvectors' errors. */
static PetscErrorCode Average(Transfer *transfer) {
  Averaging averaging = {.kinds = transfer->shape->kinds};

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(transfer->probability, &averaging.probability));
  PetscCall(TransferVisitRows(transfer, AddRow, &averaging));
  PetscCall(VecRestoreArrayRead(transfer->probability, &averaging.probability));
  PetscCallMPI(MPI_Allreduce(&averaging.sums, &transfer->means, sizeof(Means) / sizeof(double),
                             MPI_DOUBLE, MPI_SUM, transfer->chain->comm));
  for (int i = 0; i < TILING_MAX_AXES; i++)
    if (transfer->unfolding.unbroken >> i & 1) transfer->means.shift[i] = 0;
  PetscFunctionReturn(0);
}

/* Solves the eigenproblems at the present s. *usable says whether the means give a Newton step. */
static PetscErrorCode Evaluate(Transfer *transfer, double right_tolerance, double left_tolerance,
                               PetscBool *usable) {
  PetscFunctionBeginUser;
  *usable = PETSC_FALSE;
  PetscCall(FillBalanced(transfer));
  if (!transfer->trouble) PetscCall(TransferImproveRight(transfer, right_tolerance));
  if (transfer->trouble || transfer->right_residual > balanced_spread) PetscFunctionReturn(0);
  PetscCall(TransferImproveLeft(transfer, left_tolerance));
  PetscCall(Average(transfer));
  *usable = !transfer->trouble && transfer->means.rise > 0 ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(0);
}

PetscErrorCode TransferConverge(Transfer *transfer, double right_goal, double left_goal) {
  double tolerance = first_tolerance;
  PetscBool usable;

  PetscFunctionBeginUser;
  for (int round = 0; round < MOST_ROUNDS && !transfer->trouble; round++) {
    PetscCall(Evaluate(transfer, PetscMax(tolerance, typical_to_worst * right_goal),
                       PetscMax(tolerance, typical_to_worst * left_goal), &usable));
    const double miss = transfer->means.log_eigenvalue;
    PetscCall(PetscInfo(
        transfer->matrix, "s %.15g ln Lambda %.1e right %.1e left %.1e products %g\n", transfer->s,
        miss, transfer->right_residual, transfer->left_residual, (double)transfer->products));
    tolerance /= 4;
    if (!usable) continue;
    if (fabs(miss) <= right_goal && transfer->right_residual <= right_goal &&
        transfer->left_residual <= left_goal)
      PetscFunctionReturn(0);
    transfer->s += miss / (transfer->shape->area * transfer->means.rise);
    /* The next step will be about miss^2, and would undo any greater accuracy. */
    tolerance = PetscMin(tolerance, 1e-2 * miss * miss);
  }
  if (!transfer->trouble) transfer->trouble = TROUBLE_EIGENVECTOR;
  PetscFunctionReturn(0);
}
