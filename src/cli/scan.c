/* phason scan: solves a grid of fields on groups of ranks, and fits the entropy's maximum. */
#include "commands.h"
#include "job.h"
#include "phason/base/progress.h"
#include "phason/output/scan_results.h"
#include "scan_request.h"

typedef struct {
  Job job;
  GraphSource source;
  ScanRequest request;
  Graph *graph;
  Components *components;
  Scan scan;
  EntropyFit fit;
  json_t *results;
} Scanning;

/* Every rank has the points, and so finds the same fit. */
static PetscErrorCode ScanAndReport(Scanning *run) {
  Job *job = &run->job;
  const Problem *problem = &job->problem;
  int rank;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(job->comm, &rank));
  PetscCall(StageBegin(job->comm, "scan"));
  PetscCall(ScanRun(run->graph, run->components, problem->tiling, &run->request, job->checkpoints,
                    &run->scan));
  PetscCall(StageEnd(job->comm));
  PetscCall(StageBegin(job->comm, "output"));
  PetscCall(EntropyFitFind(&problem->tiling->shape, &run->scan, &run->fit));
  PetscCall(ResultsOfScan(problem, run->graph, &run->scan, &run->fit, &run->results));
  if (rank == 0 && run->fit.found) ResultsPrintScan(problem, &run->scan, &run->fit);
  PetscCall(StageEnd(job->comm));
  PetscCall(JobFinish(job, run->results));
  PetscCheck(
      run->fit.found, job->comm, PETSC_ERR_NOT_CONVERGED,
      "No cubic with a maximum fits the entropy, where %d of the %d points belong to the best "
      "component. The results hold only the points. Use a narrower grid around mu 0, or "
      "none.",
      run->fit.used, run->scan.count);
  PetscCall(GraphSourceFinish(job, &run->source));
  PetscFunctionReturn(0);
}

static PetscErrorCode RunStages(Scanning *run) {
  Job *job = &run->job;
  PetscFunctionBeginUser;
  PetscCall(CommandReadProblem(job->comm, "scan", &job->problem));
  PetscCall(ScanRequestRead(job->comm, &job->problem, &run->request));
  PetscCall(JobOpenGraph(job, &run->source, &run->graph, &run->components));
  PetscFunctionReturn(JobLateCode(ScanAndReport(run)));
}

static PetscErrorCode Run(MPI_Comm comm) {
  Scanning run = {.job.comm = comm};
  PetscFunctionBeginUser;
  const PetscErrorCode code = RunStages(&run);
  json_decref(run.results);
  PetscCall(ScanDestroy(&run.scan));
  PetscCall(ComponentsDestroy(&run.components));
  PetscCall(GraphDestroy(&run.graph));
  PetscCall(JobDestroy(&run.job));
  PetscFunctionReturn(code);
}

static const Option OPTIONS[] = {
    {"-mu_x", OPTION_LIST, "LO,HI,N", "the grid along x; with none, one around the maximum"},
    {"-mu_y", OPTION_LIST, "LO,HI,N", "along y; an axis with no grid is held at its -mu"},
    {"-mu_z", OPTION_LIST, "LO,HI,N", "along z"},
    {"-groups", OPTION_TEXT, "G", "groups of ranks that solve points side by side"},
    {"-protocol", OPTION_TEXT, "NAME", "volume by default, or layer for the paper's weights"},
    {"-warm_start", OPTION_FLAG, "false", "solve each point from nothing"},
    {0}};

const Command SCAN_COMMAND = {"scan", "solve a grid of fields, and fit the entropy's maximum", Run,
                              OPTIONS, .resumes = true};
