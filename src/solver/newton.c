/* Newton's method on ln Lambda(s) = 0, whose step is ln Lambda / (a <R>). That function is convex
 * and falls, so any start will do. Each step solves the eigenproblems only as well as it needs. */
#include "eigenproblem.h"
#include "phason/base/log_events.h"

enum { MOST_STEPS = 200, MOST_SWEEPS = 20000 };

/* Power steps serve until ln Lambda is this small, on a matrix with enough rows to gain by it. */
static const double near_log_eigenvalue = 1e-4;
enum { LEAST_APPROACH_STEPS = 3, MOST_APPROACH_STEPS = 8, LEAST_APPROACH_ROWS = 10000 };

/* SLEPc gets a matrix whose row sums' logarithms differ by no more than this. */
static const double balanced_spread = 3;

static const double loosest_tolerance = 1e-2;

/* The goals are for the worst row, and SLEPc's tolerance is for a typical one. */
static const double typical_to_worst = 1e-2;

/* From a prediction the error is smooth, so the first steps count on less of a difference. */
static const double smooth_to_worst = 1e-1;
enum { SMOOTH_STEPS = 3 };

static PetscErrorCode NoteLogSum(const Row *row, void *log_sums) {
  ((double *)log_sums)[row->index] = row->log_sum;
  return 0;
}

static PetscErrorCode FindRange(Vec log_sums, double *lowest, double *highest) {
  PetscFunctionBeginUser;
  PetscCall(VecMin(log_sums, NULL, lowest));
  PetscCall(VecMax(log_sums, NULL, highest));
  PetscFunctionReturn(0);
}

/* Damped power steps on logarithms, ln r_i += 0.7 ln sum_j T_ij, which work on weights of any
 * range. */
static PetscErrorCode Balance(Eigenproblem *problem, Vec log_sums) {
  double lowest, highest, *entries;

  PetscFunctionBeginUser;
  for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    PetscCall(VecGetArrayWrite(log_sums, &entries));
    PetscCall(TransferMatrixVisitRows(&problem->matrix, NoteLogSum, entries));
    PetscCall(VecRestoreArrayWrite(log_sums, &entries));
    PetscCall(FindRange(log_sums, &lowest, &highest));
    if (highest - lowest <= balanced_spread) PetscFunctionReturn(0);
    PetscCall(EigenproblemRescale(problem, 0.7, log_sums));
    PetscCall(EigenproblemCountProducts(problem, 1));
  }
  problem->diverged = DIVERGED_BALANCE;
  PetscFunctionReturn(0);
}

/* Sets the matrix to the weights at the present s, up to a common factor. */
static PetscErrorCode AssembleBalanced(Eigenproblem *problem) {
  double lowest, highest;
  Vec sums;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(problem->probability, &sums));
  PetscCall(EigenproblemAssemble(problem, 0, sums));
  PetscCall(FindRange(sums, &lowest, &highest));
  if (!(highest - lowest <= balanced_spread)) {
    PetscCall(Balance(problem, sums));
    PetscCall(EigenproblemAssemble(problem, 0, sums));
    PetscCall(FindRange(sums, &lowest, &highest));
  }
  PetscCall(VecShift(sums, -highest));
  PetscCall(VecExp(sums));
  PetscCall(MatDiagonalScale(problem->matrix.mat, sums, NULL));
  PetscCall(VecDestroy(&sums));
  PetscFunctionReturn(0);
}

typedef struct {
  const double *probability;
  int count;
  double sums[OBSERVABLES + 1]; /* the last is for ln Lambda */
} Averaging;

static PetscErrorCode AddRow(const Row *row, void *context) {
  Averaging *averaging = context;
  const double probability = averaging->probability[row->index];
  const int count = averaging->count;
  double *restrict sums = averaging->sums, observables[OBSERVABLES];

  sums[OBSERVABLES] += probability * row->log_sum;
  for (const Entry *entry = row->entries; entry < row->entries + row->count; entry++) {
    const double weight = probability * entry->probability;
    PathObservables(entry->path, row->frame, count, observables);
    for (int k = 0; k < count; k++) sums[k] += weight * observables[k];
  }
  return 0;
}

/* <O> = sum_i P_i sum_k p_k O_k over the rows i and their paths k, and ln Lambda is the mean of
 * ln sum_j T_ij. The error of the latter is about the product of the two eigenvectors' errors. */
PetscErrorCode ComputeMeans(Eigenproblem *problem) {
  const TransferMatrix *matrix = &problem->matrix;
  Averaging averaging = {.count = ObservableCount(matrix->shape)};

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(problem->probability, &averaging.probability));
  LOGGED_CALL(EVENT_AVERAGE, TransferMatrixVisitRows(matrix, AddRow, &averaging));
  PetscCall(VecRestoreArrayRead(problem->probability, &averaging.probability));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, averaging.sums, OBSERVABLES + 1, MPI_DOUBLE, MPI_SUM,
                             matrix->graph->comm));
  problem->result.log_eigenvalue = averaging.sums[OBSERVABLES];
  /* What a remaining mirror reverses has the mean 0. */
  for (int k = 0; k < OBSERVABLES; k++)
    problem->result.means[k] =
        ObservableSign(matrix->unfolding.unbroken, k) < 0 ? 0 : averaging.sums[k];
  PetscFunctionReturn(0);
}

/* Solves the eigenproblems at the present s. *usable says whether the means give a Newton step. */
static PetscErrorCode Evaluate(Eigenproblem *problem, double right_tolerance, double left_tolerance,
                               bool *usable) {
  PetscFunctionBeginUser;
  *usable = false;
  PetscCall(AssembleBalanced(problem));
  if (!problem->diverged) PetscCall(ImproveRightEigenvector(problem, right_tolerance));
  if (problem->diverged || problem->result.right_residual > balanced_spread) PetscFunctionReturn(0);
  PetscCall(ImproveLeftEigenvector(problem, left_tolerance));
  PetscCall(ComputeMeans(problem));
  *usable = !problem->diverged && MeanVolume(problem) > 0;
  PetscFunctionReturn(0);
}

/* ln Lambda, and minus its slope, at one s. */
typedef struct {
  double s, log_eigenvalue, volume;
} Point;

/* Halley's step d / (1 - d (ln Lambda)'' / (2 a <R>)), with d Newton's step and the curvature from
 * the point before, where that is a modest correction. */
static double NextS(const Point *now, const Point *before) {
  const double step = now->log_eigenvalue / now->volume;
  if (before->volume == 0 || before->s == now->s) return now->s + step;
  const double curvature = (before->volume - now->volume) / (now->s - before->s);
  const double correction = step * curvature / (2 * now->volume);
  return now->s + (curvature > 0 && fabs(correction) < 0.3 ? step / (1 - correction) : step);
}

/* Good predictions of both eigenvectors give a Newton step with no matrix at all. */
static PetscErrorCode CorrectPrediction(Eigenproblem *problem) {
  double sum;

  PetscFunctionBeginUser;
  PetscCall(VecSum(problem->probability, &sum));
  PetscCall(VecScale(problem->probability, 1 / sum));
  PetscCall(ComputeMeans(problem));
  const double miss = problem->result.log_eigenvalue;
  if (!(MeanVolume(problem) > 0 && fabs(miss) < loosest_tolerance)) PetscFunctionReturn(0);
  problem->matrix.s += miss / MeanVolume(problem);
  problem->state.tolerance = 1e-1 * miss * miss;
  PetscFunctionReturn(0);
}

/* While s is far off, each change of it spoils the eigenvectors again. So a large problem first
 * alternates a few power steps with Newton's, and s and the eigenvectors converge together. */
static PetscErrorCode Approach(Eigenproblem *problem) {
  SolverState *state = &problem->state;
  bool usable = true, near = false;

  PetscFunctionBeginUser;
  if (TransferMatrixRows(&problem->matrix) < LEAST_APPROACH_ROWS || state->task != TASK_NONE ||
      problem->diverged)
    PetscFunctionReturn(0);
  while (state->newton_steps < (near ? LEAST_APPROACH_STEPS : MOST_APPROACH_STEPS)) {
    PetscCall(Evaluate(problem, POWER_STEPS, POWER_STEPS, &usable));
    if (!usable) break;
    problem->matrix.s += problem->result.log_eigenvalue / MeanVolume(problem);
    near = fabs(problem->result.log_eigenvalue) < near_log_eigenvalue;
    state->newton_steps++;
  }
  if (usable && near) state->tolerance = near_log_eigenvalue;
  PetscFunctionReturn(0);
}

PetscErrorCode NewtonSolve(Eigenproblem *problem, double right_goal, double left_goal) {
  int64_t *steps = &problem->state.newton_steps;
  Point before = {0};
  bool usable;

  PetscFunctionBeginUser;
  if (problem->state.tolerance == 1)
    PetscCall((problem->warm_started ? CorrectPrediction : Approach)(problem));
  for (; *steps < MOST_STEPS && !problem->diverged; ++*steps) {
    const double tolerance = PetscMin(problem->state.tolerance / 4, loosest_tolerance);
    const double margin =
        problem->warm_started && *steps < SMOOTH_STEPS ? smooth_to_worst : typical_to_worst;
    PetscCall(Evaluate(problem, PetscMax(tolerance, margin * right_goal),
                       PetscMax(tolerance, margin * left_goal), &usable));
    PetscCall(EigenproblemEndTask(problem));
    problem->state.tolerance = tolerance;
    const Point now = {problem->matrix.s, problem->result.log_eigenvalue, MeanVolume(problem)};
    PetscCall(PetscInfo(problem->matrix.mat,
                        "s %.15g, ln Lambda %.1e, residuals %.1e %.1e, products %g\n", now.s,
                        now.log_eigenvalue, problem->result.right_residual,
                        problem->result.left_residual, (double)problem->state.products));
    if (!usable) continue;
    if (fabs(now.log_eigenvalue) <= right_goal && problem->result.right_residual <= right_goal &&
        problem->result.left_residual <= left_goal)
      PetscFunctionReturn(0);
    problem->matrix.s = NextS(&now, &before);
    before = now;
    /* The next ln Lambda will be below the square of this one, and would undo any greater accuracy.
     */
    problem->state.tolerance = PetscMin(tolerance, 1e-1 * now.log_eigenvalue * now.log_eigenvalue);
  }
  if (!problem->diverged) problem->diverged = DIVERGED_EIGENVECTOR;
  PetscFunctionReturn(0);
}
