#include "comparison.h"

#include <math.h>
#include <string.h>

#include "commands.h"
#include "lone_work.h"
#include "phason/base/progress.h"
#include "phason/output/results.h"

PetscErrorCode ComparisonRead(Comparison *comparison) {
  const char *const *places = NULL;
  const int count = CommandOperands(&places);
  const char *command = comparison->problem.command;
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comparison->comm, &comparison->rank));
  PetscCheck(count, comparison->comm, PETSC_ERR_USER_INPUT,
             "%s needs the folders of some runs, as in phason %s runs/*.", command, command);
  if (comparison->rank == 0) (void)RunSetRead(places, count, &comparison->runs, &deferred);
  PetscCall(DeferredErrorRaise(comparison->comm, &deferred));
  PetscFunctionReturn(0);
}

static const char *OnlyTiling(const RunSet *runs, DeferredError *deferred) {
  int start = 0;
  while (start < runs->count && !RunIsTower(&runs->list[start])) start++;
  if (start == runs->count) return PROBLEM_DEFAULT_TILING;
  const Run *first = &runs->list[start];
  for (int i = start + 1; i < runs->count; i++) {
    const Run *run = &runs->list[i];
    if (RunIsTower(run) && strcmp(RunText(run, "tiling"), RunText(first, "tiling")) != 0)
      DeferError(deferred, PETSC_ERR_USER_INPUT,
                 "%s is of another tiling, %s, than %s, which is of %s. Leave it out, or pick one "
                 "with -tiling.",
                 run->source, RunText(run, "tiling"), first->source, RunText(first, "tiling"));
  }
  return RunText(first, "tiling");
}

static bool CheckEnough(const Comparison *comparison, DeferredError *deferred) {
  const TowerSet *towers = &comparison->towers;
  char reason[DEFERRED_ERROR_MESSAGE_SIZE / 2] = "";
  if (towers->count >= 2) return true;
  for (const Run *run = comparison->runs.list; run < comparison->runs.list + comparison->runs.count;
       run++)
    if (run->left_out)
      (void)snprintf(reason, sizeof reason, " %s does not count, as %s.", run->source,
                     run->left_out);
  return DEFER_FAILURE(
      deferred, PETSC_ERR_USER_INPUT,
      "A fit needs towers of the %s tiling on at least two bases, and these runs give "
      "%d.%s Add runs of solve, sample or scan on other bases.",
      towers->tiling, towers->count, reason);
}

static PetscErrorCode FitTowers(void *context) {
  Comparison *comparison = context;
  RunSet *runs = &comparison->runs;
  TowerSet *towers = &comparison->towers;
  const char *tiling = NULL;
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(PETSC_COMM_SELF, "-tiling", &tiling));
  if (!tiling) tiling = OnlyTiling(runs, &deferred);
  if (!deferred.code && TowerSetGather(runs, tiling, towers, &deferred))
    (void)CheckEnough(comparison, &deferred);
  PetscCall(DeferredErrorRaise(PETSC_COMM_SELF, &deferred));
  PetscCall(ExtrapolationMake(towers->list, towers->count, &comparison->fit));
  PetscCheck(TowerSetIsIcosahedral(towers) || isfinite(comparison->fit.limit[ENTROPY].value),
             PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "These runs of the %s tiling are all of one size. Add some on larger bases.", tiling);
  PetscCheck(!TowerSetIsIcosahedral(towers) || isfinite(comparison->fit.constants.k1.value),
             PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "These %d towers of the %s tiling fix no positive K1. Add runs on larger icosahedral "
             "bases that differ in the strain B, such as 3/2 and 5/3.",
             towers->count, tiling);
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (run->left_out)
      PetscCall(
          ProgressPrint(PETSC_COMM_SELF, "%s is left out, as %s", run->source, run->left_out));
  PetscFunctionReturn(0);
}

PetscErrorCode ComparisonFit(Comparison *comparison) {
  return LoneWork(comparison->comm, "fit", FitTowers, comparison);
}

PetscErrorCode ComparisonChooseFolder(Comparison *comparison) {
  const char *out = NULL;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comparison->comm, &comparison->rank));
  PetscCall(OptionGetText(comparison->comm, "-out", &out));
  PetscCall(RunFolderChoose(comparison->comm, &comparison->problem, out, &comparison->folder));
  PetscFunctionReturn(0);
}

PetscErrorCode ComparisonFinish(Comparison *comparison) {
  PetscFunctionBeginUser;
  if (comparison->rank != 0) comparison->results = json_object();
  PetscCheck(comparison->results, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "There is no memory left for the results.");
  PetscCall(RunFolderClaim(&comparison->folder));
  PetscCall(ResultsWrite(&comparison->folder, comparison->results));
  PetscCall(ProgressPrint(comparison->comm, "results are in %s", comparison->folder.path));
  PetscFunctionReturn(0);
}

void ComparisonDestroy(Comparison *comparison) {
  json_decref(comparison->results);
  free(comparison->towers.list);
  RunSetDestroy(&comparison->runs);
  ProblemDestroy(&comparison->problem);
}

PetscErrorCode ComparisonMentionGnuplot(const Comparison *comparison) {
  return ProgressPrint(comparison->comm,
                       "gnuplot is missing or failed, so some plots are not drawn. Their data and "
                       "scripts are in %s: run gnuplot *.gp there",
                       comparison->folder.path);
}
