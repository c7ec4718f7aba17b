/* Stiffnesses from the long-run variance of H - A R along each axis, and a bound on their error. */
#include "filter.h"

/* The most that the residuals may move a mean, and a variance, relative to its size. */
static const double mean_doubt = 1e-8, variance_doubt = 1e-7;

/* An increment below this, relative to a step, is 0. */
static const double negligible = 1e-8;

/* A sum of what an edge carries, less `rate` times its rise, which makes its mean 0. */
typedef struct {
  int axis; /* of the shift, or -1 for a mixture of the tiles */
  double rate;
  double size; /* a natural unit: how much a typical edge could carry */
  int kinds;   /* in the mixture */
} Observable;

typedef struct {
  Observable observable;
  unsigned odd_axes; /* the mirrors of these axes reverse the observable */
  const double *probability;
  const double *solution;
  double *source;
  struct {
    double variance;
    double spread, choice; /* what an error in the solution, and its square, add to the variance */
  } sums;
  struct {
    double increment, residual, solution;
  } largest;
} Fluctuation;

/* No small whole numbers of tiles give the same sum. */
static double TileMixture(int kind) { return 1 / (kind + PETSC_PI); }

static double Observe(const Observable *observable, const Row *row, const ChainEdge *edge) {
  double value = -observable->rate * edge->rise;
  if (observable->axis >= 0)
    return value + MirrorSign(row->frame, observable->axis) * edge->shift[observable->axis];
  for (int kind = 0; kind < observable->kinds; kind++)
    value += TileMixture(kind) * ChainEdgeTiles(edge, kind);
  return value;
}

static PetscErrorCode NoteSource(const Row *row, void *context) {
  Fluctuation *fluctuation = context;
  double mean = 0;
  for (int k = 0; k < row->count; k++)
    mean += row->entries[k].share * Observe(&fluctuation->observable, row, row->entries[k].edge);
  fluctuation->source[row->index] = mean;
  return 0;
}

/* The increments f + x(column) - x(row) have mean 0 in each row, but for the residual. Taking their
 * variance about the actual mean, by West's update, has no cancellation however small it is. */
static PetscErrorCode AddVariance(const Row *row, void *context) {
  Fluctuation *fluctuation = context;
  const double *x = fluctuation->solution;
  double total = 0, mean = 0;

  for (int k = 0; k < row->count; k++) {
    const Entry *entry = &row->entries[k];
    const double ahead =
        entry->mirror & fluctuation->odd_axes ? -x[entry->column] : x[entry->column];
    const double increment =
        Observe(&fluctuation->observable, row, entry->edge) + ahead - x[row->index];
    fluctuation->largest.increment = PetscMax(fluctuation->largest.increment, fabs(increment));
    if (entry->share == 0) continue;
    const double deviation = increment - mean, part = entry->share / (total + entry->share);
    const double weight = fluctuation->probability[row->index] * total * part;
    fluctuation->sums.variance += weight * deviation * deviation;
    fluctuation->sums.spread += weight * fabs(deviation);
    fluctuation->sums.choice += weight;
    mean = total > 0 ? mean + part * deviation : increment;
    total += entry->share;
  }
  fluctuation->largest.residual = PetscMax(fluctuation->largest.residual, fabs(mean));
  fluctuation->largest.solution = PetscMax(fluctuation->largest.solution, fabs(x[row->index]));
  return 0;
}

static PetscErrorCode SumVariance(Transfer *transfer, Vec solution, Fluctuation *fluctuation) {
  MPI_Comm comm = transfer->chain->comm;
  Vec spread;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(transfer->block.columns, &spread));
  PetscCall(BlockSpread(&transfer->block, solution, spread));
  PetscCall(VecGetArrayRead(spread, &fluctuation->solution));
  PetscCall(VecGetArrayRead(transfer->probability, &fluctuation->probability));
  PetscCall(TransferVisitRows(transfer, AddVariance, fluctuation));
  PetscCall(VecRestoreArrayRead(transfer->probability, &fluctuation->probability));
  PetscCall(VecRestoreArrayRead(spread, &fluctuation->solution));
  PetscCall(VecDestroy(&spread));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fluctuation->sums, 3, MPI_DOUBLE, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fluctuation->largest, 3, MPI_DOUBLE, MPI_MAX, comm));
  PetscFunctionReturn(0);
}

/* Solves (1 - T) x = the mean of the observable over each row, and sums the variance. */
static PetscErrorCode Fluctuate(Transfer *transfer, double tolerance, Fluctuation *fluctuation) {
  Vec source, solution;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(transfer->matrix, &solution, &source));
  PetscCall(TransferFill(transfer, fluctuation->odd_axes, NULL));
  PetscCall(VecGetArrayWrite(source, &fluctuation->source));
  PetscCall(TransferVisitRows(transfer, NoteSource, fluctuation));
  PetscCall(VecRestoreArrayWrite(source, &fluctuation->source));
  const PetscBool singular = fluctuation->odd_axes ? PETSC_FALSE : PETSC_TRUE;
  PetscCall(FilterSolve(transfer, singular, tolerance, source, solution));
  PetscCall(VecDestroy(&source));
  PetscCall(SumVariance(transfer, solution, fluctuation));
  PetscCall(VecDestroy(&solution));
  PetscFunctionReturn(0);
}

/* How much the system magnifies a residual. It is huge where two families of tilings are nearly
 * equal in free energy and hardly mix. */
static double Magnification(const Fluctuation *fluctuation) {
  return 1 + fluctuation->largest.solution / fluctuation->observable.size;
}

static PetscBool MeanIsSure(const Transfer *transfer, const Fluctuation *fluctuation) {
  const double residual = transfer->right_residual + transfer->left_residual +
                          fabs(transfer->means.log_eigenvalue) + PETSC_MACHINE_EPSILON;
  return residual * Magnification(fluctuation) <= mean_doubt ? PETSC_TRUE : PETSC_FALSE;
}

/* A variance of 0 shows on every edge, whatever its weight. That tells it from a tiny one. */
static double Stiffness(Transfer *transfer, const Fluctuation *fluctuation) {
  const double error = 2 * Magnification(fluctuation) * fluctuation->largest.residual;
  const double doubt = error * (2 * fluctuation->sums.spread + error * fluctuation->sums.choice);
  const double variance = fluctuation->sums.variance;

  if (!MeanIsSure(transfer, fluctuation)) transfer->trouble = TROUBLE_DEGENERATE;
  if (fluctuation->largest.increment <= negligible * fluctuation->observable.size) return INFINITY;
  if (!transfer->trouble && !(doubt <= variance_doubt * variance && variance > 1e-180))
    transfer->trouble = TROUBLE_STIFFNESS;
  return transfer->means.rise / (transfer->shape->area * variance);
}

/* A field can bring tilings of one strain, but of different tiles, to nearly one free energy. */
static PetscErrorCode CheckTileDensities(Transfer *transfer) {
  Fluctuation fluctuation = {.observable = {.axis = -1, .kinds = transfer->shape->kinds}};
  PetscBool field = PETSC_FALSE;

  PetscFunctionBeginUser;
  for (int i = 0; i < TILING_MAX_AXES; i++) field = field || transfer->field.mu[i] != 0;
  for (int kind = 0; kind < TILING_MAX_KINDS; kind++) {
    field = field || transfer->field.tile_energy[kind] != 0;
    fluctuation.observable.size += TileMixture(kind) * transfer->means.tiles[kind];
  }
  if (!field || fluctuation.observable.size == 0) PetscFunctionReturn(0);
  fluctuation.observable.rate = fluctuation.observable.size / transfer->means.rise;
  PetscCall(Fluctuate(transfer, 1e-8, &fluctuation));
  if (!MeanIsSure(transfer, &fluctuation) ||
      !(fluctuation.largest.residual <= 1e-4 * fluctuation.observable.size))
    transfer->trouble = TROUBLE_DEGENERATE;
  PetscFunctionReturn(0);
}

PetscErrorCode TransferStiffnesses(Transfer *transfer, double tolerance) {
  Stiffnesses *stiffnesses = &transfer->stiffnesses;
  const Means *means = &transfer->means;

  PetscFunctionBeginUser;
  if (!transfer->course.axes) *stiffnesses = (Stiffnesses){0};
  for (; transfer->course.axes < transfer->shape->axes && !transfer->trouble;
       transfer->course.axes++) {
    const int axis = (int)transfer->course.axes;
    Fluctuation fluctuation = {
        .observable = {axis, means->shift[axis] / means->rise, means->rise, 0},
        .odd_axes = transfer->unfolding.unbroken & 1U << axis};
    PetscCall(Fluctuate(transfer, tolerance, &fluctuation));
    stiffnesses->stiffness[axis] = Stiffness(transfer, &fluctuation);
    stiffnesses->residual =
        PetscMax(stiffnesses->residual, fluctuation.largest.residual / means->rise);
  }
  if (!transfer->trouble) PetscCall(CheckTileDensities(transfer));
  PetscFunctionReturn(0);
}
