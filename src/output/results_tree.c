/* The keys of results.json for an exact solution. docs/files.md describes each. */
#include <inttypes.h>
#include <math.h>

#include "phason/results.h"
#include "values.h"

static void AddProblem(json_t **tree, const Problem *problem) {
  const TilingShape *shape = &problem->tiling->shape;
  json_t *names = json_array();
  for (int i = 0; i < shape->kinds; i++) ValueAppend(&names, json_string(shape->kind_name[i]));
  ValueSet(tree, "rule", json_string(shape->rule));
  ValueSet(tree, "area", ValueNumber(shape->area));
  ValueSet(tree, "base_strain", ValueNumbers(shape->base_strain, shape->axes));
  ValueSet(tree, "tile_names", names);
}

static json_t *Stiffnesses(const double *stiffness, int axes) {
  json_t *list = json_array();
  for (int i = 0; i < axes; i++)
    ValueAppend(&list, stiffness[i] == INFINITY ? json_null() : ValueNumber(stiffness[i]));
  return list;
}

static void AddThermodynamics(json_t **tree, const TilingShape *shape, const Thermodynamics *best) {
  ValueSet(tree, "entropy_per_volume", ValueNumber(best->entropy_per_volume));
  ValueSet(tree, "entropy_per_node", ValueNumber(best->entropy_per_node));
  ValueSet(tree, "free_energy_density", ValueNumber(best->free_energy_density));
  ValueSet(tree, "energy_density", ValueNumber(best->energy_density));
  ValueSet(tree, "strain", ValueNumbers(best->strain, shape->axes));
  ValueSet(tree, "stiffness", Stiffnesses(best->stiffness, shape->axes));
  for (int i = 0; i < best->figure_count; i++)
    ValueSet(tree, best->figures[i].key, ValueNumber(best->figures[i].value));
  ValueSet(tree, "node_density", ValueNumber(best->node_density));
  ValueSet(tree, "tile_density", ValueNumbers(best->tile_density, shape->kinds));
}

static json_t *GraphSummary(const Graph *graph, const Solution *solution) {
  char checksum[33];
  (void)snprintf(checksum, sizeof checksum, "%016" PRIx64 "%016" PRIx64, graph->checksum.high,
                 graph->checksum.low);
  return json_pack("{sI sI sI ss}", "visited", (json_int_t)graph->visited, "states",
                   (json_int_t)solution->components[0].states, "edges", (json_int_t)graph->edges,
                   "checksum", checksum);
}

static json_t *ComponentList(const Solution *solution) {
  json_t *list = json_array();
  for (int i = 0; i < solution->component_count; i++) {
    const ComponentResult *component = &solution->components[i];
    ValueAppend(&list, json_pack("{sI sI so}", "states", (json_int_t)component->states, "edges",
                                 (json_int_t)component->edges, "free_energy_density",
                                 ValueNumber(component->free_energy_density)));
  }
  return list;
}

static json_t *EigenvalueList(const Solution *solution) {
  json_t *list = json_array();
  for (int i = 0; i < solution->eigenvalue_count; i++) {
    const Eigenvalue *value = &solution->eigenvalues[i];
    ValueAppend(&list,
                json_pack("{so so so}", "real", ValueNumber(value->real), "imaginary",
                          ValueNumber(value->imaginary), "residual", ValueNumber(value->residual)));
  }
  return list;
}

static void AddSolver(json_t **tree, const Solution *solution) {
  ValueSet(tree, "components", ComponentList(solution));
  ValueSet(tree, "tie", json_boolean(solution->tied > 0));
  ValueSet(tree, "tied_components", json_integer(solution->tied + 1));
  ValueSet(tree, "eigenvalues", EigenvalueList(solution));
  ValueSet(tree, "residuals",
           json_pack("{so so so}", "right", ValueNumber(solution->right_residual), "left",
                     ValueNumber(solution->left_residual), "stiffness",
                     ValueNumber(solution->stiffness_residual)));
  ValueSet(tree, "matrix",
           json_pack("{sI sI}", "rows", (json_int_t)solution->matrix_rows, "entries",
                     (json_int_t)solution->matrix_entries));
}

PetscErrorCode ResultsOfSolution(const Problem *problem, const Graph *graph,
                                 const Solution *solution, json_t **tree) {
  PetscFunctionBeginUser;
  *tree =
      json_pack("{ss si}", "format", "phason-results", "format_version", RESULTS_FORMAT_VERSION);
  PetscCheck(json_object_update_new(*tree, ProblemIdentity(problem)) == 0, PETSC_COMM_SELF,
             PETSC_ERR_MEM, "There is no memory left for the results.");
  ValueSet(tree, "method", json_string("exact"));
  AddProblem(tree, problem);
  AddThermodynamics(tree, &problem->tiling->shape, &solution->best);
  ValueSet(tree, "graph", GraphSummary(graph, solution));
  AddSolver(tree, solution);
  PetscCheck(*tree, graph->comm, PETSC_ERR_FP,
             "A result is not a finite number, so none is reported. Try a weaker -mu or "
             "-cell_energy.");
  PetscFunctionReturn(0);
}
