/* What a surface tells its neighbours in each phase, and what they do about it. */
#include "peeling.h"

enum { LOST_PREDECESSOR, LOST_SUCCESSOR };

static PetscErrorCode TellSuccessors(const Peeling *peeling, LocalIndex surface, int64_t value) {
  const Graph *graph = peeling->courier.graph;

  PetscFunctionBeginHot;
  for (LocalIndex edge = graph->edge_start[surface]; edge < graph->edge_start[surface + 1]; edge++)
    PetscCall(NoticePost(&peeling->courier, graph->target[edge], value));
  PetscFunctionReturn(0);
}

/* Each edge's mirror, under mirror_mask, is multiplied into the value. */
static PetscErrorCode TellPredecessors(const Peeling *peeling, LocalIndex surface, int64_t value,
                                       unsigned mirror_mask) {
  const LocalIndex *starts = peeling->predecessors.starts.data;
  const int64_t *sources = peeling->predecessors.sources.data;

  PetscFunctionBeginHot;
  for (LocalIndex edge = starts[surface]; edge < starts[surface + 1]; edge++)
    PetscCall(NoticePost(&peeling->courier, MirroredSurface(sources[edge]),
                         value ^ (MirroredMirror(sources[edge]) & mirror_mask)));
  PetscFunctionReturn(0);
}

static PetscErrorCode Tell(const Peeling *peeling, LocalIndex surface) {
  const Mark *mark = (const Mark *)peeling->marks.data + surface;

  PetscFunctionBeginHot;
  if (peeling->phase == PHASE_TRIM) {
    PetscCall(TellSuccessors(peeling, surface, LOST_PREDECESSOR));
    PetscCall(TellPredecessors(peeling, surface, LOST_SUCCESSOR, 0));
  } else if (peeling->phase == PHASE_SPREAD) {
    PetscCall(TellSuccessors(peeling, surface, mark->root));
  } else {
    PetscCall(TellPredecessors(peeling, surface,
                               MirroredMake(mark->root, mark->flags & MIRROR_MASK), MIRROR_MASK));
  }
  PetscFunctionReturn(0);
}

static void HearTrim(Peeling *peeling, Mark *mark, Notice notice) {
  const unsigned left = notice.value == LOST_PREDECESSOR ? --mark->in : --mark->out;
  if (!left) PeelingSettle(peeling, notice.surface, NO_ROOT);
}

static void HearSpread(Peeling *peeling, Mark *mark, Notice notice) {
  if (notice.value >= mark->root) return;
  mark->root = notice.value;
  PeelingEnqueue(peeling, notice.surface);
}

/* Every edge within a component carries exactly one claim, so the claims also count these edges
 * and find every product of mirrors that a cycle can add. */
static void HearClaim(Peeling *peeling, Mark *mark, Notice notice) {
  const unsigned product = MirroredMirror(notice.value);
  if (MirroredSurface(notice.value) != mark->root) return;
  if (!(mark->flags & MARK_CLAIMED)) {
    mark->flags |= (uint8_t)(MARK_CLAIMED | product);
    mark->out = 0;
    PeelingEnqueue(peeling, notice.surface);
  }
  mark->out++;
  mark->loops |= (uint8_t)(1 << (product ^ (mark->flags & MIRROR_MASK)));
}

static PetscErrorCode Hear(void *context, ExchangeBatch *batch) {
  Peeling *peeling = context;
  Mark *marks = peeling->marks.data;
  const Notice *notices = batch->records;
  const size_t count = batch->bytes / sizeof(Notice);
  for (size_t i = 0; i < count; i++) {
    if (i + NOTICE_LOOKAHEAD < count)
      __builtin_prefetch(&marks[notices[i + NOTICE_LOOKAHEAD].surface]);
    Mark *mark = &marks[notices[i].surface];
    if (mark->flags & MARK_SETTLED) continue;
    if (peeling->phase == PHASE_TRIM)
      HearTrim(peeling, mark, notices[i]);
    else if (peeling->phase == PHASE_SPREAD)
      HearSpread(peeling, mark, notices[i]);
    else
      HearClaim(peeling, mark, notices[i]);
  }
  return 0;
}

/* The offsets of a surface far ahead in the queue, and the edges of one half as far. */
static inline __attribute__((always_inline)) void
PrefetchEdges(const Peeling *peeling, const LocalIndex *starts, const int64_t *ends) {
  __builtin_prefetch(&starts[*PeelingQueueAt(peeling, NOTICE_LOOKAHEAD)]);
  __builtin_prefetch(&ends[starts[*PeelingQueueAt(peeling, NOTICE_LOOKAHEAD / 2)]]);
}

PetscErrorCode PeelingPropagate(Peeling *peeling) {
  const Graph *graph = peeling->courier.graph;
  const Predecessors *predecessors = &peeling->predecessors;
  Mark *marks = peeling->marks.data;

  PetscFunctionBeginUser;
  while (peeling->queued && !ExchangeIsFull(peeling->courier.exchange)) {
    if (peeling->queued > NOTICE_LOOKAHEAD) {
      __builtin_prefetch(&marks[*PeelingQueueAt(peeling, NOTICE_LOOKAHEAD)]);
      if (peeling->phase != PHASE_CLAIM) PrefetchEdges(peeling, graph->edge_start, graph->target);
      if (peeling->phase != PHASE_SPREAD)
        PrefetchEdges(peeling, predecessors->starts.data, predecessors->sources.data);
    }
    const LocalIndex surface = *PeelingQueueAt(peeling, 0);
    if (++peeling->head == graph->count) peeling->head = 0;
    peeling->queued--;
    marks[surface].flags &= (uint8_t)~MARK_QUEUED;
    PetscCall(Tell(peeling, surface));
  }
  PetscCall(ExchangeDeliver(peeling->courier.exchange, Hear, peeling));
  PetscFunctionReturn(0);
}
