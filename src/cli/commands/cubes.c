/* phason cubes: lists every tiling of a periodic box, and analyses them. */
#include "box.h"
#include "phason/output/cubes_report.h"

static PetscErrorCode Analyse(void *state) {
  BoxJob *run = state;
  Job *job = &run->job;
  const CubesStatistics statistics = CubesAnalyse(job->problem.tiling, &run->cubes);
  job->results = ResultsOfCubes(&job->problem, &run->cubes, &statistics, run->edge);
  if (job->results) CubesPrint(&run->cubes, &statistics, job->results);
  return 0;
}

static PetscErrorCode ListCubes(void *state) {
  BoxJob *run = state;
  PetscFunctionBeginUser;
  PetscCall(BoxJobReadSides(run, ""));
  PetscCheck(!BoxJobHasEnergies(run), run->job.comm, PETSC_ERR_USER_INPUT,
             "The tilings of a periodic box all have the same weight here. Leave out -cell_energy, "
             "or use phason mc.");
  PetscCall(JobChooseFolder(&run->job));
  PetscCall(JobRunOnRoot(&run->job, "search", BoxJobSearch));
  PetscCall(JobRunOnRoot(&run->job, "analysis", Analyse));
  PetscCall(JobFinish(&run->job));
  PetscFunctionReturn(0);
}

const Command CUBES_COMMAND = {
    "cubes",     "list every tiling of a periodic cube or box, and analyse them",
    BOX_OPTIONS, sizeof(BoxJob),
    ListCubes,   .destroy = BoxJobDestroy};
