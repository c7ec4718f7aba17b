/* The paper's search for the mu_zeta that gives a point, weighed by layers, its greatest entropy.
 */
#include "point_solver.h"

/* In kT a node. */
static const double first_step = 0.02, farthest = 4, resolution = 1e-6;

/* A smaller gain, relative to the entropy, could be rounding. */
static const double least_gain = 1e-10;

enum { MOST_TRIALS = 60 };

typedef struct {
  double at, value;
} Trial;

typedef struct {
  PointSolver *solver;
  ScanPoint *point;
  DeferredError *deferred;
  Trial behind, top, ahead; /* in the end, the maximum lies between the outer two */
} Search;

/* After a deferred error nothing is solved, and every trial is the worst. */
static PetscErrorCode Try(const Search *search, double at, Trial *trial) {
  PetscFunctionBeginUser;
  *trial = (Trial){at, -INFINITY};
  if (search->deferred->code) PetscFunctionReturn(0);
  search->point->mu_zeta = at;
  PetscCall(PointSolve(search->solver, PROTOCOL_LAYER, search->point, search->deferred));
  if (!search->deferred->code)
    trial->value = ScanObjective(search->solver->request, &search->point->solution.best);
  PetscFunctionReturn(0);
}

static PetscErrorCode Bracket(Search *search, double noise) {
  PetscFunctionBeginUser;
  PetscCall(Try(search, first_step, &search->ahead));
  if (search->ahead.value <= search->top.value + noise) {
    search->behind = search->ahead;
    PetscCall(Try(search, -first_step, &search->ahead));
  }
  while (search->ahead.value > search->top.value + noise) {
    search->behind = search->top;
    search->top = search->ahead;
    if (fabs(search->top.at) > farthest)
      DeferError(
          search->deferred, PETSC_ERR_NOT_CONVERGED,
          "The entropy has no maximum over mu_zeta. Use a narrower grid, or -protocol volume.");
    PetscCall(
        Try(search, search->top.at + 1.6 * (search->top.at - search->behind.at), &search->ahead));
  }
  PetscFunctionReturn(0);
}

/* The step from the top to the vertex of the parabola through all three. Where the bracket has
 * become lopsided, a step into its longer side shrinks it faster. */
static double NextStep(const Search *search, double *gain) {
  const double back = search->behind.at - search->top.at, on = search->ahead.at - search->top.at;
  const double back_slope = (search->behind.value - search->top.value) / back;
  const double on_slope = (search->ahead.value - search->top.value) / on;
  const double curvature = (on_slope - back_slope) / (on - back);
  const double step = (curvature * on - on_slope) / (2 * curvature);
  const double longer = fabs(back) > fabs(on) ? back : on;
  *gain = -curvature * longer * longer;
  return fabs(step) >= fabs(longer) / 50 && fabs(step) < fabs(longer) ? step : longer / 50;
}

static PetscErrorCode Narrow(Search *search, double noise) {
  double gain;
  Trial trial;

  PetscFunctionBeginUser;
  for (int k = 0; k < MOST_TRIALS && !search->deferred->code; k++) {
    const double step = NextStep(search, &gain);
    if (!(gain > noise) || fabs(search->ahead.at - search->behind.at) < resolution) break;
    PetscCall(Try(search, search->top.at + step, &trial));
    const bool onwards = step * (search->ahead.at - search->top.at) > 0;
    if (trial.value > search->top.value) {
      *(onwards ? &search->behind : &search->ahead) = search->top;
      search->top = trial;
    } else {
      *(onwards ? &search->ahead : &search->behind) = trial;
    }
  }
  PetscFunctionReturn(0);
}

PetscErrorCode PointSeekZeta(PointSolver *solver, ScanPoint *point, DeferredError *deferred) {
  Search search = {.solver = solver, .point = point, .deferred = deferred};
  const Thermodynamics *best = &point->solution.best;

  PetscFunctionBeginUser;
  PetscCall(Try(&search, 0, &search.top));
  if (isnan(ScanZeta(best)) || best->entropy_per_volume == 0) PetscFunctionReturn(0);
  const double noise = least_gain * (best->entropy_per_volume + fabs(search.top.value));
  PetscCall(Bracket(&search, noise));
  PetscCall(Narrow(&search, noise));
  if (point->mu_zeta != search.top.at) PetscCall(Try(&search, search.top.at, &search.top));
  PetscFunctionReturn(0);
}
