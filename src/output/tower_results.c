/* The results of solve, sample and scan, which all give the thermodynamics of one tower: the
 * keys of results.json, and the printed tables. The caller checks the stream once, at the end. */
#include <inttypes.h>
#include <math.h>

#include "phason/output/scan_results.h"
#include "results_parts.h"

static void AddTiling(json_t **tree, const TilingShape *shape) {
  ValueSet(tree, "rule", json_string(shape->rule));
  ValueSet(tree, "area", ValueNumber(shape->area));
  ValueSet(tree, "base_strain", ValueNumbers(shape->base_strain, shape->axes));
  ValueSet(tree, "tile_names", ResultsTileNames(shape));
}

/* Each of STATE_VARIABLES under its key, and then the tiling's own figures. */
static void AddThermodynamics(json_t **tree, const TilingShape *shape, const Thermodynamics *best) {
  for (const StateVariable *variable = STATE_VARIABLES; variable->key; variable++) {
    const double *values = StateVariableValues(variable, best);
    ValueSet(tree, variable->key,
             variable->extent == EXTENT_SCALAR
                 ? ValueOrNull(*values)
                 : ValuesOrNull(values, StateVariableCount(variable, shape)));
  }
  for (int i = 0; i < best->figure_count; i++)
    ValueSet(tree, best->figures[i].key, ValueOrNull(best->figures[i].value));
}

static void AddWithErrors(json_t **tree, const TilingShape *shape, const Thermodynamics *values,
                          const Thermodynamics *error) {
  json_t *errors = json_object();
  AddThermodynamics(tree, shape, values);
  AddThermodynamics(&errors, shape, error);
  ValueSet(tree, "error", errors);
}

static json_t *GraphSummary(const Graph *graph, const Solution *solution) {
  const Text checksum =
      TextFormat("%016" PRIx64 "%016" PRIx64, graph->checksum.high, graph->checksum.low);
  return json_pack("{sI sI sI ss}", "visited", (json_int_t)graph->visited, "states",
                   (json_int_t)solution->components[0].states, "edges", (json_int_t)graph->edges,
                   "checksum", checksum.text);
}

static void AddSolution(json_t **tree, const Graph *graph, const Solution *solution) {
  json_t *components = json_array(), *eigenvalues = json_array();
  for (int i = 0; i < solution->component_count; i++) {
    const ComponentResult *component = &solution->components[i];
    ValueAppend(&components, json_pack("{sI sI so}", "states", (json_int_t)component->states,
                                       "edges", (json_int_t)component->edges, "free_energy_density",
                                       ValueNumber(component->free_energy_density)));
  }
  for (int i = 0; i < solution->eigenvalue_count; i++) {
    const Eigenvalue *value = &solution->eigenvalues[i];
    ValueAppend(&eigenvalues,
                json_pack("{so so so}", "real", ValueNumber(value->real), "imaginary",
                          ValueNumber(value->imaginary), "residual", ValueNumber(value->residual)));
  }
  ValueSet(tree, "graph", GraphSummary(graph, solution));
  ValueSet(tree, "components", components);
  ValueSet(tree, "tie", json_boolean(solution->tied > 0));
  ValueSet(tree, "tied_components", json_integer(solution->tied + 1));
  ValueSet(tree, "eigenvalues", eigenvalues);
  ValueSet(tree, "residuals",
           json_pack("{so so so}", "right", ValueNumber(solution->right_residual), "left",
                     ValueNumber(solution->left_residual), "stiffness",
                     ValueNumber(solution->stiffness_residual)));
  ValueSet(tree, "matrix",
           json_pack("{sI sI ss}", "rows", (json_int_t)solution->matrix_rows, "entries",
                     (json_int_t)solution->matrix_entries, "type", solution->matrix_type));
}

/* The results are NULL if one of their numbers was not finite. */
static PetscErrorCode CheckFinite(MPI_Comm comm, const json_t *tree) {
  PetscFunctionBeginUser;
  PetscCheck(tree, comm, PETSC_ERR_FP,
             "A result is not a finite number, so none is reported. Try a weaker -mu or "
             "-cell_energy.");
  PetscFunctionReturn(0);
}

PetscErrorCode ResultsOfSolution(const Problem *problem, const Graph *graph,
                                 const Solution *solution, json_t **tree) {
  *tree = ResultsBegin(problem, "exact");
  AddTiling(tree, &problem->tiling->shape);
  AddThermodynamics(tree, &problem->tiling->shape, &solution->best);
  AddSolution(tree, graph, solution);
  return CheckFinite(graph->comm, *tree);
}

PetscErrorCode ResultsOfEstimate(MPI_Comm comm, const Problem *problem, const Estimate *estimate,
                                 json_t **tree) {
  const unsigned doubts = estimate->doubts;
  json_t *warnings =
      json_pack("{sb sb sb sb}", "too_short", doubts & DOUBT_TOO_SHORT, "populations_disagree",
                doubts & DOUBT_DISAGREEMENT, "too_few_walkers", doubts & DOUBT_FEW_WALKERS,
                "slow_mixing", doubts & DOUBT_SLOW_MIXING);
  json_t *sampling = json_pack(
      "{sb sI sI sI sI so so so so}", "finished", estimate->finished, "steps",
      (json_int_t)estimate->steps, "burn_in_steps", (json_int_t)estimate->burn_in_steps,
      "block_steps", (json_int_t)estimate->block_steps, "blocks", (json_int_t)estimate->blocks,
      "entropy_correction", ValueOrNull(estimate->entropy_bias), "free_energy_density",
      ValuesOrNull(estimate->free_energy, SAMPLE_POPULATIONS), "free_energy_error",
      ValuesOrNull(estimate->free_energy_error, SAMPLE_POPULATIONS), "warnings", warnings);
  *tree = ResultsBegin(problem, "sampled");
  AddTiling(tree, &problem->tiling->shape);
  AddWithErrors(tree, &problem->tiling->shape, &estimate->value, &estimate->error);
  ValueSet(tree, "sampling", sampling);
  return CheckFinite(comm, *tree);
}

enum { COMPONENTS_SHOWN = 5 };

/* `error` may be NULL. */
static void PrintThermodynamics(const char *method, const Problem *problem,
                                const Thermodynamics *best, const Thermodynamics *error) {
  const TilingShape *shape = &problem->tiling->shape;
  printf("%s solution of the %s tiling on the %s %s\n", method, shape->name, TilingSidesWord(shape),
         shape->base);
  ProblemPrintHamiltonian(problem);
#define PRINT(label, member, count)                                                                \
  ResultsPrintRow(label, &best->member, error ? &error->member : NULL, count)
  const bool plane = shape->dimension == 2;
  PRINT(plane ? "entropy per area" : "entropy per volume", entropy_per_volume, 1);
  PRINT("entropy per node", entropy_per_node, 1);
  PRINT("free energy density", free_energy_density, 1);
  if (best->energy_density != 0) PRINT("energy density", energy_density, 1);
  PRINT("strain A", strain[0], shape->axes);
  PRINT("stiffness C", stiffness[0], shape->axes);
  for (int i = 0; i < best->figure_count; i++) PRINT(best->figures[i].label, figures[i].value, 1);
  PRINT(plane ? "nodes per area" : "nodes per volume", node_density, 1);
  for (int i = 0; i < shape->kinds; i++) {
    const Text label = TextFormat("%s per %s", shape->kind_name[i], plane ? "area" : "volume");
    PRINT(label.text, tile_density[i], 1);
  }
#undef PRINT
}

PetscErrorCode ResultsPrint(const Problem *problem, const Graph *graph, const Solution *solution) {
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(graph->comm, &rank));
  if (rank != 0) PetscFunctionReturn(0);
  PrintThermodynamics("Exact", problem, &solution->best, NULL);
  printf("\nGraph: %" PRId64 " surfaces, %" PRId64 " edges, checksum %016" PRIx64 "%016" PRIx64
         "\n",
         graph->visited, graph->edges, graph->checksum.high, graph->checksum.low);
  printf("  %9s %16s %21s\n", "component", "surfaces", "free energy density");
  for (int i = 0; i < solution->component_count && i < COMPONENTS_SHOWN; i++) {
    const ComponentResult *component = &solution->components[i];
    printf("  %9d %16" PRId64 " %21.10g\n", i + 1, component->states,
           component->free_energy_density == 0 ? 0 : component->free_energy_density);
  }
  if (solution->component_count > COMPONENTS_SHOWN)
    printf("  and %d more in " RUN_RESULTS_JSON_FILE "\n",
           solution->component_count - COMPONENTS_SHOWN);
  if (solution->tied)
    printf("Tie: %d components share the lowest free energy, counting mirror images that are "
           "listed as one.\nThe results are those of the first.\n",
           solution->tied + 1);
  if (solution->eigenvalue_count > 1) {
    printf("\n  %10s %17s %17s %17s %9s\n", "eigenvalue", "real", "imaginary", "modulus",
           "residual");
    for (int i = 0; i < solution->eigenvalue_count; i++) {
      const Eigenvalue *value = &solution->eigenvalues[i];
      printf("  %10d %17.10g %17.10g %17.10g %9.1e\n", i + 1, value->real,
             value->imaginary == 0 ? 0 : value->imaginary, hypot(value->real, value->imaginary),
             value->residual);
    }
  }
  printf("\nRelative residuals: right eigenvector %.1e, left %.1e, stiffness %.1e\n",
         solution->right_residual, solution->left_residual, solution->stiffness_residual);
  (void)fflush(stdout);
  PetscFunctionReturn(0);
}

PetscErrorCode ResultsPrintEstimate(MPI_Comm comm, const Problem *problem,
                                    const Estimate *estimate) {
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank != 0) PetscFunctionReturn(0);
  PrintThermodynamics("Sampled", problem, &estimate->value, &estimate->error);
  printf("\n%" PRId64 " walkers took %" PRId64 " steps, of which %" PRId64
         " were burn-in. Each error is one standard error.\n",
         estimate->walkers, estimate->steps, estimate->burn_in_steps);
  if (estimate->doubts & DOUBT_TOO_SHORT)
    printf("Warning: the run is too short to judge, so it has no errors. Run the same command "
           "again to go on.\n");
  if (estimate->doubts & DOUBT_DISAGREEMENT)
    printf("Warning: the populations disagree, with free energy densities of %.6g and %.6g.\nOne "
           "sits in a poorer component. The results are the better one's; check them with more "
           "-walkers.\n",
           estimate->free_energy[0], estimate->free_energy[1]);
  if (estimate->doubts & DOUBT_FEW_WALKERS)
    printf("Warning: the population is too small, and its bias rules the error. Take the entropy "
           "as a lower bound,\nand use more -walkers.\n");
  if (estimate->doubts & DOUBT_SLOW_MIXING)
    printf("Warning: this tower mixes slowly, and a stiffness may be off by more than its "
           "error.\n");
  (void)fflush(stdout);
  PetscFunctionReturn(0);
}

const char *const PROTOCOL_NAMES[] = {[PROTOCOL_VOLUME] = "volume", [PROTOCOL_LAYER] = "layer"};

static json_t *PointValues(const TilingShape *shape, const ScanPoint *point) {
  json_t *tree = json_object();
  ValueSet(&tree, "mu", ValueNumbers(point->mu, shape->axes));
  ValueSet(&tree, "mu_zeta", ValueNumber(point->mu_zeta));
  AddThermodynamics(&tree, shape, &point->solution.best);
  return tree;
}

static void AddFit(json_t **tree, const TilingShape *shape, const EntropyFit *fit) {
  json_t *fitted = json_array();
  AddWithErrors(tree, shape, &fit->value, &fit->error);
  for (int i = 0; i < shape->axes; i++) ValueAppend(&fitted, json_boolean(fit->fitted >> i & 1));
  ValueSet(tree, "fit",
           json_pack("{si si so sb so}", "points", fit->used, "dimensions", fit->dimensions,
                     "fitted_stiffness", fitted, "maximum_inside_grid", fit->inside, "residual",
                     ValueNumber(fit->residual)));
  if (fit->dimensions < 2) return;
  const EntropyMap *map = &fit->map;
  json_t *rows = json_array();
  for (int y = 0; y < ENTROPY_MAP_SIZE; y++)
    ValueAppend(&rows, ValueNumbers(map->entropy[y], ENTROPY_MAP_SIZE));
  ValueSet(tree, "entropy_map",
           json_pack("{s[ii] so so so}", "axes", map->axes[0], map->axes[1], "x",
                     ValueNumbers(map->strain[0], ENTROPY_MAP_SIZE), "y",
                     ValueNumbers(map->strain[1], ENTROPY_MAP_SIZE), "entropy_per_volume", rows));
}

PetscErrorCode ResultsOfScan(const Problem *problem, const Graph *graph, const Scan *scan,
                             const EntropyFit *fit, json_t **tree) {
  const TilingShape *shape = &problem->tiling->shape;
  json_t *grid = json_array(), *points = json_array();
  for (const GridAxis *axis = scan->request.grid; axis < scan->request.grid + shape->axes; axis++)
    ValueAppend(&grid, json_pack("{so so si}", "low", ValueNumber(axis->low), "high",
                                 ValueNumber(axis->high), "count", axis->count));
  for (int k = 0; k < scan->count; k++) {
    const ScanPoint *point = scan->points[k];
    json_t *entry = PointValues(shape, point);
    AddSolution(&entry, graph, &point->solution);
    ValueSet(&entry, "component", json_integer(point->solution.component));
    ValueSet(&entry, "cost",
             json_pack("{so sI}", "seconds", ValueNumber(point->seconds), "products",
                       (json_int_t)point->solution.products));
    ValueAppend(&points, entry);
  }

  *tree = ResultsBegin(problem, "exact");
  ValueSet(tree, "protocol", json_string(PROTOCOL_NAMES[scan->request.protocol]));
  ValueSet(tree, "finished", json_boolean(fit->found));
  AddTiling(tree, shape);
  if (fit->found) AddFit(tree, shape, fit);
  ValueSet(tree, "graph", GraphSummary(graph, &scan->centre->solution));
  ValueSet(tree, "exact", PointValues(shape, scan->centre));
  ValueSet(tree, "grid", grid);
  if (!isnan(ScanZeta(&scan->centre->solution.best))) {
    json_t *curve = json_array();
    for (int k = 0; k < scan->zeta_count; k++)
      ValueAppend(&curve, PointValues(shape, scan->zeta_curve[k]));
    ValueSet(tree, "zeta_curve", curve);
  }
  ValueSet(tree, "points", points);
  ValueSet(tree, "run",
           json_pack("{si si ss*}", "groups", scan->request.groups, "resumed_solutions",
                     scan->resumed, "tiling_file", problem->tiling_file));
  return CheckFinite(graph->comm, *tree);
}

/* Of a fitted stiffness, relative to the exact one. Default grids stay well below it. */
static const double largest_miss = 0.1;

void ResultsPrintScan(const Problem *problem, const Scan *scan, const EntropyFit *fit) {
  const TilingShape *shape = &problem->tiling->shape;
  PrintThermodynamics("Fitted", problem, &fit->value, &fit->error);
  printf("\nGrid: %d %s, weighed by %s\n", scan->count, scan->count == 1 ? "point" : "points",
         PROTOCOL_NAMES[scan->request.protocol]);
  printf("  %4s %12s %12s %7s %17s\n", "axis", "mu from", "to", "points", "exact stiffness");
  for (int i = 0; i < shape->axes; i++) {
    const GridAxis *axis = &scan->request.grid[i];
    const double exact = scan->centre->solution.best.stiffness[i];
    printf("  %4c %12.6g %12.6g %7d ", 'x' + i, axis->low, axis->high, axis->count);
    if (isinf(exact))
      printf("%17s\n", "infinite");
    else
      printf("%17.10g%s\n", exact, fit->fitted >> i & 1 ? "" : "  (not fitted)");
  }
  if (scan->zeta_count) {
    printf("\nEntropy against zeta, at the strain of the exact maximum\n");
    printf("  %9s %17s %19s\n", "mu_zeta", "zeta", "entropy per volume");
    for (int k = 0; k < scan->zeta_count; k++) {
      const ScanPoint *point = scan->zeta_curve[k];
      printf("  %9.4g %17.8g %19.8g\n", point->mu_zeta, ScanZeta(&point->solution.best),
             point->solution.best.entropy_per_volume);
    }
  }
  if (fit->used < scan->count)
    printf("\nThe fit leaves out %d points, where another component or mirror image is best.\n",
           scan->count - fit->used);
  if (!fit->inside)
    printf("\nWarning: the maximum lies outside the scanned strains. Choose a grid around mu 0.\n");

  /* Weights by layer are not meant to give the exact stiffnesses. */
  for (int i = 0; i < shape->axes && scan->request.protocol == PROTOCOL_VOLUME; i++) {
    const double miss =
        fabs(fit->value.stiffness[i] / scan->centre->solution.best.stiffness[i] - 1);
    if ((fit->fitted >> i & 1) && miss > largest_miss)
      printf("\nWarning: the fitted stiffness along %c is %.0f%% off the exact one. Choose a "
             "narrower grid around mu 0, or none.\n",
             "xyz"[i], 100 * miss);
  }

  (void)fflush(stdout);
}
