/* Keeps a finished stacking graph in an HDF5 file. */
#ifndef PHASON_GRAPH_GRAPH_FILE_H
#define PHASON_GRAPH_GRAPH_FILE_H

#include "phason/base/deferred_error.h"
#include "phason/graph/choice.h"
#include "phason/graph/graph.h"

/* Collective. The file appears under `path` only once it is whole. */
PetscErrorCode GraphSave(const Graph *graph, const Tiling *tiling, const char *path);

/* The same for a graph that was searched from the component of this choice alone, unless NULL. */
PetscErrorCode GraphSavePart(const Graph *graph, const Tiling *tiling,
                             const ComponentChoice *choice, const char *path);

/* Collective, on any number of ranks. Refuses a partial graph, or one of another tiling, base or
 * rule, as bad input, and a damaged one as a failure. The caller destroys *graph. */
PetscErrorCode GraphLoad(MPI_Comm comm, const Tiling *tiling, const char *path, Graph **graph);

/* Collective. As GraphLoad, but trouble with the file is only noted; damage has the code
 * PETSC_ERR_FILE_READ. If `graph` is NULL, it only checks what the file is. Unless `choice`
 * is NULL, it accepts a partial graph and gives its choice, which for a whole one lists nothing. */
PetscErrorCode GraphRead(MPI_Comm comm, const Tiling *tiling, const char *path,
                         DeferredError *deferred, ComponentChoice *choice, Graph **graph);

typedef struct {
  char base[TILING_NAME_SIZE], rule[TILING_NAME_SIZE];
  int64_t visited, edges;
  uint64_t checksum[2];
  bool partial;
} GraphFileFacts;

/* Collective. Checks any graph file against its checksums, in bounded memory. */
PetscErrorCode GraphFileVerify(MPI_Comm comm, const char *path, DeferredError *deferred,
                               GraphFileFacts *facts);

#endif
