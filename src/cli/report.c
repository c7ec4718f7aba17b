/* phason report: gathers runs into one page of tables and plots. */
#include "phason/output/report.h"
#include "commands.h"
#include "comparison.h"
#include "lone_work.h"
#include "phason/output/results.h"
#include "phason/output/values.h"

static json_t *Results(const Comparison *run, ReportCounts counts) {
  json_t *tree = ResultsBegin(&run->problem, "gathered"), *sources = json_array();
  for (int i = 0; i < run->runs.count; i++)
    if (ReportShows(&run->runs.list[i])) ValueAppend(&sources, ValueText(run->runs.list[i].source));
  ValueSet(&tree, "page", json_string(REPORT_PAGE));
  ValueSet(&tree, "plots", json_integer(counts.plots));
  ValueSet(&tree, "plots_drawn", json_integer(counts.plots - counts.undrawn));
  ValueSet(&tree, "sources", sources);
  return tree;
}

static PetscErrorCode CheckRuns(const Comparison *run) {
  DeferredError deferred = {0};
  bool shows = run->rank != 0;
  for (int i = 0; i < run->runs.count; i++) shows |= ReportShows(&run->runs.list[i]);
  if (!shows)
    DeferError(&deferred, PETSC_ERR_USER_INPUT,
               "These folders hold no results of solve, sample, scan, cubes or scatter, so there "
               "is nothing to report. Add the folders of such runs.");
  return DeferredErrorRaise(run->comm, &deferred);
}

static PetscErrorCode Write(void *context) {
  Comparison *run = context;
  ReportCounts counts = {0};
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCall(ReportWrite(&run->runs, run->folder.path, &counts, &deferred));
  /* The status for bad input promises that nothing was written. */
  if (deferred.code == PETSC_ERR_USER_INPUT) deferred.code = PETSC_ERR_FILE_UNEXPECTED;
  PetscCall(DeferredErrorRaise(PETSC_COMM_SELF, &deferred));
  if (counts.undrawn) PetscCall(ComparisonMentionGnuplot(run));
  printf("The report is %s/" REPORT_PAGE "\n", run->folder.path);
  run->results = Results(run, counts);
  PetscFunctionReturn(0);
}

static PetscErrorCode RunStages(Comparison *run) {
  PetscFunctionBeginUser;
  PetscCall(ComparisonRead(run));
  PetscCall(CheckRuns(run));
  PetscCall(ComparisonChooseFolder(run));
  PetscCall(RunFolderClaim(&run->folder));
  PetscCall(LoneWork(run->comm, "report", Write, run));
  PetscCall(ComparisonFinish(run));
  PetscFunctionReturn(0);
}

static PetscErrorCode RunReport(MPI_Comm comm) {
  Comparison run = {comm, .problem.command = "report"};
  const PetscErrorCode code = RunStages(&run);
  ComparisonDestroy(&run);
  return code;
}

const Command REPORT_COMMAND = {"report", "DIR...: gather runs into one page of tables and plots",
                                RunReport, .most_operands = INT_MAX};
