/* Finds the walks through a stacking graph that may repeat with the height of a box. Every tiling
 * of the box that the graph holds is built by one of them, up to the graph's mirrors. Some of them
 * build no tiling of it. docs/theory/cubes.md gives the argument. */
#ifndef PHASON_STRUCTURE_CUBES_WALKS_H
#define PHASON_STRUCTURE_CUBES_WALKS_H

#include "../serial_graph.h"
#include "phason/structure/cubes.h"

typedef PetscErrorCode (*WalkVisitor)(void *context, const TilingWalk *walk);

typedef struct {
  const CubesRequest *request;
  SerialGraph graph;
  SerialComponents components; /* with the mirrors folded */
  ExactStep *steps;            /* beside the graph's */
  SurfaceTraits *traits;       /* of each surface that lies on a cycle */
  MappedBuffer branches;       /* of the walk in hand */
  WalkVisitor visit;
  void *context;
} WalkSearch;

/* Those that come back to their first surface after exactly that height. Refuses too many. */
PetscErrorCode WalksClosed(WalkSearch *search);

/* Those that force themselves, and may therefore come back only after several heights. */
PetscErrorCode WalksForced(WalkSearch *search);

/* Refuses the box as bad input. `size` goes on from "it has". */
PetscErrorCode WalksRefuse(const WalkSearch *search, const char *size);

static inline bool WalkEdgeIsOnCycle(const WalkSearch *search, int32_t from, int32_t edge) {
  const int32_t *label = search->components.label;
  return label[from] != KEY_NONE && label[from] == label[search->graph.edges[edge].target];
}

/* Makes an edge the step after the first `steps` of the walk in hand. */
static inline PetscErrorCode WalkTake(WalkSearch *search, size_t steps, int32_t from,
                                      int32_t edge) {
  PetscFunctionBeginHot;
  PetscCall(MappedBufferReserve(&search->branches, (steps + 1) * sizeof(uint16_t)));
  ((uint16_t *)search->branches.data)[steps] = (uint16_t)(edge - search->graph.edge_start[from]);
  PetscFunctionReturn(0);
}

static inline PetscErrorCode WalkVisit(const WalkSearch *search, int32_t start, size_t steps) {
  TilingWalk walk = SerialWalkFrom(&search->graph, start);
  walk.steps = steps;
  walk.branch = search->branches.data;
  return search->visit(search->context, &walk);
}

#endif
