/* Finds the strongly connected component of the stacking graph that each surface belongs to. */
#ifndef PHASON_GRAPH_COMPONENTS_H
#define PHASON_GRAPH_COMPONENTS_H

#include "phason/base/checkpoint.h"
#include "phason/graph/graph.h"

enum { COMPONENT_NONE = -1 };

typedef struct {
  GlobalIndex root; /* its first surface */
  int64_t states;
  int64_t edges; /* with both ends inside */
  /* Bit m is set if the mirrors along some closed walk multiply to m. These form a group. */
  uint8_t cycle_mirrors;
} Component;

typedef struct {
  int count;
  Component *list; /* the same on every rank, in the order of the roots */
  int32_t *label;  /* for each of this rank's surfaces: a place in list, or COMPONENT_NONE */
  /* For each labelled surface, the least product of the mirrors along a walk from its root. The
   * other walks give this one times a member of cycle_mirrors. */
  uint8_t *frame;
} Components;

/* Collective. A surface that lies on no cycle gets COMPONENT_NONE. Nothing here depends on the
 * number of ranks. `checkpoints` may be NULL. The caller destroys *components. */
PetscErrorCode ComponentsFind(const Graph *graph, const Tiling *tiling, Checkpoints *checkpoints,
                              Components **components);

/* Accepts NULL. */
PetscErrorCode ComponentsDestroy(Components **components);

#endif
