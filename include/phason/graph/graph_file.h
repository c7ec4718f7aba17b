/* Keeps a finished stacking graph in an HDF5 file. */
#ifndef PHASON_GRAPH_GRAPH_FILE_H
#define PHASON_GRAPH_GRAPH_FILE_H

#include "phason/base/deferred_error.h"
#include "phason/graph/graph.h"

/* Collective. The file appears under `path` only once it is whole. */
PetscErrorCode GraphSave(const Graph *graph, const Tiling *tiling, const char *path);

/* Collective, on any number of ranks. Refuses a graph of another tiling, base or rule as bad
 * input, and a damaged one as a failure. The caller destroys *graph. */
PetscErrorCode GraphLoad(MPI_Comm comm, const Tiling *tiling, const char *path, Graph **graph);

/* Collective. As GraphLoad, but trouble with the file is only noted; damage has the code
 * PETSC_ERR_FILE_READ. If `graph` is NULL, both only check what the file is. */
PetscErrorCode GraphRead(MPI_Comm comm, const Tiling *tiling, const char *path,
                         DeferredError *deferred, Graph **graph);

typedef struct {
  char base[TILING_NAME_SIZE], rule[TILING_NAME_SIZE];
  int64_t visited, edges;
  uint64_t checksum[2];
} GraphFileFacts;

/* Collective. Checks any graph file against its checksums, in bounded memory. */
PetscErrorCode GraphFileVerify(MPI_Comm comm, const char *path, DeferredError *deferred,
                               GraphFileFacts *facts);

#endif
