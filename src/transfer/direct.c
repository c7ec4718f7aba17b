/* Solves a small matrix by elimination, where the Krylov solvers have failed.
 *
 * The shares are exactly those of weights that are off by each row's log sum, and by rounding. The
 * factors add nothing to that, so the error of every probability is that of a weight, times the
 * length of the walks over which it adds up. */
#include "factors.h"

enum { MOST_ROUNDS = 40 };

/* The most that one round changes the potential by, so that no share underflows on the way. */
static const double longest_step = 30;

/* The most that the weights' errors may move any row's probability, relative to itself. */
static const double probability_doubt = 1e-8, stiffness_doubt = 1e-7;

/* Beyond this, the errors could hide a whole family of tilings. */
static const double largest_disturbance = 0.1;

/* Whoever limits the Krylov solvers wants to hear that they fell short. */
static PetscErrorCode IsAllowed(const Transfer *transfer, bool *allowed) {
  static const char *const limits[] = {"-eps_max_it", "-ksp_max_it", "-ksp_rtol"};

  PetscFunctionBeginUser;
  *allowed = transfer->trouble != TROUBLE_RANGE &&
             transfer->chain->all_rows * transfer->unfolding.copies <= DIRECT_MOST_ROWS;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(limits); i++) {
    PetscBool given;
    PetscCall(PetscOptionsHasName(NULL, NULL, limits[i], &given));
    if (given) *allowed = false;
  }
  PetscFunctionReturn(0);
}

typedef struct {
  double rate; /* the log sum that a unit of rise accounts for */
  double *rest;
  double largest[2]; /* log sum, and sum of the terms in a likely entry's log weight */
  const Transfer *transfer;
} Misses;

static double LogWeightSize(const Transfer *transfer, const ChainEdge *edge) {
  double size = fabs(transfer->s * edge->rise);
  for (int i = 0; i < TILING_MAX_AXES; i++) size += fabs(transfer->field.mu[i] * edge->shift[i]);
  size *= transfer->shape->area;
  for (int k = 0; k < transfer->shape->kinds; k++)
    size += fabs(transfer->field.tile_energy[k] * ChainEdgeTiles(edge, k));
  return size;
}

static PetscErrorCode NoteMiss(const Row *row, void *context) {
  Misses *misses = context;
  double rise = 0, size = 0;
  for (const Entry *entry = row->entries; entry < row->entries + row->count; entry++) {
    rise += entry->share * entry->edge->rise;
    size += entry->share * LogWeightSize(misses->transfer, entry->edge);
  }
  misses->rest[row->index] = row->log_sum - misses->rate * rise;
  misses->largest[0] = PetscMax(misses->largest[0], fabs(row->log_sum));
  misses->largest[1] = PetscMax(misses->largest[1], size);
  return 0;
}

/* Sets the right residual, the right-hand side for Newton's step, and a log sum's rounding. */
static PetscErrorCode Measure(Transfer *transfer, Vec rest, double *rounding) {
  Misses misses = {.rate = transfer->means.log_eigenvalue / transfer->means.rise,
                   .transfer = transfer};
  double potential;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(rest, &misses.rest));
  PetscCall(TransferVisitRows(transfer, NoteMiss, &misses));
  PetscCall(VecRestoreArrayWrite(rest, &misses.rest));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, misses.largest, 2, MPI_DOUBLE, MPI_MAX, transfer->chain->comm));
  PetscCall(VecNorm(transfer->potential, NORM_INFINITY, &potential));
  transfer->right_residual = 2 * misses.largest[0];
  *rounding = PETSC_MACHINE_EPSILON * (1 + misses.largest[1] + potential);
  PetscFunctionReturn(0);
}

/* Newton's method on s and the potential together, until the right residual is below `goal`, or
 * down to rounding. *error is then that of a log weight, NaN if rounding steers the steps, and
 * infinite if they fail otherwise. */
static PetscErrorCode Converge(Transfer *transfer, double goal, Vec work, double *error) {
  const Means *means = &transfer->means;
  double rounding = 0, step;

  PetscFunctionBeginUser;
  *error = INFINITY;
  for (int round = 0; round < MOST_ROUNDS; round++) {
    PetscCall(FactorsUpdate(transfer, 0, transfer->factors));
    if (!transfer->factors->usable) break;
    PetscCall(TransferAverage(transfer));
    PetscCall(Measure(transfer, work, &rounding));
    PetscCall(PetscInfo(transfer->matrix, "s %.15g, residual %.1e, rounding %.1e, %d in factors\n",
                        transfer->s, transfer->right_residual, rounding,
                        transfer->factors->pattern.start[transfer->factors->pattern.rows]));
    if (!(means->rise > 0)) break;
    if (transfer->right_residual <= PetscMax(goal, 4 * rounding)) {
      *error = transfer->right_residual / 2 + rounding;
      break;
    }
    PetscCall(VecChop(work, rounding)); /* noise would only steer the slowest modes */
    PetscCall(FactorsSolve(transfer->factors, false, work, work));
    PetscCall(VecNorm(work, NORM_INFINITY, &step));
    if (transfer->right_residual <= rounding / probability_doubt && !(step <= longest_step)) {
      transfer->trouble = TROUBLE_DEGENERATE;
      *error = NAN;
    }
    if (!isfinite(step) || isnan(*error)) break;
    transfer->s += means->log_eigenvalue / (transfer->shape->area * means->rise);
    PetscCall(TransferShiftPotential(transfer, PetscMin(1, longest_step / step), work));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode FindStiffnesses(Transfer *transfer) {
  transfer->course.axes = 0;
  return TransferStiffnesses(transfer, 0);
}

static PetscErrorCode Refactor(Transfer *transfer) {
  PetscFunctionBeginUser;
  PetscCall(FactorsUpdate(transfer, 0, transfer->factors));
  if (!transfer->factors->usable) transfer->trouble = TROUBLE_DEGENERATE;
  PetscCall(TransferAverage(transfer));
  PetscFunctionReturn(0);
}

static bool Agree(double first, double second, double unit, double limit) {
  return first == second || fabs(first - second) <= limit * unit;
}

static bool ResultsAgree(const Transfer *first, const Transfer *second) {
  const Means *a = &first->means, *b = &second->means;
  bool agree = true;
  for (int i = 0; i < first->shape->axes; i++) {
    const double c = first->stiffnesses.stiffness[i], d = second->stiffnesses.stiffness[i];
    agree = agree && Agree(a->shift[i] / a->rise, b->shift[i] / b->rise, 1, probability_doubt) &&
            Agree(c, d, PetscMin(c, d), stiffness_doubt);
  }
  for (int k = 0; k < first->shape->kinds; k++)
    agree = agree && Agree(a->tiles[k] / a->rise, b->tiles[k] / b->rise,
                           fabs(a->tiles[k] / a->rise), stiffness_doubt);
  return agree;
}

/* Gives the results for a changed potential. Then it puts back all but the stiffnesses. */
static PetscErrorCode Disturb(Transfer *transfer, double factor, Vec change, Transfer *disturbed) {
  Vec kept;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(change, &kept));
  PetscCall(VecCopy(transfer->potential, kept));
  PetscCall(TransferShiftPotential(transfer, factor, change));
  PetscCall(Refactor(transfer));
  if (!transfer->trouble) PetscCall(FindStiffnesses(transfer));
  *disturbed = *transfer;
  PetscCall(VecCopy(kept, transfer->potential));
  PetscCall(VecDestroy(&kept));
  PetscCall(Refactor(transfer));
  PetscFunctionReturn(0);
}

/* Where the walks are long, the weights' errors can move probability from one family of tilings to
 * another. That is harmless if the families are alike, which moving that much on purpose shows. */
static PetscErrorCode FindTheRest(Transfer *transfer, double error, Vec walks) {
  Transfer disturbed = *transfer;
  double longest;

  PetscFunctionBeginUser;
  PetscCall(VecSet(walks, 1));
  PetscCall(FactorsSolve(transfer->factors, false, walks, walks));
  PetscCall(VecMax(walks, NULL, &longest));
  PetscCall(PetscInfo(transfer->matrix, "error %.1e, longest walk %.1e\n", error, longest));
  const bool sensitive = error * (1 + longest) > probability_doubt;
  if (!(error * longest <= largest_disturbance)) transfer->trouble = TROUBLE_DEGENERATE;
  if (sensitive && !transfer->trouble) PetscCall(Disturb(transfer, 2 * error, walks, &disturbed));
  if (transfer->trouble) {
    transfer->trouble = TROUBLE_DEGENERATE;
    PetscFunctionReturn(0);
  }
  PetscCall(TransferFill(transfer, 0, NULL));
  PetscCall(TransferCountEntries(transfer));
  PetscCall(TransferMeasureLeft(transfer));
  PetscCall(FindStiffnesses(transfer));
  if (sensitive && !transfer->trouble && !ResultsAgree(transfer, &disturbed))
    transfer->trouble = TROUBLE_DEGENERATE;
  PetscFunctionReturn(0);
}

PetscErrorCode TransferSolveDirectly(Transfer *transfer, double goal, bool *decided) {
  const bool everything = transfer->course.phase != PHASE_FREE_ENERGY;
  Saving *saving = transfer->saving;
  Factors factors = {0};
  double error;
  bool allowed;
  Vec work;

  PetscFunctionBeginUser;
  *decided = false;
  PetscCall(IsAllowed(transfer, &allowed));
  if (!allowed) PetscFunctionReturn(0);
  transfer->saving = NULL; /* a checkpoint could not resume this */
  transfer->factors = &factors;
  PetscCall(TransferCreateVector(transfer, &work));
  PetscCall(Converge(transfer, everything ? 0 : goal, work, &error));
  if (error <= goal && transfer->right_residual <= goal) transfer->trouble = TROUBLE_NONE;
  *decided = !transfer->trouble || isnan(error);
  if (everything && !transfer->trouble) PetscCall(FindTheRest(transfer, error, work));
  PetscCall(VecDestroy(&work));
  PetscCall(FactorsDestroy(&factors));
  transfer->factors = NULL;
  transfer->saving = saving;
  PetscFunctionReturn(0);
}
