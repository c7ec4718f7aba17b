/* A group's solvers, and the searches over a field that some points of a scan need. All that
 * returns an error code is collective on the group. */
#ifndef PHASON_SCAN_POINT_SOLVER_H
#define PHASON_SCAN_POINT_SOLVER_H

#include "phason/scan/scan.h"
#include "phason/solver/solver.h"

/* The same tiling, but every step rises by 1, so that what is per volume becomes per layer. */
typedef struct {
  Tiling tiling;
  const Tiling *real;
} LayeredTiling;

typedef struct {
  const ScanRequest *request;
  const Tiling *tiling;
  LayeredTiling layered;
  Solver *solvers[2]; /* for each Protocol; by layers only if the request asks */
  Solution *last;     /* owns the lists of the point that was last solved */
} PointSolver;

/* *solver starts as all 0 and stays in place. The caller tears it down, also after a stop. */
PetscErrorCode PointSolverSetUp(PointSolver *solver, const Graph *graph,
                                const Components *components, const Tiling *tiling,
                                const ScanRequest *request, MPI_Comm progress_comm,
                                Checkpoints *group_checkpoints);
PetscErrorCode PointSolverTearDown(PointSolver *solver);

/* These take a point's fields, and set its solution or note why there is none. */

PetscErrorCode PointSolve(PointSolver *solver, Protocol protocol, ScanPoint *point,
                          DeferredError *deferred);

/* By volume. It moves mu until the strain is the target's. */
PetscErrorCode PointHoldStrain(PointSolver *solver, const ScanPoint *target, ScanPoint *point,
                               DeferredError *deferred);

/* By layers. It moves mu_zeta uphill from 0 to the greatest objective, if the tiling has zeta. */
PetscErrorCode PointSeekZeta(PointSolver *solver, ScanPoint *point, DeferredError *deferred);

#endif
