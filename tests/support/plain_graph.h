/* A synthetic tiling's graph and components, found whole on one rank by the textbook methods. */
#ifndef PHASON_SUPPORT_PLAIN_GRAPH_H
#define PHASON_SUPPORT_PLAIN_GRAPH_H

#include "phason/graph/graph.h"
#include "support/synthetic_tiling.h"

typedef struct {
  Fingerprint fingerprint;
  int64_t name; /* in the synthetic tiling */
  int degree;
  SyntheticEdge edges[SYNTHETIC_MAX_EDGES]; /* the targets are places in the graph */
  int64_t root;     /* the first surface of its component, or -1 if it lies on no cycle */
  uint8_t products; /* bit m: the mirrors along some walk from the root multiply to m */
} PlainSurface;

typedef struct {
  int64_t count, edges;
  PlainSurface *surfaces; /* in the order of the fingerprints; the caller frees them */
} PlainGraph;

PlainGraph PlainGraphFind(const SyntheticSpec *spec);

/* Fails the current test unless this rank's part of `graph` is that of `plain`. */
void PlainGraphAssertEqual(const PlainGraph *plain, const Graph *graph);

#endif
