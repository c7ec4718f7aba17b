/* phason solve: builds or loads the graph of a base, and solves it exactly. */
#include "commands.h"
#include "phason/output/choice_results.h"
#include "phason/output/results.h"
#include "phason/sample/choose.h"
#include "phason/solver/solver.h"

typedef struct {
  Job job;
  bool save_matrix;
  Solver *solver; /* only until the matrix is saved */
  Solution *solution;
} SolveJob;

static const Option OPTIONS[] = {
    {.group = PROBLEM_OPTIONS},
    {.group = LIMIT_OPTIONS},
    {.group = GRAPH_OPTIONS},
    {.group = COMPONENT_OPTIONS},
    {"-save_matrix", "", "also write the best matrix, its eigenvectors and its observables",
     FLAG(SolveJob, save_matrix)},
    {0}};

static PetscErrorCode SolveGraph(SolveJob *run) {
  Job *job = &run->job;
  const Problem *problem = &job->problem;
  PetscFunctionBeginUser;
  PetscCall(StageBegin(job->comm, "solve"));
  PetscCall(SolutionFindConsuming(job->graph, job->components, problem->tiling, &problem->field,
                                  job->checkpoints, run->save_matrix ? &run->solver : NULL,
                                  &run->solution));
  PetscCall(StageEnd(job->comm));
  PetscFunctionReturn(0);
}

/* The results go first, since the matrix may not fit on the disk. */
static PetscErrorCode SaveMatrix(SolveJob *run) {
  Job *job = &run->job;
  MatrixFiles files;
  PetscFunctionBeginUser;
  PetscCall(JobWriteResults(job));
  PetscCall(RunFolderFile(&job->folder, "matrix.petsc", files.matrix, &(bool){false}));
  PetscCall(RunFolderFile(&job->folder, "eigenvectors.h5", files.eigenvectors, &(bool){false}));
  PetscCall(SolverSaveMatrix(run->solver, &files));
  PetscCall(SolverDestroy(&run->solver));
  PetscFunctionReturn(0);
}

static PetscErrorCode Solve(void *state) {
  SolveJob *run = state;
  Job *job = &run->job;
  const Problem *problem = &job->problem;
  PetscFunctionBeginUser;
  PetscCall(JobReadProblem(job, NULL));
  PetscCall(JobOpenGraph(job));
  PetscCall(SolveGraph(run));
  if (job->partial && !ChoiceIsConfirmed(&job->choice, run->solution->best.free_energy_density)) {
    const double exact = run->solution->best.free_energy_density;
    PetscCall(SolverDestroy(&run->solver));
    PetscCall(SolutionDestroy(&run->solution));
    PetscCall(JobRefuteChoice(job, exact));
    PetscCall(SolveGraph(run));
  }
  /* The files record this stage, so it ends before they are written. The table comes first so that
   * a full disk does not cost the numbers. */
  PetscCall(StageBegin(job->comm, "output"));
  PetscCall(ResultsOfSolution(problem, job->graph, run->solution, &job->results));
  PetscCall(ResultsPrint(problem, job->graph, run->solution));
  ResultsAddChoice(&job->results, &job->choice);
  if (job->rank == 0) ResultsPrintChoice(&job->choice);
  PetscCall(StageEnd(job->comm));
  if (run->save_matrix) PetscCall(SaveMatrix(run));
  PetscCall(JobFinish(job));
  PetscCall(JobDropGraph(job));
  PetscFunctionReturn(0);
}

static PetscErrorCode Destroy(void *run) { return SolutionDestroy(&((SolveJob *)run)->solution); }

const Command SOLVE_COMMAND = {"solve",         "build the graph of a base and solve it exactly",
                               OPTIONS,         sizeof(SolveJob),
                               Solve,           Destroy,
                               .resumes = true, .solves = true};
