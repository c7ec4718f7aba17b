/* phason cubes: lists every tiling of a periodic box, and analyses them. */
#include "box_options.h"
#include "commands.h"
#include "lone_work.h"
#include "phason/base/progress.h"
#include "phason/output/cubes_report.h"
#include "phason/output/results.h"

typedef struct {
  Problem problem;
  RunFolder folder;
  CubesRequest request;
  double edge;
  Cubes cubes;
  json_t *results; /* whole on rank 0 only */
} Listing;

static PetscErrorCode Search(void *context) {
  Listing *run = context;
  return CubesFind(run->problem.tiling, &run->request, &run->cubes);
}

static PetscErrorCode Analyse(void *context) {
  Listing *run = context;
  const CubesStatistics statistics = CubesAnalyse(run->problem.tiling, &run->cubes);
  PetscFunctionBeginUser;
  run->results = ResultsOfCubes(&run->problem, &run->cubes, &statistics, run->edge);
  PetscCheck(run->results, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "There is no memory left for the results.");
  CubesPrint(&run->cubes, &statistics, run->results);
  PetscFunctionReturn(0);
}

static PetscErrorCode RunStages(MPI_Comm comm, Listing *run) {
  const char *out = NULL;
  PetscFunctionBeginUser;
  PetscCall(BoxOptionsRead(comm, "cubes", "", &run->problem, &run->request));
  PetscCall(EdgeOptionRead(comm, &run->edge));
  PetscCall(OptionGetText(comm, "-out", &out));
  PetscCall(RunFolderChoose(comm, &run->problem, out, &run->folder));
  PetscCall(LoneWork(comm, "search", Search, run));
  PetscCall(LoneWork(comm, "analysis", Analyse, run));
  if (!run->results) run->results = json_object();
  PetscCall(RunFolderClaim(&run->folder));
  PetscCall(ResultsWrite(&run->folder, run->results));
  PetscCall(ProgressPrint(comm, "results are in %s", run->folder.path));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(MPI_Comm comm) {
  Listing run = {0};
  PetscFunctionBeginUser;
  const PetscErrorCode code = RunStages(comm, &run);
  json_decref(run.results);
  CubesFree(&run.cubes);
  ProblemDestroy(&run.problem);
  PetscFunctionReturn(code);
}

static const Option OPTIONS[] = {
    {"-box", OPTION_BASE, "P/QxP/QxP/Q", "three sides, in place of the -base of a cube"},
    {"-first_surfaces", OPTION_TEXT, "N", "the seeds of the search; 1024 by default"},
    {0}};

const Command CUBES_COMMAND = {"cubes",
                               "list every tiling of a periodic cube or box, and analyse them", Run,
                               .options = OPTIONS};
