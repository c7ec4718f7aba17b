/* phason report: gathers runs into one page of tables and plots. */
#include "phason/output/report.h"

#include "comparison.h"
#include "phason/output/results.h"

static PetscErrorCode WritePage(void *state) {
  Job *job = state;
  RunSet *runs = &((Comparison *)state)->runs;
  ReportCounts counts = {0};
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCall(ReportWrite(runs, job->folder.path, &counts, &deferred));
  PetscCall(DeferredErrorRaise(PETSC_COMM_SELF, &deferred));
  PetscCall(ComparisonMentionUnused(state));
  if (counts.undrawn)
    PetscCall(ProgressPrint(PETSC_COMM_SELF, NO_GNUPLOT_FORMAT, job->folder.path));
  printf("The report is %s/" REPORT_PAGE "\n", job->folder.path);
  json_t *sources = json_array(), *hamiltonians = json_array();
  for (const Run *run = runs->list; run < runs->list + runs->count; run++) {
    const Hamiltonian hamiltonian = RunHamiltonian(run);
    if (!ReportShows(run)) continue;
    ValueAppend(&sources, ValueText(run->source));
    ValueAppend(&hamiltonians, json_string(HamiltonianSpell(&hamiltonian).text));
  }
  job->results = ResultsBegin(&job->problem, "gathered");
  ValueSet(&job->results, "page", json_string(REPORT_PAGE));
  ValueSet(&job->results, "plots", json_integer(counts.plots));
  ValueSet(&job->results, "plots_drawn", json_integer(counts.plots - counts.undrawn));
  ValueSet(&job->results, "sources", sources);
  ValueSet(&job->results, "unread", json_incref(runs->unread));
  ValueSet(&job->results, "hamiltonians", hamiltonians);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReportRuns(void *state) {
  Comparison *run = state;
  Job *job = &run->job;
  int shown = 0;
  PetscFunctionBeginUser;
  PetscCall(ComparisonRead(run));
  for (int i = 0; i < run->runs.count; i++) shown += ReportShows(&run->runs.list[i]);
  PetscCallMPI(MPI_Bcast(&shown, 1, MPI_INT, 0, job->comm));
  PetscCheck(shown, job->comm, PETSC_ERR_USER_INPUT,
             "These folders hold no results of solve, sample, scan, cubes, mc or scatter, so there "
             "is nothing to report. Add the folders of such runs.");
  PetscCall(JobChooseFolder(job));
  PetscCall(RunFolderClaim(&job->folder));
  job->has_written = true;
  PetscCall(JobRunOnRoot(job, "report", WritePage));
  PetscCall(JobFinish(job));
  PetscFunctionReturn(0);
}

const Command REPORT_COMMAND = {"report",
                                "DIR...: gather runs into one page of tables and plots",
                                COMMON_OPTIONS,
                                sizeof(Comparison),
                                ReportRuns,
                                ComparisonDestroy,
                                .most_operands = INT_MAX};
