/* A tiling whose stacking graph is a seeded random graph, computed on demand at any size. */
#ifndef PHASON_SUPPORT_SYNTHETIC_TILING_H
#define PHASON_SUPPORT_SYNTHETIC_TILING_H

#include "phason/tiling/tiling.h"

enum { SYNTHETIC_MAX_EDGES = 5, SYNTHETIC_STEP_BYTES = 12 };

/* The surfaces 0 .. surfaces - 1 fall into equal blocks. An edge stays in its block or leaks to
 * one of the next few, so each block gives about one component. Block b's cycles have the mirrors
 * that b % 8 allows. A surface has 1.8 successors on average, and one in twenty has none. */
typedef struct {
  uint64_t seed;
  int64_t surfaces, blocks;
  int leaks_per_thousand;
  int64_t reach; /* if not 0, no edge within a block goes further, which makes the graph deep */
  int seeds;     /* every third gives no surface, starting with seed 0 */
  int work;      /* rounds of hashing that each expansion wastes, to stand for a real one */
  int64_t failing_surface; /* if not 0, expanding this one fails */
} SyntheticSpec;

typedef struct {
  int64_t target;
  unsigned mirror;
  uint8_t step[SYNTHETIC_STEP_BYTES];
} SyntheticEdge;

/* Returns NULL if there is no memory. End it with SyntheticTilingDestroy. */
Tiling *SyntheticTilingCreate(SyntheticSpec spec);
void SyntheticTilingDestroy(Tiling *tiling);

/* The graph itself, for checks that do without the tiling. A seed with no surface gives -1. */
int64_t SyntheticFirst(const SyntheticSpec *spec, int seed);
int SyntheticEdges(const SyntheticSpec *spec, int64_t surface,
                   SyntheticEdge edges[SYNTHETIC_MAX_EDGES]);
Fingerprint SyntheticFingerprint(const SyntheticSpec *spec, int64_t surface);

#endif
