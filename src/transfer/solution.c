#include "phason/base/failure.h"
#include "phason/solver/solver.h"

static PetscErrorCode SolveOnce(Solver *solver, const Field *field, Solution **solution) {
  PetscFunctionBeginUser;
  const PetscErrorCode code = SolverSolve(solver, field, solution);
  /* Other errors may be one rank's alone, and destroying is collective. */
  if (!code || code == PETSC_ERR_NOT_CONVERGED || code == PHASON_STOPPED)
    PetscCall(SolverDestroy(&solver));
  PetscCall(code);
  PetscFunctionReturn(0);
}

PetscErrorCode SolutionFind(const Graph *graph, const Components *components, const Tiling *tiling,
                            const Field *field, Solution **solution) {
  Solver *solver;

  PetscFunctionBeginUser;
  PetscCall(SolverCreate(graph, components, tiling, SOLVER_DEALT_STATES, NULL, &solver));
  PetscCall(SolveOnce(solver, field, solution));
  PetscFunctionReturn(0);
}

PetscErrorCode SolverConsume(Graph *graph, Components *components) {
  PetscInt eigenvalues;

  PetscFunctionBeginUser;
  PetscCall(SolverEigenvaluesWanted(&eigenvalues));
  if (eigenvalues <= 1) {
    PetscCall(PetscFree(graph->edge_start));
    PetscCall(PetscFree(graph->target));
    PetscCall(PetscFree(graph->step));
    PetscCall(PetscFree(components->label));
    PetscCall(PetscFree(components->frame));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode SolutionFindConsuming(Graph *graph, Components *components, const Tiling *tiling,
                                     const Field *field, Checkpoints *checkpoints,
                                     Solution **solution) {
  Solver *solver;

  PetscFunctionBeginUser;
  PetscCall(SolverCreate(graph, components, tiling, SOLVER_DEALT_STATES, checkpoints, &solver));
  PetscCall(SolverConsume(graph, components));
  PetscCall(SolveOnce(solver, field, solution));
  PetscFunctionReturn(0);
}

PetscErrorCode SolutionDestroy(Solution **solution) {
  PetscFunctionBeginUser;
  if (!*solution) PetscFunctionReturn(0);
  PetscCall(PetscFree((*solution)->components));
  PetscCall(PetscFree((*solution)->eigenvalues));
  PetscCall(PetscFree(*solution));
  PetscFunctionReturn(0);
}
