/* phason solve: builds or loads the graph of a base, and solves it exactly. */
#include "commands.h"
#include "job.h"
#include "phason/base/progress.h"
#include "phason/output/results.h"

typedef struct {
  Job job;
  GraphSource source;
  Graph *graph;
  Components *components;
  Solution *solution;
  json_t *results;
} Solve;

static PetscErrorCode SolveAndReport(Solve *run) {
  Job *job = &run->job;
  const Problem *problem = &job->problem;
  PetscFunctionBeginUser;
  PetscCall(StageBegin(job->comm, "solve"));
  PetscCall(SolutionFindConsuming(run->graph, run->components, problem->tiling, &problem->field,
                                  job->checkpoints, &run->solution));
  PetscCall(StageEnd(job->comm));
  /* The files record this stage, so it ends before they are written. The table comes first so that
   * a full disk does not cost the numbers. */
  PetscCall(StageBegin(job->comm, "output"));
  PetscCall(ResultsOfSolution(problem, run->graph, run->solution, &run->results));
  PetscCall(ResultsPrint(problem, run->graph, run->solution));
  PetscCall(StageEnd(job->comm));
  PetscCall(JobFinish(job, run->results));
  PetscCall(GraphSourceFinish(job, &run->source));
  PetscFunctionReturn(0);
}

static PetscErrorCode RunStages(Solve *run) {
  PetscFunctionBeginUser;
  PetscCall(CommandReadProblem(run->job.comm, "solve", &run->job.problem));
  PetscCall(JobOpenGraph(&run->job, &run->source, &run->graph, &run->components));
  PetscFunctionReturn(JobLateCode(SolveAndReport(run)));
}

static PetscErrorCode Run(MPI_Comm comm) {
  Solve run = {.job.comm = comm};
  PetscFunctionBeginUser;
  const PetscErrorCode code = RunStages(&run);
  json_decref(run.results);
  PetscCall(SolutionDestroy(&run.solution));
  PetscCall(ComponentsDestroy(&run.components));
  PetscCall(GraphDestroy(&run.graph));
  PetscCall(JobDestroy(&run.job));
  PetscFunctionReturn(code);
}

const Command SOLVE_COMMAND = {"solve", "build the graph of a base and solve it exactly", Run,
                               .resumes = true};
