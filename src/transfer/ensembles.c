#include "ensembles.h"

enum { MOST_NEWTON_STEPS = 12 };

static const double strain_tolerance = 1e-9;

static void ReadLayer(const Tiling *tiling, const uint8_t *bytes, Step *step) {
  TilingReadStep(((const LayeredTiling *)tiling)->real, bytes, step);
  step->rise = 1;
}

static int NoFigures(const Tiling *tiling, const double *tile_density, Figure *figures) {
  (void)tiling, (void)tile_density, (void)figures;
  return 0;
}

PetscErrorCode EnsemblesSetUp(Ensembles *ensembles, const Graph *graph,
                              const Components *components, const Tiling *tiling,
                              const ScanRequest *request, MPI_Comm audience, Checkpoints *deputy) {
  static const TilingMethods by_layers = {.read_step = ReadLayer, .figures = NoFigures};
  const Tiling *tilings[] = {tiling, &ensembles->layered.tiling};

  PetscFunctionBeginUser;
  *ensembles = (Ensembles){request, tiling, .layered = {{&by_layers, tiling->shape, ""}, tiling}};
  for (int k = 0; k < (request->protocol == PROTOCOL_LAYER ? 2 : 1); k++) {
    PetscCall(SolverCreate(graph, components, tilings[k], SOLVER_DEALT_STATES, deputy,
                           &ensembles->solvers[k]));
    SolverJoinSeries(ensembles->solvers[k], audience, !request->cold);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode EnsemblesTearDown(Ensembles *ensembles) {
  PetscFunctionBeginUser;
  PetscCall(SolutionDestroy(&ensembles->last));
  for (int k = 0; k < 2; k++) PetscCall(SolverDestroy(&ensembles->solvers[k]));
  PetscFunctionReturn(0);
}

/* The tiles of a mean layer give its true rise. */
static void LayersToVolume(const Tiling *tiling, Solution *solution) {
  const TilingShape *shape = &tiling->shape;
  Thermodynamics *best = &solution->best;
  double rise = 0;
  for (int k = 0; k < shape->kinds; k++) rise += best->tile_density[k] * shape->kind_volume[k];
  best->free_energy_density /= rise;
  best->entropy_per_volume /= rise;
  best->energy_density /= rise;
  best->node_density /= rise;
  for (int k = 0; k < shape->kinds; k++) best->tile_density[k] /= rise;
  for (int i = 0; i < shape->axes; i++) {
    best->strain[i] /= rise;
    best->stiffness[i] *= rise;
  }
  for (int c = 0; c < solution->component_count; c++)
    solution->components[c].free_energy_density /= rise;
  best->figure_count = TilingFigures(tiling, best->tile_density, best->figures);
}

PetscErrorCode EnsemblesSolve(Ensembles *ensembles, Protocol protocol, ScanPoint *point,
                              DeferredError *deferred) {
  const TilingShape *shape = &ensembles->tiling->shape;
  const double *energies = ensembles->request->field.tile_energy;
  const int64_t products = point->solution.products;
  Field field = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(field.mu, point->mu, shape->axes));
  for (int k = 0; k < shape->kinds; k++)
    field.tile_energy[k] = energies[k] + point->mu_zeta * shape->kind_nodes[k];
  PetscCall(SolutionDestroy(&ensembles->last));
  PetscCall(SolverTry(ensembles->solvers[protocol], &field, deferred, &ensembles->last));
  point->solution = ensembles->last ? *ensembles->last : (Solution){.component = COMPONENT_NONE};
  point->solution.products += products;
  if (!ensembles->last) PetscFunctionReturn(0);
  if (protocol == PROTOCOL_LAYER) LayersToVolume(ensembles->tiling, &point->solution);
  if (point->mu_zeta == 0) PetscFunctionReturn(0);
  Thermodynamics *best = &point->solution.best;
  best->energy_density = 0;
  for (int k = 0; k < shape->kinds; k++)
    best->energy_density += energies[k] * best->tile_density[k];
  PetscFunctionReturn(0);
}

PetscErrorCode EnsemblesHoldStrain(Ensembles *ensembles, const ScanPoint *target, ScanPoint *point,
                                   DeferredError *deferred) {
  const TilingShape *shape = &ensembles->tiling->shape;
  const Thermodynamics *best = &point->solution.best;

  PetscFunctionBeginUser;
  for (int step = 0; step < MOST_NEWTON_STEPS; step++) {
    bool held = true;
    PetscCall(EnsemblesSolve(ensembles, PROTOCOL_VOLUME, point, deferred));
    if (!ScanSameSheet(shape, point, target)) break;
    for (int i = 0; i < shape->axes; i++) {
      const double miss = best->strain[i] - target->solution.best.strain[i];
      if (fabs(miss) <= strain_tolerance || isinf(best->stiffness[i])) continue;
      point->mu[i] += best->stiffness[i] * miss;
      held = false;
    }
    if (held) PetscFunctionReturn(0);
  }
  point->solution = (Solution){.component = COMPONENT_NONE};
  PetscFunctionReturn(0);
}
