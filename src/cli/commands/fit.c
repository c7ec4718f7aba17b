/* phason fit: K1, K2 and the limits of infinite size, from several runs. */
#include "comparison.h"
#include "phason/output/fit_report.h"

static PetscErrorCode FitRuns(void *state) {
  Comparison *run = state;
  Job *job = &run->job;
  PetscFunctionBeginUser;
  PetscCall(ComparisonRead(run));
  PetscCall(JobChooseFolder(job));
  PetscCall(JobRunOnRoot(job, "fit", ComparisonFit));
  if (job->rank == 0) {
    (TowerSetIsIcosahedral(&run->towers) ? FitPrint : FitPrintEntropies)(&run->towers, &run->fit);
    job->results = FitResults(&job->problem, &run->runs, &run->towers, &run->fit);
  }
  PetscCall(JobFinish(job));
  PetscFunctionReturn(0);
}

const Command FIT_COMMAND = {"fit",
                             "DIR...: K1, K2 and the limits of infinite size, from several runs",
                             FIT_OPTIONS,
                             sizeof(Comparison),
                             FitRuns,
                             ComparisonDestroy,
                             .most_operands = INT_MAX};
