/* Gives each group of a graph's ranks a whole copy of it. */
#ifndef PHASON_GRAPH_GRAPH_COPY_H
#define PHASON_GRAPH_GRAPH_COPY_H

#include "phason/graph/components.h"

/* This rank's memory for a copy that `ranks` share. */
double GraphCopyBytes(const Graph *graph, int ranks);

/* Collective on the graph's communicator, of whose ranks each is in one `group`. Surfaces keep
 * their numbers. The caller destroys both copies, before it frees the group. */
PetscErrorCode GraphCopy(const Graph *graph, const Components *components, MPI_Comm group,
                         Graph **graph_copy, Components **components_copy);

#endif
