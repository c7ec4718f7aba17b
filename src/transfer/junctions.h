/* Chooses the surfaces that become rows of a chain. */
#ifndef PHASON_TRANSFER_JUNCTIONS_H
#define PHASON_TRANSFER_JUNCTIONS_H

#include "phason/base/checkpoint.h"
#include "phason/graph/components.h"

/* Collective. A junction is a component's root, or the first surface with a choice of successors
 * after two paths have met. Every cycle has one, and there are no more paths between junctions
 * than edges. Sets junction[i] to 1 or 0 for each of this rank's surfaces. */
PetscErrorCode JunctionsFind(const Graph *graph, const Components *components,
                             Checkpoints *checkpoints, int32_t *junction);

#endif
