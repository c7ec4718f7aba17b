/* Solves one stacking graph in one field after another. The matrices are laid out once, and each
 * solution starts from the eigenvectors of the one before. SolutionFind does this for one field. */
#ifndef PHASON_SOLVER_SOLVER_H
#define PHASON_SOLVER_SOLVER_H

#include "phason/solver/solution.h"

/* A component with no more states than this is solved sooner by one rank than by all. */
enum { SOLVER_DEALT_STATES = 10000 };

typedef struct Solver Solver;

/* Collective on the graph's communicator, as all that follows is. The graph, its components and
 * the tiling must outlive *solver, which the caller destroys. A solver with checkpoints takes only
 * their problem's field; others pass NULL. */
PetscErrorCode SolverCreate(const Graph *graph, const Components *components, const Tiling *tiling,
                            int64_t dealt_states, Checkpoints *checkpoints, Solver **solver);

/* What -eps_nev asks for. Unless that is more than 1, a solver has no use for the graph's edges or
 * the components' labels and frames once it has been created. */
PetscErrorCode SolverEigenvaluesWanted(PetscInt *wanted);

/* Refuses options that choose a solver unfit for a transfer matrix. It needs no graph. */
PetscErrorCode SolverCheckOptions(MPI_Comm comm);

/* Fails rather than return a number that has not converged. The caller destroys *solution. */
PetscErrorCode SolverSolve(Solver *solver, const Field *field, Solution **solution);

/* The same, but a field that cannot be solved is only noted, and leaves *solution NULL. */
PetscErrorCode SolverTry(Solver *solver, const Field *field, DeferredError *deferred,
                         Solution **solution);

/* Makes it one of several that work through a series of fields, with a deputy for checkpoints.
 * Only the first rank of `audience` prints progress. If `warm`, each field starts from a forecast
 * by the ones before, and otherwise from nothing. */
void SolverJoinSeries(Solver *solver, MPI_Comm audience, bool warm);

/* Frees what a solver has no use for once it has been created, unless -eps_nev asks for more. */
PetscErrorCode SolverConsume(Graph *graph, Components *components);

/* Accepts NULL. */
PetscErrorCode SolverDestroy(Solver **solver);

#endif
