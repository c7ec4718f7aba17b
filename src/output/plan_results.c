/* The results of plan: the keys of results.json with the lines that submit the job, and the
 * printed page. The caller checks the stream once, at the end. */
#include <math.h>

#include "phason/base/progress.h"
#include "phason/output/choice_results.h"
#include "phason/output/plan_report.h"
#include "results_parts.h"

/* Whole numbers while they fit, and null for no bound. */
static json_t *Count(double count) {
  if (isinf(count)) return json_null();
  return count < 0x1p63 ? json_integer((json_int_t)ceil(count)) : ValueNumber(count);
}

static json_t *NeedsObject(const Needs *needs) {
  return json_pack("{so so so so so so}", "memory_bytes", Count(needs->memory_bytes),
                   "checkpoint_bytes", Count(needs->checkpoint_bytes), "graph_bytes",
                   Count(needs->graph_bytes), "disk_bytes", Count(needs->disk_bytes), "core_hours",
                   ValueOrNull(needs->core_hours), "nodes", Count(needs->nodes));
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

/* The shell command that submits the job, through submit.sh or with sbatch itself. */
static json_t *SubmitLine(const Problem *problem, const Plan *plan, const char *jobs, bool sbatch) {
  StringBuffer buffer;
  if (!StringBufferOpen(&buffer)) return NULL;
  FILE *line = buffer.stream;
  if (sbatch)
    (void)fputs("sbatch", line);
  else
    PutPath(line, jobs, "submit.sh");
  (void)fprintf(line, " --nodes=%.0f --ntasks-per-node=%d --time=%02d:%02d:00 ", plan->high.nodes,
                plan->high.ranks_per_node, plan->job_minutes / 60, plan->job_minutes % 60);
  PutPath(line, jobs, "exact.sbatch");
  const TilingShape *shape = &problem->tiling->shape;
  const Field *field = &problem->field;
  (void)fprintf(line, " -%s %s", TilingSidesWord(shape), shape->base);
  if (strcmp(shape->name, PROBLEM_DEFAULT_TILING) != 0) {
    (void)fputs(" -tiling ", line);
    PutPath(line, problem->tiling_path ? problem->tiling_path : shape->name, "");
  }
  PutUnlessUsual(line, "-mu", field->mu, (double[TILING_MAX_AXES]){0}, shape->axes);
  PutUnlessUsual(line, "-cell_energy", field->tile_energy, shape->kind_energy, shape->kinds);
  if (plan->census.partial) (void)fputs(" -components best", line);
  json_t *value = StringBufferFlush(&buffer) ? ValueText(buffer.text) : NULL;
  StringBufferFree(&buffer);
  return value;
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
  ValueSet(tree, "survey",
           json_pack("{sI sI sI so so so}", "expanded", (json_int_t)census->expanded, "found",
                     (json_int_t)census->found, "recaptures", (json_int_t)census->recaptures,
                     "edges_per_surface", ValueNumber(census->edges_per_surface), "surface_bytes",
                     ValueNumber(census->surface_bytes), "seconds_per_surface",
                     ValueNumber(census->seconds_per_surface)));
  ValueSet(tree, "needs",
           json_pack("{so so}", "low", NeedsObject(&plan->low), "high", NeedsObject(&plan->high)));
  ValueSet(tree, "node",
           json_pack("{so si so}", "memory_bytes", Count(plan->node.memory_bytes), "cores",
                     plan->node.cores, "disk_speed", Count(plan->node.disk_speed)));
  ValueSet(tree, "within_reach", json_boolean(plan->within_reach));
  ValueSet(tree, "needs_64_bit_indices", json_boolean(plan->needs_64_bit_indices));
  ValueSet(tree, "collision_chance", ValueNumber(plan->collision_chance));
  if (plan->within_reach)
    ValueSet(tree, "job",
             json_pack("{so si si so so so}", "nodes", Count(plan->high.nodes), "ranks_per_node",
                       plan->high.ranks_per_node, "seconds", 60 * plan->job_minutes,
                       "restart_seconds", Count(plan->restart_seconds), "submit",
                       SubmitLine(problem, plan, jobs, false), "sbatch",
                       SubmitLine(problem, plan, jobs, true)));
  PetscCheck(*tree, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory left for the results.");
  PetscFunctionReturn(0);
}

/* The range has been compared with exact counts up to here. */
static const double MOST_SURFACES_PER_EXPANSION_CHECKED = 400;

static ProgressText Number(double value) {
  ProgressText result;
  (void)snprintf(result.text, sizeof result.text, "%.3g", value);
  return result;
}

static ProgressText Whole(double value) {
  ProgressText result;
  (void)snprintf(result.text, sizeof result.text, value < 1e7 ? "%.0f" : "%.2e", value);
  return result;
}

static void PrintRow(const char *label, ProgressText (*spell)(double), double low, double high) {
  printf("  %-16s %12s %12s\n", label, spell(low).text,
         isinf(high) ? "no bound" : spell(high).text);
}

static void PrintJob(const Plan *plan, const json_t *job) {
  printf("At %.4g GiB a second, which -disk_speed changes, a restart spends up to %.0f min on the "
         "disk.\n",
         ldexp(plan->node.disk_speed, -30), ceil(plan->restart_seconds / 60));
  printf("The chance that two surfaces share a fingerprint is at most %.1e.\n",
         plan->collision_chance);
  if (plan->needs_64_bit_indices && sizeof(PetscInt) < sizeof(int64_t))
    printf(
        "\nThis PETSc's 32-bit indices will not do for the high count. Before you submit, build\n"
        "phason against a PETSc configured --with-64-bit-indices. solve refuses a graph that "
        "is\nsurely too large before its search.\n");
  if (60 * plan->wall_hours > plan->job_minutes)
    printf("\nThe job may run for %.0f hours in all, and requeues itself until it is done.\n",
           ceil(plan->wall_hours));
  if (plan->job_minutes > PLAN_LONGEST_JOB_MINUTES)
    printf("\nA shorter --time than this would go mostly on reading and saving checkpoints.\n");
  printf("\nSubmit it, sized for the high count, with the settings in site.sh:\n  %s\n",
         json_string_value(json_object_get(job, "submit")));
  printf("or with sbatch itself:\n  %s\n", json_string_value(json_object_get(job, "sbatch")));
}

static void PrintComponents(const Plan *plan, const ComponentChoice *choice) {
  ResultsPrintChoice(choice);
  if (!choice->count && !plan->census.exact)
    printf("\nThese are the needs of all components. Plan with -components best for those of the "
           "best alone.\n");
}

void PlanPrint(const Problem *problem, const Plan *plan, const ComponentChoice *choice,
               const json_t *tree) {
  const TilingShape *shape = &problem->tiling->shape;
  printf("Plan for solving the %s tiling on the %s %s\n", shape->name, TilingSidesWord(shape),
         shape->base);
  ProblemPrintHamiltonian(problem);
  const Needs *low = &plan->low, *high = &plan->high;
  printf("  %-16s %12s %12s\n", "", "low", "high");
  PrintRow("surfaces", Whole, plan->census.low, plan->census.high);
  PrintRow("memory", ProgressBytes, low->memory_bytes, high->memory_bytes);
  PrintRow("one checkpoint", ProgressBytes, low->checkpoint_bytes, high->checkpoint_bytes);
  PrintRow("graph file", ProgressBytes, low->graph_bytes, high->graph_bytes);
  PrintRow("disk in all", ProgressBytes, low->disk_bytes, high->disk_bytes);
  PrintRow("core hours", Number, low->core_hours, high->core_hours);
  PrintRow("nodes", Whole, low->nodes, high->nodes);
  PrintComponents(plan, choice);
  printf("\nA node has %.4g GiB and %d cores; -memory_limit and -cores_per_node change that.\n",
         ldexp(plan->node.memory_bytes, -30), plan->node.cores);

  const Census *census = &plan->census;
  if (census->exact)
    printf("The surfaces were counted exactly.\n");
  else
    printf("The range comes from a survey of %s surfaces.\n", Whole((double)census->expanded).text);
  if (census->cut_short) printf("The survey ended there to keep the memory limit.\n");
  if (isfinite(census->likely) &&
      census->likely > MOST_SURFACES_PER_EXPANSION_CHECKED * (double)census->expanded)
    printf("That is a smaller share than it has been checked on, so it is an extrapolation.\n");
  printf("A surface took %.3g microseconds on this machine.\n", 1e6 * census->seconds_per_surface);
  if (!plan->census.exact && strcmp(shape->name, PROBLEM_DEFAULT_TILING) != 0)
    printf("The range was fitted on the canonical cells. On other tilings it can be out several "
           "times.\n");
  if (plan->within_reach)
    PrintJob(plan, json_object_get(tree, "job"));
  else if (isinf(census->high))
    printf("\nThis %s is out of reach of solve, as far as the survey can tell: it saw no sign of\n"
           "the graph's end, so the low figures may be far too low. A larger -expansions looks "
           "further.\n",
           TilingSidesWord(shape));
  else
    printf("\nThis %s is out of reach of solve: it may need more than %d such nodes.\n",
           TilingSidesWord(shape), PLAN_MOST_NODES);
  (void)fflush(stdout);
}
