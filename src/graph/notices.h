/* Sends one number to each of many surfaces, wherever they are held. */
#ifndef PHASON_GRAPH_NOTICES_H
#define PHASON_GRAPH_NOTICES_H

#include "phason/base/checkpoint.h"
#include "phason/base/exchange.h"
#include "phason/graph/graph.h"

enum { MIRROR_BITS = TILING_MAX_AXES, MIRROR_MASK = (1 << MIRROR_BITS) - 1 };

/* How many notices ahead a handler prefetches. */
enum { NOTICE_LOOKAHEAD = 16 };

typedef struct {
  LocalIndex surface; /* within the rank that receives it */
  int64_t value;
} Notice;

typedef struct {
  const Graph *graph;
  int ranks;
  GlobalIndex start; /* this rank's first surface */
  Exchange *exchange;
  Checkpoints *checkpoints;
} Courier;

static inline PetscErrorCode NoticePost(const Courier *courier, GlobalIndex surface,
                                        int64_t value) {
  const int owner = GraphOwner(courier->graph, courier->ranks, surface);
  void *record;

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(courier->exchange, owner, sizeof(Notice), &record));
  *(Notice *)record = (Notice){surface - courier->graph->rank_start[owner], value};
  PetscFunctionReturn(0);
}

/* A surface's number and a product of mirrors, in one word. */
static inline int64_t MirroredMake(GlobalIndex surface, unsigned mirror) {
  return surface << MIRROR_BITS | mirror;
}
static inline GlobalIndex MirroredSurface(int64_t word) { return word >> MIRROR_BITS; }
static inline unsigned MirroredMirror(int64_t word) { return (unsigned)(word & MIRROR_MASK); }

#endif
