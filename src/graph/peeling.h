/* Peels the components off a graph. Three phases repeat until no surface is open:
 *
 *   trim    settles each surface with no open predecessor or no open successor;
 *   spread  gives each open surface the least of a few chosen ones that reaches it, as its root;
 *   claim   walks back from each root that kept itself, among the surfaces that have it. Those
 *           reached are its component.
 *
 * The chosen surfaces are the first open ones, so a root is the first surface of its component.
 * Each phase works through a queue and touches only the edges of the surfaces that changed. */
#ifndef PHASON_GRAPH_PEELING_H
#define PHASON_GRAPH_PEELING_H

#include "predecessors.h"

typedef enum { PHASE_TRIM, PHASE_SPREAD, PHASE_CLAIM, PHASE_DONE } Phase;

/* The low MIRROR_BITS of a mark's flags hold the product along one walk to its root. */
enum {
  MARK_QUEUED = 1 << MIRROR_BITS,
  MARK_CLAIMED = 2 << MIRROR_BITS,
  MARK_SETTLED = 4 << MIRROR_BITS
};

#define NO_ROOT INT64_MAX

/* What is known of one surface. In the end, one that lies on no cycle has NO_ROOT. */
typedef struct {
  GlobalIndex root;
  uint32_t in;  /* edges from open surfaces */
  uint16_t out; /* edges to open surfaces; once claimed, edges within its component */
  uint8_t flags;
  uint8_t loops; /* bit m: the products along two walks from here to the root differ by m */
} Mark;

/* Between two rounds the whole state is the marks, the phase and the two counts after it. The
 * queue only lists the marks with MARK_QUEUED, in an order that does not matter. */
typedef struct {
  Courier courier;
  Predecessors predecessors;
  MappedBuffer marks;
  Phase phase;
  int64_t open, chosen; /* over all ranks, when the last spread began */
  MappedBuffer queue;   /* a ring of LocalIndex, as long as the marks */
  LocalIndex head, queued;
} Peeling;

/* Collective. Goes on from a checkpoint if there is one. The caller destroys *peeling. */
PetscErrorCode PeelingCreate(const Graph *graph, const Tiling *tiling, Checkpoints *checkpoints,
                             Peeling *peeling);

/* Collective. Does a bounded amount of work. Call it until the phase is PHASE_DONE. */
PetscErrorCode PeelingAdvance(Peeling *peeling);

/* Collective. */
PetscErrorCode PeelingDestroy(Peeling *peeling);

CheckpointStage PeelingStage(Peeling *peeling);
void PeelingDescribe(const void *context, char text[CHECKPOINT_TEXT_SIZE]);

/* Collective. One round of the current phase: empties part of the queue, and acts on the notices
 * that this sends. */
PetscErrorCode PeelingPropagate(Peeling *peeling);

static inline LocalIndex *PeelingQueueAt(const Peeling *peeling, LocalIndex ahead) {
  const LocalIndex at = peeling->head + ahead, count = peeling->courier.graph->count;
  return (LocalIndex *)peeling->queue.data + (at < count ? at : at - count);
}

static inline void PeelingEnqueue(Peeling *peeling, LocalIndex surface) {
  Mark *mark = (Mark *)peeling->marks.data + surface;
  if (mark->flags & MARK_QUEUED) return;
  mark->flags |= MARK_QUEUED;
  *PeelingQueueAt(peeling, peeling->queued++) = surface;
}

/* Takes a surface out of the open ones. Its neighbours hear of it in the trim phase. */
static inline void PeelingSettle(Peeling *peeling, LocalIndex surface, GlobalIndex root) {
  Mark *mark = (Mark *)peeling->marks.data + surface;
  mark->root = root;
  mark->flags |= MARK_SETTLED;
  PeelingEnqueue(peeling, surface);
}

#endif
