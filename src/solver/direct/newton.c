/* Solves a small matrix by elimination, where the Krylov solvers have failed.
 *
 * The transition probabilities are exactly those of weights that are off by each row's log sum, and
 * by rounding. The factors add nothing to that, so the error of a row's probability is that of a
 * weight, times the length of the walks over which it adds up. */
#include "gth.h"

#if PETSC_VERSION_LT(3, 20, 0)
#define VecFilter VecChop
#endif

enum { MOST_STEPS = 40 };

/* The most that one round changes ln r by, so that no entry underflows on the way. */
static const double longest_step = 30;

/* The most that the weights' errors may move any row's probability, relative to itself. */
static const double probability_tolerance = 1e-8, stiffness_tolerance = 1e-7;

/* Beyond this, the errors could hide a whole family of tilings. */
static const double largest_perturbation = 0.1;

/* Whoever limits the Krylov solvers wants to hear that they fell short. */
static PetscErrorCode IsAllowed(const Eigenproblem *problem, bool *allowed) {
  static const char *const limits[] = {"-eps_max_it", "-ksp_max_it", "-ksp_rtol"};

  PetscFunctionBeginUser;
  *allowed = problem->diverged != DIVERGED_RANGE &&
             TransferMatrixRows(&problem->matrix) <= DIRECT_MOST_ROWS;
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
  double largest[2]; /* log sum, and sum of the magnitudes of the terms in a likely ln w */
  Couplings couplings;
} Residuals;

static PetscErrorCode NoteResidual(const Row *row, void *context) {
  Residuals *residuals = context;
  double rise = 0, size = 0, observables[OBSERVABLES];
  for (const Entry *entry = row->entries; entry < row->entries + row->count; entry++) {
    PathObservables(entry->path, 0, residuals->couplings.count, observables);
    rise += entry->probability * observables[OBSERVABLE_RISE];
    size += entry->probability * LogWeightMagnitude(&residuals->couplings, observables);
  }
  residuals->rest[row->index] = row->log_sum - residuals->rate * rise;
  residuals->largest[0] = PetscMax(residuals->largest[0], fabs(row->log_sum));
  residuals->largest[1] = PetscMax(residuals->largest[1], size);
  return 0;
}

/* Sets the right residual, the right-hand side for Newton's step, and a log sum's rounding. */
static PetscErrorCode Measure(Eigenproblem *problem, Vec rest, double *rounding) {
  const TransferMatrix *matrix = &problem->matrix;
  Residuals residuals = {.rate = problem->result.log_eigenvalue /
                                 problem->result.means[OBSERVABLE_RISE],
                         .couplings = CouplingsCreate(matrix->shape, &matrix->field, matrix->s, 0)};
  double log_right;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(rest, &residuals.rest));
  PetscCall(TransferMatrixVisitRows(&problem->matrix, NoteResidual, &residuals));
  PetscCall(VecRestoreArrayWrite(rest, &residuals.rest));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, residuals.largest, 2, MPI_DOUBLE, MPI_MAX,
                             problem->matrix.graph->comm));
  PetscCall(VecNorm(problem->matrix.log_right, NORM_INFINITY, &log_right));
  problem->result.right_residual = 2 * residuals.largest[0];
  *rounding = PETSC_MACHINE_EPSILON * (1 + residuals.largest[1] + log_right);
  PetscFunctionReturn(0);
}

/* Newton's method on s and ln r together, until the right residual is below `goal`, or
 * down to rounding. *error is then that of a log weight, NaN if rounding steers the steps, and
 * infinite if they fail otherwise. */
static PetscErrorCode Converge(Eigenproblem *problem, double goal, Vec work, double *error) {
  double rounding = 0, step;

  PetscFunctionBeginUser;
  *error = INFINITY;
  for (int round = 0; round < MOST_STEPS; round++) {
    PetscCall(GthFactor(problem, 0, problem->gth));
    if (!problem->gth->usable) break;
    PetscCall(ComputeMeans(problem));
    PetscCall(Measure(problem, work, &rounding));
    PetscCall(PetscInfo(problem->matrix.mat,
                        "s %.15g, residual %.1e, rounding %.1e, %d in factors\n", problem->matrix.s,
                        problem->result.right_residual, rounding,
                        problem->gth->ordering.start[problem->gth->ordering.rows]));
    if (!(MeanVolume(problem) > 0)) break;
    if (problem->result.right_residual <= PetscMax(goal, 4 * rounding)) {
      *error = problem->result.right_residual / 2 + rounding;
      break;
    }
    PetscCall(VecFilter(work, rounding)); /* noise would only steer the slowest modes */
    PetscCall(GthSolve(problem->gth, false, work, work));
    PetscCall(VecNorm(work, NORM_INFINITY, &step));
    if (problem->result.right_residual <= rounding / probability_tolerance &&
        !(step <= longest_step)) {
      problem->diverged = DIVERGED_DEGENERATE;
      *error = NAN;
    }
    if (!isfinite(step) || isnan(*error)) break;
    problem->matrix.s += problem->result.log_eigenvalue / MeanVolume(problem);
    PetscCall(EigenproblemRescale(problem, PetscMin(1, longest_step / step), work));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode FindStiffnesses(Eigenproblem *problem) {
  problem->state.axes_done = 0;
  return ComputeStiffnesses(problem, 0);
}

static PetscErrorCode Refactor(Eigenproblem *problem) {
  PetscFunctionBeginUser;
  PetscCall(GthFactor(problem, 0, problem->gth));
  if (!problem->gth->usable) problem->diverged = DIVERGED_DEGENERATE;
  PetscCall(ComputeMeans(problem));
  PetscFunctionReturn(0);
}

static bool Agree(double first, double second, double unit, double limit) {
  return first == second || fabs(first - second) <= limit * unit;
}

/* Strains are compared absolutely, and stiffnesses and densities relatively. */
static bool ResultsAgree(const TilingShape *shape, const Result *first, const Result *second) {
  bool agree = true;
  for (int i = 0; i < shape->axes; i++) {
    const double c = first->stiffness[i], d = second->stiffness[i];
    agree = agree && Agree(c, d, PetscMin(c, d), stiffness_tolerance);
  }
  for (int k = OBSERVABLE_SHIFT; k < ObservableCount(shape); k++) {
    const double a = first->means[k] / first->means[OBSERVABLE_RISE];
    const double b = second->means[k] / second->means[OBSERVABLE_RISE];
    agree = agree && (k < OBSERVABLE_FIRST_COUNT ? Agree(a, b, 1, probability_tolerance)
                                                 : Agree(a, b, fabs(a), stiffness_tolerance));
  }
  return agree;
}

/* Gives the results for a changed ln r. Then it puts back all but the stiffnesses. */
static PetscErrorCode Perturb(Eigenproblem *problem, double factor, Vec change, Result *perturbed) {
  Vec kept;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(change, &kept));
  PetscCall(VecCopy(problem->matrix.log_right, kept));
  PetscCall(EigenproblemRescale(problem, factor, change));
  PetscCall(Refactor(problem));
  if (!problem->diverged) PetscCall(FindStiffnesses(problem));
  *perturbed = problem->result;
  PetscCall(VecCopy(kept, problem->matrix.log_right));
  PetscCall(VecDestroy(&kept));
  PetscCall(Refactor(problem));
  PetscFunctionReturn(0);
}

/* Where the walks are long, the weights' errors can move probability from one family of tilings to
 * another. That is harmless if the families are alike, which moving that much on purpose shows. */
static PetscErrorCode FindTheRest(Eigenproblem *problem, double error, Vec walks) {
  Result perturbed = problem->result;
  double longest;

  PetscFunctionBeginUser;
  PetscCall(VecSet(walks, 1));
  PetscCall(GthSolve(problem->gth, false, walks, walks));
  PetscCall(VecMax(walks, NULL, &longest));
  PetscCall(PetscInfo(problem->matrix.mat, "error %.1e, longest walk %.1e\n", error, longest));
  const bool sensitive = error * (1 + longest) > probability_tolerance;
  if (!(error * longest <= largest_perturbation)) problem->diverged = DIVERGED_DEGENERATE;
  if (sensitive && !problem->diverged) PetscCall(Perturb(problem, 2 * error, walks, &perturbed));
  if (problem->diverged) {
    problem->diverged = DIVERGED_DEGENERATE;
    PetscFunctionReturn(0);
  }
  PetscCall(EigenproblemAssemble(problem, 0, NULL));
  PetscCall(TransferMatrixCountEntries(&problem->matrix, &problem->result.matrix_entries));
  PetscCall(MeasureLeftResidual(problem));
  PetscCall(FindStiffnesses(problem));
  if (sensitive && !problem->diverged &&
      !ResultsAgree(problem->matrix.shape, &problem->result, &perturbed))
    problem->diverged = DIVERGED_DEGENERATE;
  PetscFunctionReturn(0);
}

PetscErrorCode DirectSolve(Eigenproblem *problem, double goal, bool *decided) {
  const bool everything = problem->state.phase != PHASE_FREE_ENERGY;
  Saving *saving = problem->saving;
  Gth gth = {0};
  double error;
  bool allowed;
  Vec work;

  PetscFunctionBeginUser;
  *decided = false;
  PetscCall(IsAllowed(problem, &allowed));
  if (!allowed) PetscFunctionReturn(0);
  /* A checkpoint could not resume from these vectors. Those of a serial problem are never saved. */
  Saving stops_only = {.checkpoints = saving ? saving->checkpoints : NULL};
  if (!problem->matrix.graph->serial) problem->saving = &stops_only;
  problem->gth = &gth;
  PetscCall(TransferMatrixCreateVector(&problem->matrix, &work));
  PetscCall(Converge(problem, everything ? 0 : goal, work, &error));
  if (error <= goal && problem->result.right_residual <= goal) problem->diverged = DIVERGED_NOT;
  *decided = !problem->diverged || isnan(error);
  if (everything && !problem->diverged) PetscCall(FindTheRest(problem, error, work));
  PetscCall(VecDestroy(&work));
  PetscCall(GthDestroy(&gth));
  problem->gth = NULL;
  problem->saving = saving;
  PetscFunctionReturn(0);
}
