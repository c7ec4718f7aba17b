/* Takes each successor to the rank that owns its fingerprint, which drops the duplicates. */
#include "phason/base/log_events.h"
#include "search_state.h"

/* Looking up this many fingerprints together lets their cache misses overlap. */
enum { LOOKUP_GROUP = 64 };

typedef struct {
  Fingerprint fingerprint;
  uint32_t bytes, expanded;
  uint8_t body[];
} SurfaceRecord;

PetscErrorCode SearchPost(SearchState *state, Fingerprint fingerprint, bool expanded, size_t bytes,
                          void **body) {
  const int owner = FingerprintOwner(fingerprint, state->ranks);
  void *room;

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(state->exchange, owner, sizeof(SurfaceRecord) + bytes, &room));
  SurfaceRecord *record = room;
  *record = (SurfaceRecord){fingerprint, (uint32_t)bytes, expanded};
  *body = record->body;
  PetscFunctionReturn(0);
}

PetscErrorCode SearchAddEdges(SearchState *state, size_t count, uint8_t **steps) {
  PetscFunctionBeginHot;
  PetscCheck(count <= GRAPH_MAX_SUCCESSORS, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "A surface has more than %d successors. Choose a smaller base.", GRAPH_MAX_SUCCESSORS);
  PetscCall(MappedBufferReserve(&state->degrees, (size_t)(state->expanded + 1) * sizeof(uint16_t)));
  PetscCall(MappedBufferReserve(&state->steps, (state->edges + count) * state->step_bytes));
  ((uint16_t *)state->degrees.data)[state->expanded++] = (uint16_t)count;
  *steps = (uint8_t *)state->steps.data + state->edges * state->step_bytes;
  state->edges += (LocalIndex)count;
  PetscFunctionReturn(0);
}

/* Appends a new surface to the frontier, or to the expanded ones. */
static PetscErrorCode Keep(SearchState *state, const SurfaceRecord *record) {
  PetscFunctionBeginHot;
  if (record->expanded) {
    const size_t degree = record->bytes / (sizeof(ProvisionalIndex) + state->step_bytes);
    const size_t used = state->edges * sizeof(ProvisionalIndex);
    const size_t target_bytes = degree * sizeof(ProvisionalIndex);
    uint8_t *steps = NULL;
    PetscCall(MappedBufferReserve(&state->targets, used + target_bytes));
    PetscCall(SearchAddEdges(state, degree, &steps));
    memcpy((char *)state->targets.data + used, record->body, target_bytes);
    memcpy(steps, record->body + target_bytes, degree * state->step_bytes);
  } else {
    void *room;
    PetscCall(ByteQueueAppend(&state->frontier.lengths, sizeof(uint16_t), &room));
    *(uint16_t *)room = (uint16_t)record->bytes;
    PetscCall(ByteQueueAppend(&state->frontier.surfaces, FrontierPadded(record->bytes), &room));
    memcpy(room, record->body, record->bytes);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Deduplicate(SearchState *state, ExchangeBatch *batch) {
  Visited *visited = &state->visited;

  PetscFunctionBeginUser;
  for (size_t at = 0; at < batch->bytes;) {
    const SurfaceRecord *group[LOOKUP_GROUP];
    int count = 0;
    for (; count < LOOKUP_GROUP && at < batch->bytes; count++) {
      group[count] = (const void *)((const char *)batch->records + at);
      at += ExchangePadded(sizeof(SurfaceRecord) + group[count]->bytes);
    }
    PetscCall(VisitedReserve(visited, count));
    for (int i = 0; i < count; i++) VisitedPrefetchSlot(visited, group[i]->fingerprint);
    for (int i = 0; i < count; i++) VisitedPrefetchMatch(visited, group[i]->fingerprint);
    for (int i = 0; i < count; i++) {
      const LocalIndex known = visited->count, place = VisitedAdd(visited, group[i]->fingerprint);
      if (place == known) PetscCall(Keep(state, group[i]));
      if (batch->answers) batch->answers[batch->answered++] = (int64_t)state->rank << 32 | place;
    }
  }
  PetscFunctionReturn(0);
}

PetscErrorCode SearchReceive(SearchState *state, ExchangeBatch *batch) {
  PetscFunctionBeginUser;
  LOGGED_CALL(EVENT_DEDUPLICATE, Deduplicate(state, batch));
  PetscFunctionReturn(0);
}
