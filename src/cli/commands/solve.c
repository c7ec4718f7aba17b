/* phason solve: builds or loads the graph of a base, and solves it exactly. */
#include "commands.h"
#include "phason/output/results.h"

typedef struct {
  Job job;
  Solution *solution;
} SolveJob;

static const Option OPTIONS[] = {
    {.group = PROBLEM_OPTIONS}, {.group = LIMIT_OPTIONS}, {.group = GRAPH_OPTIONS}, {0}};

static PetscErrorCode Solve(void *state) {
  SolveJob *run = state;
  Job *job = &run->job;
  const Problem *problem = &job->problem;
  PetscFunctionBeginUser;
  PetscCall(JobReadProblem(job, NULL));
  PetscCall(JobOpenGraph(job));
  PetscCall(StageBegin(job->comm, "solve"));
  PetscCall(SolutionFindConsuming(job->graph, job->components, problem->tiling, &problem->field,
                                  job->checkpoints, &run->solution));
  PetscCall(StageEnd(job->comm));
  /* The files record this stage, so it ends before they are written. The table comes first so that
   * a full disk does not cost the numbers. */
  PetscCall(StageBegin(job->comm, "output"));
  PetscCall(ResultsOfSolution(problem, job->graph, run->solution, &job->results));
  PetscCall(ResultsPrint(problem, job->graph, run->solution));
  PetscCall(StageEnd(job->comm));
  PetscCall(JobFinish(job));
  PetscCall(JobDropGraph(job));
  PetscFunctionReturn(0);
}

static PetscErrorCode Destroy(void *run) { return SolutionDestroy(&((SolveJob *)run)->solution); }

const Command SOLVE_COMMAND = {"solve",        "build the graph of a base and solve it exactly",
                               OPTIONS,        sizeof(SolveJob),
                               Solve,          Destroy,
                               .resumes = true};
