/* Strongly connected components, by trimming and Orzan's colouring algorithm with a few pivots.
 * Three phases repeat until no surface remains:
 *
 *   trim      removes each surface with no remaining predecessor or no remaining successor;
 *   forward   gives each remaining surface the least pivot that reaches it, as its root;
 *   backward  searches back from each pivot that is its own root, among the surfaces with that
 *             root. Those reached are its component, and are removed.
 *
 * The pivots are the first remaining surfaces, so a root is the first surface of its component. In
 * each phase the surfaces that changed wait in a queue, to send a message along their edges. */
#ifndef PHASON_GRAPH_SCC_H
#define PHASON_GRAPH_SCC_H

#include "phason/base/exchange.h"
#include "phason/graph/components.h"

/* Checkpoints hold these numbers, and the flags below. */
typedef enum { PHASE_TRIM, PHASE_FORWARD, PHASE_BACKWARD, PHASE_DONE } SccPhase;

/* A mirror has a bit for each axis that it reverses, so a product of mirrors is their XOR. */
enum { MIRROR_BITS = TILING_MAX_AXES, MIRROR_MASK = (1 << MIRROR_BITS) - 1 };

enum {
  VERTEX_QUEUED = 1 << MIRROR_BITS,
  VERTEX_REACHED = 2 << MIRROR_BITS, /* by the backward search */
  VERTEX_REMOVED = 4 << MIRROR_BITS
};

#define NO_ROOT INT64_MAX

/* What is known of one surface. In the end, one that lies on no cycle has NO_ROOT. */
typedef struct {
  GlobalIndex root;
  uint32_t in;   /* edges from remaining surfaces */
  uint16_t out;  /* edges to remaining surfaces; once reached, edges within its component */
  uint8_t flags; /* VERTEX_*, and under MIRROR_MASK the product along one walk to the root */
  uint8_t loops; /* bit m: the products along two walks from here to the root differ by m */
} SccVertex;

typedef struct {
  const Graph *graph;
  int rank, ranks;
  GlobalIndex start; /* this rank's first surface */
  Exchange *exchange;
  Checkpoints *checkpoints;
  /* The transposed graph: count + 1 LocalIndex offsets, and for each edge that enters this rank's
   * surfaces, source << MIRROR_BITS | mirror. */
  MappedBuffer source_start, sources;
  /* Between two rounds these four are the whole state. */
  MappedBuffer vertices;
  SccPhase phase;
  int64_t remaining, pivots; /* over all ranks, when the latest forward phase began */
  /* A ring of the LocalIndex of each vertex with VERTEX_QUEUED, in an order that does not matter.
   */
  MappedBuffer queue;
  LocalIndex head, queued;
} Scc;

/* Collective. Goes on from a checkpoint if there is one. The caller destroys *scc. */
PetscErrorCode SccCreate(const Graph *graph, const Tiling *tiling, Checkpoints *checkpoints,
                         Scc *scc);
PetscErrorCode SccDestroy(Scc *scc);

/* Collective. Finishes the current phase and begins the next. Call it until PHASE_DONE. */
PetscErrorCode SccRunPhase(Scc *scc);

/* Collective. Fills source_start and sources. */
PetscErrorCode SccFindPredecessors(Scc *scc, const Tiling *tiling);

CheckpointStage SccStage(Scc *scc);

/* One number, for a surface on any rank. */
typedef struct {
  LocalIndex surface; /* within the rank that receives it */
  int64_t value;
} VertexMessage;

/* How many messages, or places in the queue, ahead of their use data are prefetched. */
enum { SCC_LOOKAHEAD = 16 };

static inline PetscErrorCode VertexMessagePost(const Scc *scc, GlobalIndex surface, int64_t value) {
  const int owner = RankOfIndex(scc->graph->rank_start, scc->ranks, surface);
  void *record;

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(scc->exchange, owner, sizeof(VertexMessage), &record));
  *(VertexMessage *)record = (VertexMessage){surface - scc->graph->rank_start[owner], value};
  PetscFunctionReturn(0);
}

#endif
