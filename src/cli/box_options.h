/* The options that cubes and export share. Both calls are collective. */
#ifndef PHASON_CLI_BOX_OPTIONS_H
#define PHASON_CLI_BOX_OPTIONS_H

#include "phason/output/problem.h"
#include "phason/structure/cubes.h"

/* Reads a box from -box or a square -base. The problem gets the tiling on its sides along x and y,
 * and always has details. `tower_advice` is empty, or a sentence for input that would suit a tower.
 * The caller destroys the problem, also after a failure. */
PetscErrorCode BoxOptionsRead(MPI_Comm comm, const char *command, const char *tower_advice,
                              Problem *problem, CubesRequest *request);

/* Gives 0 without -edge. */
PetscErrorCode EdgeOptionRead(MPI_Comm comm, double *edge);

#endif
