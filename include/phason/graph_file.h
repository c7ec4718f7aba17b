/* Keeps a finished stacking graph in an HDF5 file. */
#ifndef PHASON_GRAPH_FILE_H
#define PHASON_GRAPH_FILE_H

#include "phason/graph.h"

/* Collective. The file appears under `path` only once it is whole. */
PetscErrorCode GraphSave(const Graph *graph, const Tiling *tiling, const char *path);

/* Collective, on any number of ranks. Refuses a graph of another tiling, base or rule as bad
 * input, and a damaged one as a failure. The caller destroys *graph. */
PetscErrorCode GraphLoad(MPI_Comm comm, const Tiling *tiling, const char *path, Graph **graph);

/* Collective. Makes GraphLoad's checks of what the file is, without reading the graph. */
PetscErrorCode GraphFileCheck(MPI_Comm comm, const Tiling *tiling, const char *path);

#endif
