/* Nodes at exact places in a tower or a box, and the cells between them. */
#ifndef PHASON_TILING_CANONICAL_NODE_SET_H
#define PHASON_TILING_CANONICAL_NODE_SET_H

#include "geometry.h"
#include "phason/base/key_table.h"
#include "phason/tiling/tiling.h"

typedef struct {
  Point period;    /* 0 along an axis that has none */
  KeyTable points; /* each between 0 and the periods */
  int *layer;      /* of each point */
  int32_t room;
} NodeSet;

static inline NodeSet NodeSetStart(Point period) {
  return (NodeSet){.period = period, .points.key_bytes = sizeof(Point)};
}

static inline Point NodeSetAt(const NodeSet *nodes, int32_t number) {
  return ((const Point *)nodes->points.keys)[number];
}

static inline Point PointModulo(Point point, Point period) {
  for (int i = 0; i < 3; i++)
    if (period.at[i].p || period.at[i].q) point.at[i] = GoldenModulo(point.at[i], period.at[i]);
  return point;
}

/* An image of a node that is there changes nothing. False if memory runs out. */
bool NodeSetAdd(NodeSet *nodes, Point point, int layer);

/* Whether the links of every node form a star. */
bool NodeSetHasOnlyStars(const NodeSet *nodes, const Geometry *geometry);

/* Gives the sink the nodes, and each cell whose corners are all among them. An octahedron comes as
 * two B cells. False if the sink stops. */
bool NodeSetReport(const NodeSet *nodes, const Geometry *geometry, const TileSink *sink);

void NodeSetFree(NodeSet *nodes);

#endif
