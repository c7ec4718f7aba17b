/* The keys of results.json for a plan. docs/plan.md describes each. */
#include <math.h>

#include "phason/output/plan_report.h"
#include "phason/output/results.h"
#include "phason/output/values.h"

/* Whole numbers while they fit, and null for no bound. */
static json_t *Count(double count) {
  if (isinf(count)) return json_null();
  return count < 0x1p63 ? json_integer((json_int_t)ceil(count)) : ValueNumber(count);
}

static json_t *NeedsTree(const Needs *needs) {
  return json_pack("{so so so so so so}", "memory_bytes", Count(needs->memory_bytes),
                   "checkpoint_bytes", Count(needs->checkpoint_bytes), "graph_bytes",
                   Count(needs->graph_bytes), "disk_bytes", Count(needs->disk_bytes), "core_hours",
                   isinf(needs->core_hours) ? json_null() : ValueNumber(needs->core_hours), "nodes",
                   Count(needs->nodes));
}

static json_t *SurveyTree(const Census *census) {
  return json_pack("{sI sI sI so so so}", "expanded", (json_int_t)census->expanded, "found",
                   (json_int_t)census->found, "recaptures", (json_int_t)census->recaptures,
                   "edges_per_surface", ValueNumber(census->edges_per_surface), "surface_bytes",
                   ValueNumber(census->surface_bytes), "seconds_per_surface",
                   ValueNumber(census->seconds_per_surface));
}

/* One word for a shell, quoted only if it has to be. The name may be empty. */
static void PutPath(FILE *line, const char *folder, const char *name) {
  static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./";
  const char *quote = folder[strspn(folder, plain)] ? "'" : "";
  (void)fputs(quote, line);
  for (const char *at = folder; *at; at++)
    (void)(*at == '\'' ? fputs("'\\''", line) : fputc(*at, line));
  (void)fprintf(line, "%s%s%s", *name ? "/" : "", name, quote);
}

static void PutUnlessUsual(FILE *line, const char *option, const double *list, const double *usual,
                           int count) {
  char text[VALUE_TEXT_SIZE];
  bool same = true;
  for (int i = 0; i < count; i++) same = same && list[i] == usual[i];
  ValueSpellNumbers(list, count, text);
  if (!same) (void)fprintf(line, " %s %s", option, text);
}

static void PutProblem(FILE *line, const Problem *problem) {
  const TilingShape *shape = &problem->tiling->shape;
  const Field *field = &problem->field;
  (void)fprintf(line, " -%s %s", TilingSidesWord(shape), shape->base);
  if (strcmp(shape->name, PROBLEM_DEFAULT_TILING) != 0) {
    (void)fputs(" -tiling ", line);
    PutPath(line, problem->tiling_path ? problem->tiling_path : shape->name, "");
  }
  PutUnlessUsual(line, "-mu", field->mu, (double[TILING_MAX_AXES]){0}, shape->axes);
  PutUnlessUsual(line, "-cell_energy", field->tile_energy, shape->kind_energy, shape->kinds);
}

static json_t *SubmitLine(const Problem *problem, const Plan *plan, const char *jobs, bool plain) {
  char *text = NULL;
  size_t size = 0;
  FILE *line = open_memstream(&text, &size);
  if (!line) return NULL;
  if (plain)
    (void)fputs("sbatch", line);
  else
    PutPath(line, jobs, "submit.sh");
  (void)fprintf(line, " --nodes=%.0f --ntasks-per-node=%d --time=%02d:%02d:00 ", plan->high.nodes,
                plan->high.ranks_per_node, plan->job_minutes / 60, plan->job_minutes % 60);
  PutPath(line, jobs, "exact.sbatch");
  PutProblem(line, problem);
  json_t *value = fclose(line) ? NULL : ValueText(text);
  free(text);
  return value;
}

static json_t *JobTree(const Problem *problem, const Plan *plan, const char *jobs) {
  return json_pack("{so si si so so}", "nodes", Count(plan->high.nodes), "ranks_per_node",
                   plan->high.ranks_per_node, "seconds", 60 * plan->job_minutes, "submit",
                   SubmitLine(problem, plan, jobs, false), "sbatch",
                   SubmitLine(problem, plan, jobs, true));
}

PetscErrorCode ResultsOfPlan(const Problem *problem, const Plan *plan, const char *jobs,
                             json_t **tree) {
  const Census *census = &plan->census;
  const TilingShape *shape = &problem->tiling->shape;
  PetscFunctionBeginUser;
  *tree = ResultsBegin(problem, census->exact ? "exact" : "sampled");
  ValueSet(tree, "rule", json_string(shape->rule));
  ValueSet(tree, "area", ValueNumber(shape->area));
  ValueSet(tree, "visited",
           json_pack("{so so so}", "low", Count(census->low), "likely", Count(census->likely),
                     "high", Count(census->high)));
  ValueSet(tree, "survey", SurveyTree(census));
  ValueSet(tree, "needs",
           json_pack("{so so}", "low", NeedsTree(&plan->low), "high", NeedsTree(&plan->high)));
  ValueSet(tree, "node",
           json_pack("{so si}", "memory_bytes", Count(plan->node.memory_bytes), "cores",
                     plan->node.cores));
  ValueSet(tree, "within_reach", json_boolean(plan->within_reach));
  ValueSet(tree, "needs_64_bit_indices", json_boolean(plan->needs_64_bit_indices));
  ValueSet(tree, "collision_chance", ValueNumber(plan->collision_chance));
  if (plan->within_reach) ValueSet(tree, "job", JobTree(problem, plan, jobs));
  PetscCheck(*tree, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory left for the results.");
  PetscFunctionReturn(0);
}
