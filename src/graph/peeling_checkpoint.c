/* The state of trimming and peeling in a checkpoint. docs/checkpoints.md describes the format. */
#include "peeling.h"
#include "phason/progress.h"

_Static_assert(sizeof(Mark) == 2 * sizeof(uint64_t), "a checkpoint has two words a mark");

static StoreArray Marks(const Peeling *peeling) {
  return (StoreArray){"mark", STORE_UINT64, 2, peeling->courier.graph->count, peeling->marks.data};
}

static PetscErrorCode Write(void *context, Store *store) {
  const Peeling *peeling = context;

  PetscFunctionBeginUser;
  PetscCall(StoreWriteNumbers(store, "phase", STORE_INT64, 1, &(int64_t){peeling->phase}));
  PetscCall(StoreWriteNumbers(store, "open", STORE_INT64, 1, &peeling->open));
  PetscCall(StoreWriteNumbers(store, "chosen", STORE_INT64, 1, &peeling->chosen));
  PetscCall(StoreWriteArray(store, Marks(peeling)));
  PetscFunctionReturn(0);
}

static PetscErrorCode Read(void *context, Store *store, const Setback *setback) {
  Peeling *peeling = context;
  const Mark *marks = peeling->marks.data;
  int64_t phase = 0, open = 0, chosen = 0;

  PetscFunctionBeginUser;
  PetscCall(StoreReadNumbers(store, "phase", STORE_INT64, 1, &phase));
  PetscCall(StoreReadNumbers(store, "open", STORE_INT64, 1, &open));
  PetscCall(StoreReadNumbers(store, "chosen", STORE_INT64, 1, &chosen));
  PetscCall(StoreRequire(store, phase >= PHASE_TRIM && phase <= PHASE_DONE, "phase"));
  PetscCall(StoreReadArray(store, Marks(peeling)));
  if (setback->code) PetscFunctionReturn(0);
  peeling->phase = (Phase)phase;
  peeling->open = open;
  peeling->chosen = chosen;
  for (LocalIndex i = 0; i < peeling->courier.graph->count; i++)
    if (marks[i].flags & MARK_QUEUED) *PeelingQueueAt(peeling, peeling->queued++) = i;
  PetscFunctionReturn(0);
}

void PeelingDescribe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  static const char *const tasks[] = {"trimming", "following successors", "following predecessors",
                                      "done"};
  const Peeling *peeling = context;
  (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "%s surfaces left  %s",
                 ProgressCount((double)peeling->open).text, tasks[peeling->phase]);
}

CheckpointStage PeelingStage(Peeling *peeling) {
  return (CheckpointStage){"components", Write, Read, PeelingDescribe, peeling};
}
