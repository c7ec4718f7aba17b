/* phason solve: builds or loads the graph of a base, and solves it exactly. */
#include "commands.h"
#include "options.h"
#include "phason/graph_file.h"
#include "phason/progress.h"
#include "phason/results.h"
#include "phason/search.h"

typedef struct {
  MPI_Comm comm;
  Problem problem;
  RunFolder folder;
  bool have_graph; /* in the file at graph_path; otherwise it is to be saved there */
  char graph_path[PATH_MAX];
  Graph *graph;
  Components *components;
  Solution *solution;
  json_t *results;
} Solve;

/* Everything that can be refused as bad input, before any work. */
static PetscErrorCode ReadInput(Solve *run) {
  const char *out = NULL, *graph = NULL;
  PetscFunctionBeginUser;
  PetscCall(CommandReadProblem(run->comm, "solve", &run->problem));
  PetscCall(OptionGetText(run->comm, "-out", &out));
  PetscCall(OptionGetText(run->comm, "-graph", &graph));
  PetscCall(RunFolderChoose(run->comm, &run->problem, out, &run->folder));
  run->have_graph = graph != NULL;
  if (graph)
    PetscCall(RunFolderFindGraph(run->comm, graph, run->graph_path));
  else
    PetscCall(RunFolderFile(&run->folder, RUN_GRAPH_FILE, run->graph_path, &run->have_graph));
  if (run->have_graph) PetscCall(GraphFileCheck(run->comm, run->problem.tiling, run->graph_path));
  PetscFunctionReturn(0);
}

static PetscErrorCode LoadGraph(Solve *run) {
  PetscFunctionBeginUser;
  PetscCall(StageBegin(run->comm, "load"));
  PetscCall(GraphLoad(run->comm, run->problem.tiling, run->graph_path, &run->graph));
  PetscCall(StageEnd(run->comm));
  PetscCall(RunFolderClaim(&run->folder));
  PetscFunctionReturn(0);
}

static PetscErrorCode BuildGraph(Solve *run) {
  PetscFunctionBeginUser;
  PetscCall(StageBegin(run->comm, "search"));
  PetscCall(GraphSearch(run->comm, run->problem.tiling, &run->graph));
  PetscCall(StageEnd(run->comm));
  PetscCall(StageBegin(run->comm, "save"));
  PetscCall(RunFolderClaim(&run->folder));
  PetscCall(GraphSave(run->graph, run->problem.tiling, run->graph_path));
  PetscCall(StageEnd(run->comm));
  PetscFunctionReturn(0);
}

static PetscErrorCode FindComponents(Solve *run) {
  PetscFunctionBeginUser;
  PetscCall(StageBegin(run->comm, "components"));
  PetscCall(ComponentsFind(run->graph, run->problem.tiling, &run->components));
  PetscCall(StageEnd(run->comm));
  if (run->components->count > 0) PetscFunctionReturn(0);
  PetscCall(RunFolderDiscard(&run->folder));
  SETERRQ(run->comm, PETSC_ERR_NOT_CONVERGED,
          "No tiling was found on the base %s: every surface leads to a dead end. Try another "
          "base, such as 2/1 or 3/2.",
          run->problem.tiling->shape.base);
}

static PetscErrorCode SolveAndReport(Solve *run) {
  const Problem *problem = &run->problem;
  PetscFunctionBeginUser;
  PetscCall(StageBegin(run->comm, "solve"));
  PetscCall(SolutionFindConsuming(run->graph, run->components, problem->tiling, &problem->field,
                                  &run->solution));
  PetscCall(StageEnd(run->comm));
  /* The files record this stage, so it ends before they are written. The table comes first so that
   * a full disk does not cost the numbers. */
  PetscCall(StageBegin(run->comm, "output"));
  PetscCall(ResultsOfSolution(problem, run->graph, run->solution, &run->results));
  PetscCall(ResultsPrint(problem, run->graph, run->solution));
  PetscCall(StageEnd(run->comm));
  PetscCall(ResultsWrite(&run->folder, run->results));
  PetscCall(ProgressPrint(run->comm, "results are in %s", run->folder.path));
  PetscFunctionReturn(0);
}

static PetscErrorCode RunStages(Solve *run) {
  PetscFunctionBeginUser;
  PetscCall(ReadInput(run));
  PetscCall(run->have_graph ? LoadGraph(run) : BuildGraph(run));
  PetscCall(FindComponents(run));
  const PetscErrorCode code = SolveAndReport(run);
  /* The status for bad input promises that nothing was written, and by now the graph is kept. */
  PetscFunctionReturn(code == PETSC_ERR_USER_INPUT ? PETSC_ERR_ARG_INCOMP : code);
}

PetscErrorCode CommandSolve(MPI_Comm comm) {
  Solve run = {.comm = comm};
  PetscFunctionBeginUser;
  const PetscErrorCode code = RunStages(&run);
  json_decref(run.results);
  PetscCall(SolutionDestroy(&run.solution));
  PetscCall(ComponentsDestroy(&run.components));
  PetscCall(GraphDestroy(&run.graph));
  TilingDestroy(&run.problem.tiling);
  PetscFunctionReturn(code);
}
