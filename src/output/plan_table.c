/* A plan as a page for people. The caller checks the stream once, at the end. */
#include <math.h>

#include "phason/base/progress.h"
#include "phason/output/plan_report.h"

/* docs/plan.md compares the range with exact counts up to here. */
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

static void PrintNeeds(const Plan *plan) {
  const Needs *low = &plan->low, *high = &plan->high;
  printf("  %-16s %12s %12s\n", "", "low", "high");
  PrintRow("surfaces", Whole, plan->census.low, plan->census.high);
  PrintRow("memory", ProgressBytes, low->memory_bytes, high->memory_bytes);
  PrintRow("one checkpoint", ProgressBytes, low->checkpoint_bytes, high->checkpoint_bytes);
  PrintRow("graph file", ProgressBytes, low->graph_bytes, high->graph_bytes);
  PrintRow("disk in all", ProgressBytes, low->disk_bytes, high->disk_bytes);
  PrintRow("core hours", Number, low->core_hours, high->core_hours);
  PrintRow("nodes", Whole, low->nodes, high->nodes);
  printf("\nA node has %.4g GiB and %d cores; -memory_limit and -cores_per_node change that.\n",
         ldexp(plan->node.memory_bytes, -30), plan->node.cores);
}

static void PrintSurvey(const Census *census) {
  if (census->exact)
    printf("The surfaces were counted exactly.\n");
  else
    printf("The range comes from a survey of %s surfaces.\n", Whole((double)census->expanded).text);
  if (isfinite(census->likely) &&
      census->likely > MOST_SURFACES_PER_EXPANSION_CHECKED * (double)census->expanded)
    printf("That is a smaller share than it has been checked on, so it is an extrapolation.\n");
  printf("A surface took %.3g microseconds on this machine.\n", 1e6 * census->seconds_per_surface);
}

static void PrintOutOfReach(const Plan *plan, const char *sides) {
  if (isinf(plan->census.high))
    printf("\nThis %s is out of reach of solve, as far as the survey can tell: it saw no sign of\n"
           "the graph's end, so the low figures may be far too low. A larger -expansions looks "
           "further.\n",
           sides);
  else
    printf("\nThis %s is out of reach of solve: it may need more than %d such nodes.\n", sides,
           PLAN_MOST_NODES);
}

static void PrintJob(const Plan *plan, const json_t *job) {
  printf("The chance that two surfaces share a fingerprint is at most %.1e.\n",
         plan->collision_chance);
  if (plan->needs_64_bit_indices && sizeof(PetscInt) < sizeof(int64_t))
    printf(
        "\nThis PETSc's 32-bit indices will not do for the high count. Before you submit, build\n"
        "phason against a PETSc configured --with-64-bit-indices.\n");
  if (60 * plan->wall_hours > plan->job_minutes)
    printf("\nThe job may run for %.0f hours in all, and requeues itself until it is done.\n",
           ceil(plan->wall_hours));
  printf("\nSubmit it, sized for the high count, with the settings in site.sh:\n  %s\n",
         json_string_value(json_object_get(job, "submit")));
  printf("or with sbatch itself:\n  %s\n", json_string_value(json_object_get(job, "sbatch")));
}

void PlanPrint(const Problem *problem, const Plan *plan, const json_t *tree) {
  const TilingShape *shape = &problem->tiling->shape;
  printf("Plan for solving the %s tiling on the %s %s\n\n", shape->name, TilingSidesWord(shape),
         shape->base);
  PrintNeeds(plan);
  PrintSurvey(&plan->census);
  if (!plan->census.exact && strcmp(shape->name, PROBLEM_DEFAULT_TILING) != 0)
    printf("The range was fitted on the canonical cells. On other tilings it can be out several "
           "times.\n");
  if (plan->within_reach)
    PrintJob(plan, json_object_get(tree, "job"));
  else
    PrintOutOfReach(plan, TilingSidesWord(shape));
  (void)fflush(stdout);
}
