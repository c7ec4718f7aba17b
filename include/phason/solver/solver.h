/* Solves one stacking graph in one field after another. The graph is contracted once, and each
 * solution starts from the eigenvectors of the one before. SolutionFind does this for one field. */
#ifndef PHASON_SOLVER_SOLVER_H
#define PHASON_SOLVER_SOLVER_H

#include "phason/solver/solution.h"

/* A component with no more states than this is solved sooner by one rank than by all. */
enum { SOLVER_SERIAL_STATES = 10000 };

/* Collective on the graph's communicator, as all that follows is. The graph, its components and
 * the tiling must outlive *solver, which the caller destroys. A solver with checkpoints takes only
 * their problem's field; others pass NULL. */
PetscErrorCode SolverCreate(const Graph *graph, const Components *components, const Tiling *tiling,
                            int64_t serial_states, Checkpoints *checkpoints, Solver **solver);

/* What -eps_nev asks for. Unless that is more than 1, a solver has no use for the graph's edges or
 * the components' labels and frames once it has been created. */
PetscErrorCode SolverEigenvaluesWanted(PetscInt *wanted);

/* Frees those, unless -eps_nev asks for more. */
PetscErrorCode SolverConsume(Graph *graph, Components *components);

/* Refuses options that choose a solver unfit for a transfer matrix. It needs no graph. */
PetscErrorCode SolverCheckOptions(MPI_Comm comm);

/* Fails rather than return a number that has not converged. The caller destroys *solution. */
PetscErrorCode SolverSolve(Solver *solver, const Field *field, Solution **solution);

/* The same, but a field that cannot be solved is only noted, and leaves *solution NULL. */
PetscErrorCode SolverTry(Solver *solver, const Field *field, DeferredError *deferred,
                         Solution **solution);

/* Makes it one of several that work through a series of fields, each on its own group of ranks.
 * Only the first rank of `progress_comm` prints progress. If `warm`, each field starts from a
 * prediction by the ones before, and otherwise from nothing. */
void SolverJoinSeries(Solver *solver, MPI_Comm progress_comm, bool warm);

typedef struct {
  char matrix[PATH_MAX], eigenvectors[PATH_MAX];
} MatrixFiles;

/* Writes the matrix of the latest solution's best component, which is then of no further use. */
PetscErrorCode SolverSaveMatrix(Solver *solver, const MatrixFiles *files);

/* Accepts NULL. */
PetscErrorCode SolverDestroy(Solver **solver);

/* The Markov chain that builds an endless tower in equilibrium, for a graph on one rank. Its states
 * are the dead surfaces of one component, each seen in a mirror. */

/* Finds the means of the best components. Stiffnesses serve only to break ties, and are 0 where
 * they do not converge. The graph must not be consumed. */
PetscErrorCode SolverFindMeans(Solver *solver, const Field *field, bool *converged);

/* After that: whether the component of this state ties for the lowest free energy, and if so its
 * thermodynamics. */
bool SolverStateIsBest(const Solver *solver, LocalIndex surface, unsigned mirror,
                       Thermodynamics *values);

/* States that the field cannot tell apart have the same numbers, so a surface has only `copies`
 * sets of them. All are 0 outside the component. */
typedef struct {
  int copies;
  int copy_of[MIRROR_COUNT]; /* by the state's mirror times the surface's Components.frame */
  double *visits;            /* [surface * copies + copy]: the stationary probability, unscaled */
  double *probability;       /* [edge * copies + copy]: that a state leaves by this edge */
} MarkovChain;

/* Of the component of a state that is best. The caller frees both arrays with PetscFree. */
PetscErrorCode SolverMarkovChain(const Solver *solver, LocalIndex surface, unsigned mirror,
                                 MarkovChain *chain);

#endif
