/* The keys of results.json for an exact or a sampled solution. docs/files.md describes each. */
#include <inttypes.h>
#include <math.h>

#include "phason/output/results.h"
#include "phason/output/values.h"
#include "results_parts.h"

void ResultsAddProblem(json_t **tree, const Problem *problem) {
  const TilingShape *shape = &problem->tiling->shape;
  json_t *names = json_array();
  for (int i = 0; i < shape->kinds; i++) ValueAppend(&names, json_string(shape->kind_name[i]));
  ValueSet(tree, "rule", json_string(shape->rule));
  ValueSet(tree, "area", ValueNumber(shape->area));
  ValueSet(tree, "base_strain", ValueNumbers(shape->base_strain, shape->axes));
  ValueSet(tree, "tile_names", names);
}

void ResultsAddThermodynamics(json_t **tree, const TilingShape *shape, const Thermodynamics *best) {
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

json_t *ResultsGraphSummary(const Graph *graph, const Solution *solution) {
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

void ResultsAddSolver(json_t **tree, const Solution *solution) {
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

static void AddFileTiling(json_t **tree, const Problem *problem) {
  const TilingShape *shape = &problem->tiling->shape;
  ValueSet(tree, "dimension", json_integer(shape->dimension));
  if (shape->period_counts) {
    json_t *period = json_array();
    for (int n = 0; n < shape->period_counts; n++)
      ValueAppend(&period, json_integer(shape->period[n]));
    ValueSet(tree, "period", period);
  }
  if (problem->tiling_file)
    ValueSet(tree, "run", json_pack("{ss}", "tiling_file", problem->tiling_file));
}

json_t *ResultsBegin(const Problem *problem, const char *method) {
  json_t *tree =
      json_pack("{ss si}", "format", RESULTS_FORMAT, "format_version", RESULTS_FORMAT_VERSION);
  if (json_object_update_new(tree, ProblemIdentity(problem)) != 0) ValueSet(&tree, "command", NULL);
  ValueSet(&tree, "method", json_string(method));
  if (problem->tiling && problem->tiling->shape.content) AddFileTiling(&tree, problem);
  return tree;
}

static json_t *Begin(const Problem *problem, const char *method, const Thermodynamics *values) {
  json_t *tree = ResultsBegin(problem, method);
  ResultsAddProblem(&tree, problem);
  ResultsAddThermodynamics(&tree, &problem->tiling->shape, values);
  return tree;
}

PetscErrorCode ResultsCheckFinite(MPI_Comm comm, const json_t *tree) {
  PetscFunctionBeginUser;
  PetscCheck(tree, comm, PETSC_ERR_FP,
             "A result is not a finite number, so none is reported. Try a weaker -mu or "
             "-cell_energy.");
  PetscFunctionReturn(0);
}

PetscErrorCode ResultsOfSolution(const Problem *problem, const Graph *graph,
                                 const Solution *solution, json_t **tree) {
  *tree = Begin(problem, "exact", &solution->best);
  ValueSet(tree, "graph", ResultsGraphSummary(graph, solution));
  ResultsAddSolver(tree, solution);
  return ResultsCheckFinite(graph->comm, *tree);
}

static json_t *SamplingSummary(const Estimate *estimate) {
  const unsigned doubts = estimate->doubts;
  return json_pack(
      "{sb sI sI sI sI so so so s{sb sb sb sb}}", "finished", estimate->finished, "steps",
      (json_int_t)estimate->steps, "burn_in_steps", (json_int_t)estimate->burn_in_steps,
      "block_steps", (json_int_t)estimate->block_steps, "blocks", (json_int_t)estimate->blocks,
      "entropy_correction", ValueOrNull(estimate->entropy_bias), "free_energy_density",
      ValuesOrNull(estimate->free_energy, SAMPLE_POPULATIONS), "free_energy_error",
      ValuesOrNull(estimate->free_energy_error, SAMPLE_POPULATIONS), "warnings", "too_short",
      doubts & DOUBT_TOO_SHORT, "populations_disagree", doubts & DOUBT_DISAGREEMENT,
      "too_few_walkers", doubts & DOUBT_FEW_WALKERS, "slow_mixing", doubts & DOUBT_SLOW_MIXING);
}

PetscErrorCode ResultsOfEstimate(MPI_Comm comm, const Problem *problem, const Estimate *estimate,
                                 json_t **tree) {
  json_t *errors = json_object();
  ResultsAddThermodynamics(&errors, &problem->tiling->shape, &estimate->error);
  *tree = Begin(problem, "sampled", &estimate->value);
  ValueSet(tree, "error", errors);
  ValueSet(tree, "sampling", SamplingSummary(estimate));
  return ResultsCheckFinite(comm, *tree);
}
