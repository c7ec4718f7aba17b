/* Builds the stacking graph by a breadth-first search that the ranks share. */
#ifndef PHASON_SEARCH_H
#define PHASON_SEARCH_H

#include "phason/graph.h"

/* Collective. Fails if no seed gives a first surface. The caller destroys *graph. */
PetscErrorCode GraphSearch(MPI_Comm comm, Tiling *tiling, Graph **graph);

#endif
