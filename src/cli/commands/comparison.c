#include "comparison.h"

#include <math.h>
#include <string.h>
#include <strings.h>

const Option FIT_OPTIONS[] = {
    {.group = COMMON_OPTIONS},
    {"-tiling", "NAME", "the tiling whose runs are fitted", TEXT(Job, tiling.name)},
    {0}};

PetscErrorCode ComparisonRead(Comparison *comparison) {
  const Job *job = &comparison->job;
  const char *command = job->problem.command;
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCheck(job->operand_count, job->comm, PETSC_ERR_USER_INPUT,
             "%s needs the folders of some runs, as in phason %s runs/*.", command, command);
  if (job->rank == 0)
    (void)RunSetRead(job->operands, job->operand_count, &comparison->runs, &deferred);
  PetscCall(DeferredErrorRaise(job->comm, &deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode FindOnlyTiling(const RunSet *runs, const char **tiling) {
  const Run *first = NULL;
  PetscFunctionBeginUser;
  for (int k = 0; k < runs->count; k++) {
    const Run *run = &runs->list[k];
    if (!RunIsForFit(run)) continue;
    if (!first) {
      first = run;
      continue;
    }
    PetscCheck(strcmp(RunText(run, "tiling"), RunText(first, "tiling")) == 0, PETSC_COMM_SELF,
               PETSC_ERR_USER_INPUT,
               "%s is of another tiling, %s, than %s, which is of %s. Leave it out, or pick one "
               "with -tiling.",
               run->source, RunText(run, "tiling"), first->source, RunText(first, "tiling"));
  }
  *tiling = first ? RunText(first, "tiling") : PROBLEM_DEFAULT_TILING;
  PetscFunctionReturn(0);
}

/* The name as the runs spell it. Case matters only if it tells two tilings apart. */
static const char *SpellAsInRuns(const RunSet *runs, const char *typed) {
  const char *found = typed;
  for (const Run *run = runs->list; run < runs->list + runs->count; run++) {
    if (strcmp(RunText(run, "tiling"), typed) == 0) return typed;
    if (strcasecmp(RunText(run, "tiling"), typed) == 0) found = RunText(run, "tiling");
  }
  return found;
}

PetscErrorCode ComparisonMentionUnused(const Comparison *comparison) {
  const RunSet *runs = &comparison->runs;
  PetscFunctionBeginUser;
  for (size_t i = 0; i < json_array_size(runs->warnings); i++)
    PetscCall(ProgressPrint(PETSC_COMM_SELF, "warning: %s",
                            json_string_value(json_array_get(runs->warnings, i))));
  for (size_t i = 0; i < json_array_size(runs->unread); i++) {
    const json_t *entry = json_array_get(runs->unread, i);
    PetscCall(ProgressPrint(PETSC_COMM_SELF, "%s is left out, as %s", ValueReadText(entry, "file"),
                            ValueReadText(entry, "reason")));
  }
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (run->left_out)
      PetscCall(
          ProgressPrint(PETSC_COMM_SELF, "%s is left out, as %s", run->source, run->left_out));
  PetscFunctionReturn(0);
}

PetscErrorCode ComparisonFit(void *state) {
  Comparison *comparison = state;
  RunSet *runs = &comparison->runs;
  TowerSet *towers = &comparison->towers;
  const char *tiling = comparison->job.tiling.name;
  Text reason = RunSetSpellUnread(runs, 0);
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  if (tiling) tiling = SpellAsInRuns(runs, tiling);
  if (!tiling) PetscCall(FindOnlyTiling(runs, &tiling));
  (void)TowerSetGather(runs, tiling, towers, &deferred);
  PetscCall(DeferredErrorRaise(PETSC_COMM_SELF, &deferred));
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (run->left_out)
      reason = TextFormat(" %s does not count, as %s.", run->source, run->left_out);
  PetscCheck(
      towers->count >= 2 || towers->box_count, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
      "A fit needs towers of the %s tiling on at least two %ss, and these runs give "
      "%d.%s Add runs of solve, sample or scan on other %ss, or one of mc that gives errors.",
      towers->tiling, towers->sides, towers->count, reason.text, towers->sides);
  PetscCall(TowerSetFit(towers, &comparison->fit));
  PetscCheck(TowerSetIsIcosahedral(towers) || isfinite(comparison->fit.limit[ENTROPY].value),
             PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "These runs of the %s tiling are all of one size. Add some on larger %ss.", tiling,
             towers->sides);
  PetscCheck(!TowerSetIsIcosahedral(towers) || isfinite(comparison->fit.constants.k1.value),
             PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "These %d towers of the %s tiling fix no positive K1. Add runs on larger icosahedral "
             "bases that differ in the strain B, such as 3/2 and 5/3.",
             towers->count, tiling);
  for (Run *run = runs->list; run < runs->list + runs->count; run++)
    if (!run->left_out && (!RunIsForFit(run) || strcmp(RunText(run, "tiling"), tiling) != 0))
      run->left_out = RunIsForFit(run) ? "it is of another tiling"
                                       : "it is no run of solve, sample, scan or mc";
  PetscCall(ComparisonMentionUnused(comparison));
  PetscFunctionReturn(0);
}

PetscErrorCode ComparisonDestroy(void *state) {
  Comparison *comparison = state;
  TowerSetDestroy(&comparison->towers);
  RunSetDestroy(&comparison->runs);
  return 0;
}
