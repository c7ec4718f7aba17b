#include "point_solver.h"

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

PetscErrorCode PointSolverSetUp(PointSolver *solver, const Graph *graph,
                                const Components *components, const Tiling *tiling,
                                const ScanRequest *request, MPI_Comm progress_comm,
                                Checkpoints *group_checkpoints) {
  static const TilingMethods by_layers = {.read_step = ReadLayer, .figures = NoFigures};
  const Tiling *tilings[] = {tiling, &solver->layered.tiling};

  PetscFunctionBeginUser;
  *solver = (PointSolver){request, tiling, .layered = {{&by_layers, tiling->shape, ""}, tiling}};
  for (int k = 0; k < (request->protocol == PROTOCOL_LAYER ? 2 : 1); k++) {
    PetscCall(SolverCreate(graph, components, tilings[k], SOLVER_SERIAL_STATES, group_checkpoints,
                           &solver->solvers[k]));
    SolverJoinSeries(solver->solvers[k], progress_comm, !request->cold);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode PointSolverTearDown(PointSolver *solver) {
  PetscFunctionBeginUser;
  PetscCall(SolutionDestroy(&solver->last));
  for (int k = 0; k < 2; k++) PetscCall(SolverDestroy(&solver->solvers[k]));
  PetscFunctionReturn(0);
}

/* The tiles of a mean layer give its true rise. */
static void LayersToVolume(const Tiling *tiling, Solution *solution) {
  const TilingShape *shape = &tiling->shape;
  Thermodynamics *best = &solution->best;
  double rise = 0;
  for (int k = 0; k < shape->kinds; k++) rise += best->tile_density[k] * shape->kind_volume[k];
  for (const StateVariable *variable = STATE_VARIABLES; variable->key; variable++)
    for (int i = 0; i < StateVariableCount(variable, shape); i++)
      StateVariableValues(variable, best)[i] *= pow(rise, variable->rise_power);
  for (int c = 0; c < solution->component_count; c++)
    solution->components[c].free_energy_density /= rise;
  best->figure_count = TilingFigures(tiling, best->tile_density, best->figures);
}

/* mu_zeta is an energy for each node, which is taken out of the energy density afterwards. */
PetscErrorCode PointSolve(PointSolver *solver, Protocol protocol, ScanPoint *point,
                          DeferredError *deferred) {
  const TilingShape *shape = &solver->tiling->shape;
  const double *energies = solver->request->field.tile_energy;
  const int64_t products = point->solution.products;
  Field field = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(field.mu, point->mu, shape->axes));
  for (int k = 0; k < shape->kinds; k++)
    field.tile_energy[k] = energies[k] + point->mu_zeta * shape->kind_nodes[k];
  PetscCall(SolutionDestroy(&solver->last));
  PetscCall(SolverTry(solver->solvers[protocol], &field, deferred, &solver->last));
  point->solution = solver->last ? *solver->last : (Solution){.component = COMPONENT_NONE};
  point->solution.products += products;
  if (!solver->last) PetscFunctionReturn(0);
  if (protocol == PROTOCOL_LAYER) LayersToVolume(solver->tiling, &point->solution);
  if (point->mu_zeta == 0) PetscFunctionReturn(0);
  Thermodynamics *best = &point->solution.best;
  best->energy_density = 0;
  for (int k = 0; k < shape->kinds; k++)
    best->energy_density += energies[k] * best->tile_density[k];
  PetscFunctionReturn(0);
}

/* Newton's method along each axis, since dA_i/dmu_i = -1/C_i. */
PetscErrorCode PointHoldStrain(PointSolver *solver, const ScanPoint *target, ScanPoint *point,
                               DeferredError *deferred) {
  const TilingShape *shape = &solver->tiling->shape;
  const Thermodynamics *best = &point->solution.best;

  PetscFunctionBeginUser;
  for (int step = 0; step < MOST_NEWTON_STEPS; step++) {
    bool held = true;
    PetscCall(PointSolve(solver, PROTOCOL_VOLUME, point, deferred));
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
