/* The exact thermodynamics of a tower, from its stacking graph. */
#ifndef PHASON_SOLVER_SOLUTION_H
#define PHASON_SOLVER_SOLUTION_H

#include "phason/matrix/contracted_graph.h"

typedef struct {
  int64_t states, edges;
  double free_energy_density;
} ComponentResult;

typedef struct {
  double real, imaginary, residual;
} Eigenvalue;

/* The same on every rank. */
typedef struct {
  Thermodynamics best;
  int component; /* the best one's place in the graph's list */
  int component_count;
  ComponentResult *components; /* best first */
  int tied;                    /* how many other components equal the best */
  int eigenvalue_count;
  Eigenvalue *eigenvalues; /* of the best component's matrix, largest real part first */
  double right_residual, left_residual, stiffness_residual; /* relative */
  int64_t matrix_rows, matrix_entries;
  char matrix_type[MATRIX_TYPE_SIZE]; /* PETSc's name for it */
  int64_t products;                   /* with the matrices of all components */
} Solution;

typedef struct Solver Solver;

/* Collective. Fails rather than return a number that has not converged. The caller destroys
 * *solution. */
PetscErrorCode SolutionFind(const Graph *graph, const Components *components, const Tiling *tiling,
                            const Field *field, Solution **solution);

/* The same, in a quarter less memory: it may free the graph's edge_start, target and step, and the
 * components' label and frame, once it has read them. The counts and the checksum stay.
 * It resumes from `checkpoints`, which may be NULL, and saves to them. Unless `kept` is NULL, it
 * gets the solver, which the caller destroys. */
PetscErrorCode SolutionFindConsuming(Graph *graph, Components *components, const Tiling *tiling,
                                     const Field *field, Checkpoints *checkpoints, Solver **kept,
                                     Solution **solution);

/* Accepts NULL. */
PetscErrorCode SolutionDestroy(Solution **solution);

#endif
