/* phason fit: K1, K2 and the limits of infinite size, from several runs. */
#include "commands.h"
#include "comparison.h"
#include "phason/output/fit_report.h"

static PetscErrorCode RunStages(Comparison *run) {
  PetscFunctionBeginUser;
  PetscCall(ComparisonRead(run));
  PetscCall(ComparisonChooseFolder(run));
  PetscCall(ComparisonFit(run));
  if (run->rank == 0) {
    (TowerSetIsIcosahedral(&run->towers) ? FitPrint : FitPrintEntropies)(&run->towers, &run->fit);
    run->results = FitResults(&run->problem, &run->runs, &run->towers, &run->fit);
  }
  PetscCall(ComparisonFinish(run));
  PetscFunctionReturn(0);
}

static PetscErrorCode RunFit(MPI_Comm comm) {
  Comparison run = {comm, .problem.command = "fit"};
  const PetscErrorCode code = RunStages(&run);
  ComparisonDestroy(&run);
  return code;
}

const Command FIT_COMMAND = {"fit",
                             "DIR...: K1, K2 and the limits of infinite size, from several runs",
                             RunFit, .most_operands = INT_MAX};
