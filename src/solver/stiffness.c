/* The stiffnesses, from the long-run variance of h = H - A R along each axis. If x solves Poisson's
 * equation for the Markov chain,
 *
 *     (1 - T) x = b,    b_i = the mean of h over the paths of row i,
 *
 * then the increments h + x_j - x_i have mean 0 in every row, so they are uncorrelated, and the
 * variance that a step adds is their mean square. The residuals give a bound on its error. */
#include "direct/gth.h"
#include "krylov.h"
#include "phason/base/log_events.h"

/* The most that the residuals may move a mean, and a variance, relative to its size. */
static const double mean_tolerance = 1e-8, variance_tolerance = 1e-7;

/* An increment below this, relative to a step, is 0. */
static const double negligible = 1e-8;

/* The relative error of an observable that was summed along a path. */
static const double path_rounding = 16 * PETSC_MACHINE_EPSILON;

/* A variance below this, relative to a step's square, is that of a nearly frozen strain. */
static const double frozen = 1e-5;

/* h: an observable, less `rate` times the rise, which makes its mean 0. */
typedef struct {
  int axis; /* of the shift, or -1 for a mixture of the tiles */
  double rate;
  double size; /* a natural unit: how much a typical path could carry */
  int kinds;   /* in the mixture */
} Centred;

typedef struct {
  Centred observable;
  unsigned odd_axes; /* the mirrors of these axes reverse the observable */
  const double *probability;
  const double *solution; /* x */
  double *source;         /* b */
  /* Only with elimination; see SolveByElimination. */
  const double *gauge, *accumulated;
  double *magnitude;
  struct {
    double squares, error_bound; /* the variance, and with elimination a bound on its error */
    double deviations, weights;  /* what an error in x, and its square, add to the variance */
  } sums;
  struct {
    double increment, residual, solution;
  } largest;
} Variance;

/* No small whole numbers of tiles give the same sum. */
static double TileMixture(int kind) { return 1 / (kind + PETSC_PI); }

static double CentredValue(const Centred *observable, const Row *row, const Path *path) {
  const int axis = observable->axis;
  double value = -observable->rate * path->reals[OBSERVABLE_RISE], all[OBSERVABLES];
  if (axis >= 0) return value + MirrorSign(row->frame, axis) * path->reals[OBSERVABLE_SHIFT + axis];
  PathObservables(path, 0, OBSERVABLE_TILES + observable->kinds, all);
  for (int kind = 0; kind < observable->kinds; kind++)
    value += TileMixture(kind) * all[OBSERVABLE_TILES + kind];
  return value;
}

/* x_j, as the entry's row sees it. */
static double SignedColumnValue(const Variance *self, const double *x, const Entry *entry) {
  return entry->mirror & self->odd_axes ? -x[entry->column] : x[entry->column];
}

/* A gauge changes no sum around a cycle. What it leaves of an entry's shift is such a sum. */
static double GaugedValue(const Variance *self, const Row *row, const Entry *entry) {
  const double *gauge = self->gauge;
  double value = CentredValue(&self->observable, row, entry->path);
  if (!gauge) return value;
  value += SignedColumnValue(self, gauge, entry) - gauge[row->index];
  return fabs(value) <= 1e-3 * negligible * self->observable.size ? 0 : value;
}

static PetscErrorCode NoteSource(const Row *row, void *context) {
  Variance *self = context;
  double mean = 0, magnitude = 0;
  for (const Entry *entry = row->entries; entry < row->entries + row->count; entry++) {
    const double value = GaugedValue(self, row, entry);
    mean += entry->probability * value;
    if (value != 0 || !self->gauge)
      magnitude += entry->probability * (fabs(value) + self->observable.size);
  }
  self->source[row->index] = mean;
  if (self->magnitude) self->magnitude[row->index] = magnitude;
  return 0;
}

/* What rounding adds to an increment. Unless mirrors can reverse it, whatever lies ahead of
 * both of an entry's ends drops out. */
static double IncrementError(const Variance *self, const Row *row, const Entry *entry) {
  const double *accumulated = self->accumulated, *x = self->solution;
  const double behind = self->odd_axes ? -accumulated[row->index] : accumulated[row->index];
  return path_rounding * (self->observable.size + fabs(accumulated[entry->column] - behind)) +
         PETSC_MACHINE_EPSILON * (fabs(x[entry->column]) + fabs(x[row->index]));
}

/* The increments h + x(column) - x(row) have mean 0 in each row, but for the residual. Taking their
 * variance about the actual mean, by West's update, has no cancellation however small it is. */
static PetscErrorCode AddVariance(const Row *row, void *context) {
  Variance *self = context;
  const double *x = self->solution;
  double total = 0, mean = 0, mean_error = 0;

  for (int k = 0; k < row->count; k++) {
    const Entry *entry = &row->entries[k];
    const double increment =
        GaugedValue(self, row, entry) + SignedColumnValue(self, x, entry) - x[row->index];
    self->largest.increment = PetscMax(self->largest.increment, fabs(increment));
    if (entry->probability == 0) continue;
    const double deviation = increment - mean,
                 part = entry->probability / (total + entry->probability);
    const double weight = self->probability[row->index] * total * part;
    self->sums.squares += weight * deviation * deviation;
    self->sums.deviations += weight * fabs(deviation);
    self->sums.weights += weight;
    if (self->accumulated) {
      const double error = IncrementError(self, row, entry), both = error + mean_error;
      self->sums.error_bound += weight * both * (2 * fabs(deviation) + both);
      mean_error += part * (error - mean_error);
    }
    mean = total > 0 ? mean + part * deviation : increment;
    total += entry->probability;
  }
  self->largest.residual = PetscMax(self->largest.residual, fabs(mean));
  self->largest.solution = PetscMax(self->largest.solution, fabs(x[row->index]));
  return 0;
}

static PetscErrorCode SumVariance(Eigenproblem *problem, Vec solution, Variance *self) {
  MPI_Comm comm = problem->matrix.graph->comm;
  Vec columns = NULL;

  PetscFunctionBeginUser;
  PetscCall(TransferMatrixGetColumns(&problem->matrix, solution, &columns));
  PetscCall(VecGetArrayRead(columns, &self->solution));
  PetscCall(VecGetArrayRead(problem->probability, &self->probability));
  LOGGED_CALL(EVENT_VARIANCE, TransferMatrixVisitRows(&problem->matrix, AddVariance, self));
  PetscCall(VecRestoreArrayRead(problem->probability, &self->probability));
  PetscCall(VecRestoreArrayRead(columns, &self->solution));
  PetscCall(VecDestroy(&columns));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &self->sums, 4, MPI_DOUBLE, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &self->largest, 3, MPI_DOUBLE, MPI_MAX, comm));
  PetscFunctionReturn(0);
}

static PetscErrorCode FindSource(Eigenproblem *problem, Vec source, Variance *self) {
  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(source, &self->source));
  LOGGED_CALL(EVENT_VARIANCE, TransferMatrixVisitRows(&problem->matrix, NoteSource, self));
  PetscCall(VecRestoreArrayWrite(source, &self->source));
  PetscFunctionReturn(0);
}

/* Rounding adds up along a walk as the observable's magnitude does. Solving for that magnitude,
 * with no signs, gives how much has accumulated at each row. */
static PetscErrorCode SolveByElimination(Eigenproblem *problem, Variance *self) {
  Vec solution, magnitude, gauge = NULL, accumulated = NULL;

  PetscFunctionBeginUser;
  if (self->odd_axes || !problem->gth->singular)
    PetscCall(GthFactor(problem, self->odd_axes, problem->gth));
  if (!problem->gth->usable) {
    problem->diverged = DIVERGED_STIFFNESS;
    PetscFunctionReturn(0);
  }
  PetscCall(MatCreateVecs(problem->matrix.mat, &solution, &magnitude));
  if (self->odd_axes) {
    PetscCall(GaugeFind(problem, self->observable.axis, &gauge));
    PetscCall(VecGetArrayRead(gauge, &self->gauge));
  }
  PetscCall(VecGetArrayWrite(magnitude, &self->magnitude));
  PetscCall(FindSource(problem, solution, self));
  PetscCall(VecRestoreArrayWrite(magnitude, &self->magnitude));
  PetscCall(GthSolve(problem->gth, false, solution, solution));
  PetscCall(GthSolve(problem->gth, true, magnitude, magnitude));
  PetscCall(TransferMatrixGetColumns(&problem->matrix, magnitude, &accumulated));
  PetscCall(VecGetArrayRead(accumulated, &self->accumulated));
  PetscCall(SumVariance(problem, solution, self));
  PetscCall(VecRestoreArrayRead(accumulated, &self->accumulated));
  if (self->odd_axes) PetscCall(VecRestoreArrayRead(gauge, &self->gauge));
  PetscCall(VecDestroy(&solution));
  PetscCall(VecDestroy(&magnitude));
  PetscCall(VecDestroy(&gauge));
  PetscCall(VecDestroy(&accumulated));
  PetscFunctionReturn(0);
}

/* Finds x, and sums the variance. *assembled holds the odd axes that the matrix has, or -1. */
static PetscErrorCode SolvePoisson(Eigenproblem *problem, double tolerance, int *assembled,
                                   Variance *self) {
  const int axis = self->observable.axis, which = axis < 0 ? KEPT_TILES : KEPT_AXIS + axis;
  bool guessed = false;
  Vec source, solution;

  PetscFunctionBeginUser;
  if (problem->gth) PetscFunctionReturn(SolveByElimination(problem, self));
  PetscCall(MatCreateVecs(problem->matrix.mat, &solution, &source));
  if (*assembled != (int)self->odd_axes)
    PetscCall(EigenproblemAssemble(problem, self->odd_axes, NULL));
  *assembled = (int)self->odd_axes;
  PetscCall(FindSource(problem, source, self));
  if (problem->warm_started)
    PetscCall(WarmStartPredict(problem->warm_start, which, solution, &guessed));
  PetscCall(LinearSolve(problem, !self->odd_axes, guessed, tolerance, source, solution));
  if (problem->warm_start) PetscCall(WarmStartRecord(problem->warm_start, which, solution));
  PetscCall(VecDestroy(&source));
  PetscCall(SumVariance(problem, solution, self));
  PetscCall(VecDestroy(&solution));
  PetscFunctionReturn(0);
}

/* How much the system magnifies a residual. It is huge where two families of tilings are nearly
 * equal in free energy and hardly mix. */
static double Magnification(const Variance *self) {
  return 1 + self->largest.solution / self->observable.size;
}

static bool MeanIsSure(const Eigenproblem *problem, const Variance *self) {
  const double residual = problem->result.right_residual + problem->result.left_residual +
                          fabs(problem->result.log_eigenvalue) + PETSC_MACHINE_EPSILON;
  return residual * Magnification(self) <= mean_tolerance;
}

/* A variance of 0 shows on every edge, whatever its weight. That tells it from a tiny one. */
static bool IsRigid(const Variance *self) {
  return self->largest.increment <= negligible * self->observable.size;
}

/* A slow mode that the source hardly touches does not show in the solution, yet can hold much of a
 * tiny variance. So a source that touches every mode then gives the magnification. */
static PetscErrorCode BoundMagnification(Eigenproblem *problem, Variance *self) {
  const double size = self->observable.size;
  const double unseen = size * (self->largest.residual + PETSC_MACHINE_EPSILON * size);
  double magnification;

  PetscFunctionBeginUser;
  if (problem->gth || problem->diverged || IsRigid(self) ||
      self->sums.squares >= PetscMin(unseen / variance_tolerance, frozen * size * size))
    PetscFunctionReturn(0);
  PetscCall(LinearMagnification(problem, !self->odd_axes, &magnification));
  self->largest.solution = PetscMax(self->largest.solution, size * magnification);
  PetscFunctionReturn(0);
}

/* C = <R> / (a variance). Sets `diverged` if that, or the mean, is not certain enough. */
static double Stiffness(Eigenproblem *problem, const Variance *self) {
  const double error = 2 * Magnification(self) * self->largest.residual;
  const double error_bound = problem->gth
                                 ? self->sums.error_bound
                                 : error * (2 * self->sums.deviations + error * self->sums.weights);
  const double variance = self->sums.squares;

  (void)PetscInfo(problem->matrix.mat, "variance %.9e, error bound %.1e, magnification %.1e\n",
                  variance, error_bound, Magnification(self));
  if (!problem->gth && !MeanIsSure(problem, self)) problem->diverged = DIVERGED_DEGENERATE;
  if (IsRigid(self)) return INFINITY;
  if (!problem->diverged && !(error_bound <= variance_tolerance * variance && variance > 1e-180))
    problem->diverged = DIVERGED_STIFFNESS;
  return 1 / ComplianceOfVariance(problem->matrix.shape, variance,
                                  problem->result.means[OBSERVABLE_RISE]);
}

/* A field can bring tilings of one strain, but of different tiles, to nearly one free energy. */
static PetscErrorCode CheckTileDensities(Eigenproblem *problem, int *assembled) {
  Variance variance = {.observable = {.axis = -1, .kinds = problem->matrix.shape->kinds}};
  bool field = false;

  PetscFunctionBeginUser;
  for (int i = 0; i < TILING_MAX_AXES; i++) field = field || problem->matrix.field.mu[i] != 0;
  for (int kind = 0; kind < TILING_MAX_KINDS; kind++) {
    field = field || problem->matrix.field.tile_energy[kind] != 0;
    variance.observable.size += TileMixture(kind) * problem->result.means[OBSERVABLE_TILES + kind];
  }
  if (!field || variance.observable.size == 0) PetscFunctionReturn(0);
  variance.observable.rate = variance.observable.size / problem->result.means[OBSERVABLE_RISE];
  PetscCall(SolvePoisson(problem, 1e-8, assembled, &variance));
  if (!MeanIsSure(problem, &variance) ||
      !(variance.largest.residual <= 1e-4 * variance.observable.size))
    problem->diverged = DIVERGED_DEGENERATE;
  PetscFunctionReturn(0);
}

PetscErrorCode ComputeStiffnesses(Eigenproblem *problem, double tolerance) {
  Result *result = &problem->result;
  const double rise = result->means[OBSERVABLE_RISE];
  int assembled = -1;

  PetscFunctionBeginUser;
  if (!problem->state.axes_done) result->stiffness_residual = 0;
  for (; problem->state.axes_done < problem->matrix.shape->axes && !problem->diverged;
       problem->state.axes_done++) {
    const int axis = (int)problem->state.axes_done;
    Variance variance = {
        .observable = {axis, result->means[OBSERVABLE_SHIFT + axis] / rise, rise, 0},
        .odd_axes = problem->matrix.unfolding.unbroken & 1U << axis};
    PetscCall(SolvePoisson(problem, tolerance, &assembled, &variance));
    PetscCall(BoundMagnification(problem, &variance));
    result->stiffness[axis] = Stiffness(problem, &variance);
    result->stiffness_residual =
        PetscMax(result->stiffness_residual, variance.largest.residual / rise);
  }
  if (!problem->diverged && !problem->gth) PetscCall(CheckTileDensities(problem, &assembled));
  PetscFunctionReturn(0);
}
