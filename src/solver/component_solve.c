/* Solves one image of one component, in three phases. All get the first, the free energy. Only
 * those that tie for the lowest go on to the means and the stiffnesses. */
#include "candidates.h"

/* For the relative residual of every row of an eigenvector. */
static const double goal = 1e-10;

/* The left eigenvector gives only the slope for Newton's method, until the means are wanted. */
static const double slope_goal = 1e-3;

/* After a warm start this suffices for a first free energy, whose error is the product of both
 * eigenvectors' errors. It is refined if |s| a <R> is below the second number. */
static const double rough_goal = 1e-6, least_rough_energy = 0.01;

/* A strain that is no larger is 0 but for rounding. */
static const double least_strain = 1e-11;

/* What a short sum is rounded by, relative to its terms. */
static const double rounding = 8 * PETSC_MACHINE_EPSILON;

typedef enum { LOOSE, USUAL, DIRECT, STRICT, MEANS_ONLY, ATTEMPTS } Attempt;

enum { ANY_REASON = ~0, INACCURATE = 1 << DIVERGED_STIFFNESS | 1 << DIVERGED_DEGENERATE };

/* The ways to find the means and the stiffnesses, in the order in which they are tried. The checks
 * of the results (stiffness.c) are the same for all. */
static const struct {
  int after;                      /* the reasons for the last failure that call for it, as bits */
  double eigen_goal, linear_goal; /* relative residuals */
} attempts[ATTEMPTS] = {
    [LOOSE] = {0, 1e-9, 3e-10},            /* the first after a warm start */
    [USUAL] = {ANY_REASON, 1e-10, 1e-11},  /* the first otherwise */
    [DIRECT] = {ANY_REASON, 1e-10, 0},     /* by elimination, if the matrix is small */
    [STRICT] = {INACCURATE, 1e-12, 1e-14}, /* with the large Krylov basis */
    [MEANS_ONLY] = {INACCURATE, 1e-9, 0}}; /* for a caller that needs no stiffness */

static double UnlessNoise(double value, double error) { return fabs(value) <= error ? 0 : value; }

/* The sum of the magnitudes of the terms in <ln w>, and 1, for each unit of volume. */
static double TermsPerVolume(const Eigenproblem *problem) {
  const TransferMatrix *matrix = &problem->matrix;
  const Couplings couplings = CouplingsCreate(matrix->shape, &matrix->field, matrix->s, 0);
  return (1 + LogWeightMagnitude(&couplings, problem->result.means)) / MeanVolume(problem);
}

/* f = -(s + ln Lambda / (a <R>)), which takes one more Newton step. */
static double FreeEnergyDensity(const Eigenproblem *problem) {
  const double volume = MeanVolume(problem);
  return UnlessNoise(-(problem->matrix.s + problem->result.log_eigenvalue / volume),
                     problem->result.right_residual / volume + rounding * TermsPerVolume(problem));
}

static void EnterPhase(Eigenproblem *problem, Phase phase) {
  problem->state.phase = phase;
  problem->state.newton_steps = problem->state.axes_done = 0;
}

static PetscErrorCode SolveForFreeEnergy(Eigenproblem *problem, bool roughly) {
  PetscFunctionBeginUser;
  PetscCall(EigenproblemAllocate(problem));
  if (roughly) PetscCall(NewtonSolve(problem, rough_goal, slope_goal));
  if (!roughly || fabs(problem->matrix.s) * MeanVolume(problem) < least_rough_energy)
    PetscCall(NewtonSolve(problem, goal, slope_goal));
  if (problem->diverged) PetscCall(DirectSolve(problem, goal, &(bool){false}));
  PetscCall(TransferMatrixFree(&problem->matrix));
  problem->result.free_energy_density = FreeEnergyDensity(problem);
  if (roughly) problem->matrix.s = -problem->result.free_energy_density;
  if (!problem->diverged) EnterPhase(problem, PHASE_MEANS);
  PetscCall(EigenproblemRemember(problem));
  PetscFunctionReturn(0);
}

PetscErrorCode FindFreeEnergy(Eigenproblem *problem, Summary *summary) {
  PetscFunctionBeginUser;
  if (problem->state.phase == PHASE_FREE_ENERGY && !problem->diverged)
    PetscCall(SolveForFreeEnergy(problem, problem->warm_started));
  summary->diverged = problem->diverged;
  summary->products = problem->state.products;
  summary->values.free_energy_density = problem->result.free_energy_density;
  PetscFunctionReturn(0);
}

PetscErrorCode RefineFreeEnergy(Eigenproblem *problem, Summary *summary) {
  PetscFunctionBeginUser;
  if (problem->warm_started) {
    EnterPhase(problem, PHASE_FREE_ENERGY);
    PetscCall(SolveForFreeEnergy(problem, false));
  }
  PetscCall(FindFreeEnergy(problem, summary));
  PetscFunctionReturn(0);
}

/* Goes on from the problem's phase. */
static PetscErrorCode AttemptByKrylov(Eigenproblem *problem, Attempt attempt) {
  PetscFunctionBeginUser;
  if (problem->state.phase == PHASE_MEANS) {
    PetscCall(NewtonSolve(problem, attempts[attempt].eigen_goal, attempts[attempt].eigen_goal));
    if (problem->diverged) PetscFunctionReturn(0);
    PetscCall(TransferMatrixCountEntries(&problem->matrix, &problem->result.matrix_entries));
    EnterPhase(problem, PHASE_STIFFNESSES);
  }
  if (attempt == MEANS_ONLY)
    PetscCall(PetscArrayzero(problem->result.stiffness, TILING_MAX_AXES));
  else
    PetscCall(ComputeStiffnesses(problem, attempts[attempt].linear_goal));
  PetscFunctionReturn(0);
}

static PetscErrorCode SolveForMeansAndStiffnesses(Eigenproblem *problem) {
  SolverState *state = &problem->state;
  Attempt attempt = state->strict_reason ? STRICT : problem->warm_started ? LOOSE : USUAL;
  bool decided = false;

  PetscFunctionBeginUser;
  PetscCall(EigenproblemAllocate(problem));
  PetscCall(AttemptByKrylov(problem, attempt));
  while (problem->diverged && ++attempt < ATTEMPTS) {
    /* What called for the strict attempt tells the user more than how that failed. */
    if (state->strict_reason) problem->diverged = (DivergedReason)state->strict_reason;
    if (!(attempts[attempt].after & 1 << problem->diverged) || (attempt == STRICT && decided) ||
        (attempt == MEANS_ONLY && !problem->means_suffice))
      continue;
    if (attempt == DIRECT) {
      PetscCall(DirectSolve(problem, attempts[DIRECT].eigen_goal, &decided));
      continue;
    }
    if (attempt == STRICT) {
      state->strict_reason = problem->diverged;
      state->large_basis = 1;
    }
    if (problem->warm_started) problem->warm_start->ill_conditioned = true;
    problem->warm_started = false;
    problem->diverged = DIVERGED_NOT;
    EnterPhase(problem, PHASE_MEANS);
    PetscCall(AttemptByKrylov(problem, attempt));
  }
  EnterPhase(problem, problem->diverged ? PHASE_MEANS : PHASE_FINISHED);
  PetscCall(TransferMatrixFree(&problem->matrix));
  PetscCall(EigenproblemRemember(problem));
  PetscFunctionReturn(0);
}

/* What is within its error of 0 becomes 0, so that a frozen tower has no entropy at all. */
Thermodynamics ThermodynamicsOfImage(const Eigenproblem *problem, unsigned mirror) {
  const TransferMatrix *matrix = &problem->matrix;
  const Result *result = &problem->result;
  const double error = result->right_residual + result->left_residual + rounding;
  double means[OBSERVABLES], energy_terms = 0;

  for (int k = 0; k < OBSERVABLES; k++) means[k] = ObservableSign(mirror, k) * result->means[k];
  Thermodynamics values =
      ThermodynamicsOfMeans(problem->tiling, &matrix->field, -FreeEnergyDensity(problem), means);
  for (int kind = 0; kind < matrix->shape->kinds; kind++)
    energy_terms += fabs(matrix->field.tile_energy[kind] * values.tile_density[kind]);
  for (int axis = 0; axis < matrix->shape->axes; axis++) {
    values.strain[axis] = UnlessNoise(values.strain[axis], error);
    values.stiffness[axis] = result->stiffness[axis];
  }
  values.energy_density = UnlessNoise(values.energy_density, error * energy_terms);
  values.entropy_per_volume =
      UnlessNoise(values.entropy_per_volume, error * TermsPerVolume(problem));
  values.entropy_per_node = values.entropy_per_volume / values.node_density;
  return values;
}

PetscErrorCode FindMeansAndStiffnesses(Eigenproblem *problem, Summary *summary) {
  const TransferMatrix *matrix = &problem->matrix;

  PetscFunctionBeginUser;
  if (problem->state.phase != PHASE_FINISHED) PetscCall(SolveForMeansAndStiffnesses(problem));
  *summary = (Summary){problem->diverged, problem->state.products,
                       ThermodynamicsOfImage(problem, 0), 1, problem->result};
  /* A strain along a mirrored axis with no field has a twin of the other sign. */
  for (int axis = 0; axis < matrix->shape->axes; axis++) {
    double *strain = &summary->values.strain[axis];
    if (!(matrix->shape->mirrors >> axis & 1) || matrix->field.mu[axis] != 0) continue;
    *strain = fabs(*strain) > least_strain ? fabs(*strain) : 0;
    if (*strain > 0) summary->images *= 2;
  }
  PetscFunctionReturn(0);
}
