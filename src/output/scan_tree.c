#include "phason/output/scan_results.h"
#include "phason/output/values.h"
#include "results_parts.h"

const char *const PROTOCOL_NAMES[] = {[PROTOCOL_VOLUME] = "volume", [PROTOCOL_LAYER] = "layer"};

static json_t *PointValues(const TilingShape *shape, const ScanPoint *point) {
  json_t *tree = json_object();
  ValueSet(&tree, "mu", ValueNumbers(point->mu, shape->axes));
  ValueSet(&tree, "mu_zeta", ValueNumber(point->mu_zeta));
  ResultsAddThermodynamics(&tree, shape, &point->solution.best);
  return tree;
}

static json_t *PointList(const TilingShape *shape, const Graph *graph, const Scan *scan) {
  json_t *list = json_array();
  for (int k = 0; k < scan->count; k++) {
    const ScanPoint *point = scan->points[k];
    json_t *tree = PointValues(shape, point);
    ValueSet(&tree, "graph", ResultsGraphSummary(graph, &point->solution));
    ResultsAddSolver(&tree, &point->solution);
    ValueSet(&tree, "component", json_integer(point->solution.component));
    ValueSet(&tree, "cost",
             json_pack("{so sI}", "seconds", ValueNumber(point->seconds), "products",
                       (json_int_t)point->solution.products));
    ValueAppend(&list, tree);
  }
  return list;
}

static json_t *ZetaCurve(const TilingShape *shape, const Scan *scan) {
  json_t *list = json_array();
  for (int k = 0; k < scan->zeta_count; k++)
    ValueAppend(&list, PointValues(shape, scan->zeta_curve[k]));
  return list;
}

static json_t *GridAxes(const TilingShape *shape, const Scan *scan) {
  json_t *list = json_array();
  for (const GridAxis *axis = scan->request.grid; axis < scan->request.grid + shape->axes; axis++)
    ValueAppend(&list, json_pack("{so so si}", "low", ValueNumber(axis->low), "high",
                                 ValueNumber(axis->high), "count", axis->count));
  return list;
}

static json_t *MapTree(const EntropyMap *map) {
  json_t *rows = json_array();
  for (int y = 0; y < ENTROPY_MAP_SIZE; y++)
    ValueAppend(&rows, ValueNumbers(map->entropy[y], ENTROPY_MAP_SIZE));
  return json_pack("{s[ii] so so so}", "axes", map->axes[0], map->axes[1], "x",
                   ValueNumbers(map->strain[0], ENTROPY_MAP_SIZE), "y",
                   ValueNumbers(map->strain[1], ENTROPY_MAP_SIZE), "entropy_per_volume", rows);
}

static void AddFit(json_t **tree, const TilingShape *shape, const EntropyFit *fit) {
  json_t *errors = json_object(), *fitted = json_array();
  ResultsAddThermodynamics(tree, shape, &fit->value);
  ResultsAddThermodynamics(&errors, shape, &fit->error);
  ValueSet(tree, "error", errors);
  for (int i = 0; i < shape->axes; i++) ValueAppend(&fitted, json_boolean(fit->fitted >> i & 1));
  ValueSet(tree, "fit",
           json_pack("{si si so sb so}", "points", fit->used, "dimensions", fit->dimensions,
                     "fitted_stiffness", fitted, "maximum_inside_grid", fit->inside, "residual",
                     ValueNumber(fit->residual)));
  if (fit->dimensions >= 2) ValueSet(tree, "entropy_map", MapTree(&fit->map));
}

PetscErrorCode ResultsOfScan(const Problem *problem, const Graph *graph, const Scan *scan,
                             const EntropyFit *fit, json_t **tree) {
  const TilingShape *shape = &problem->tiling->shape;
  *tree = ResultsBegin(problem, "exact");
  ValueSet(tree, "protocol", json_string(PROTOCOL_NAMES[scan->request.protocol]));
  ValueSet(tree, "finished", json_boolean(fit->found));
  ResultsAddProblem(tree, problem);
  if (fit->found) AddFit(tree, shape, fit);
  ValueSet(tree, "graph", ResultsGraphSummary(graph, &scan->centre->solution));
  ValueSet(tree, "exact", PointValues(shape, scan->centre));
  ValueSet(tree, "grid", GridAxes(shape, scan));
  if (!isnan(ScanZeta(&scan->centre->solution.best)))
    ValueSet(tree, "zeta_curve", ZetaCurve(shape, scan));
  ValueSet(tree, "points", PointList(shape, graph, scan));
  ValueSet(tree, "run",
           json_pack("{si si ss*}", "groups", scan->request.groups, "resumed_solutions",
                     scan->resumed, "tiling_file", problem->tiling_file));
  return ResultsCheckFinite(graph->comm, *tree);
}
