/* Takes a walk again, and notes where its nodes lie in the tower. */
#ifndef PHASON_TILING_CANONICAL_TRACE_H
#define PHASON_TILING_CANONICAL_TRACE_H

#include "node_set.h"

/* Adds the nodes that the walk's steps make, and not those of its first surface. */
TilingStatus CanonicalWalkNodes(Tiling *tiling, const TilingWalk *walk, NodeSet *nodes);

/* The trace of TilingMethods. */
TilingStatus CanonicalTrace(Tiling *tiling, const TilingWalk *walk, const TileSink *sink);

/* Puts the reason into the tiling's message. */
TilingStatus CanonicalTraceFailed(Tiling *tiling, const char *reason);

#endif
