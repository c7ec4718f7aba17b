/* Builds the stacking graph by a breadth-first search that the ranks share. */
#ifndef PHASON_GRAPH_SEARCH_H
#define PHASON_GRAPH_SEARCH_H

#include "phason/base/checkpoint.h"
#include "phason/graph/graph.h"

#define SEARCH_STAGE "search"

/* Collective. Fails if no seed gives a first surface. `checkpoints` may be NULL. The caller
 * destroys *graph. */
PetscErrorCode GraphSearch(MPI_Comm comm, Tiling *tiling, Checkpoints *checkpoints, Graph **graph);

/* GraphSearch, with the surfaces numbered from `first`. That lets a small graph test numbers
 * beyond 32 bits. The checksum does not depend on it. */
PetscErrorCode GraphSearchFrom(MPI_Comm comm, Tiling *tiling, Checkpoints *checkpoints,
                               GlobalIndex first, Graph **graph);

/* Sets how many new surfaces make a segment of a checkpoint, from now on. 0 restores the default.
 */
void SearchSetSegmentSize(int64_t surfaces);

#endif
