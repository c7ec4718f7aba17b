/* The state of trimming and peeling in a checkpoint. docs/checkpoints.md describes the format. */
#include "peeling.h"
#include "phason/base/progress.h"

_Static_assert(sizeof(Mark) == 2 * sizeof(uint64_t), "a checkpoint has two words a mark");

static Hdf5Array Marks(const Peeling *peeling) {
  return (Hdf5Array){"mark", HDF5_UINT64, 2, peeling->courier.graph->count, peeling->marks.data};
}

static PetscErrorCode Write(void *context, Hdf5File *h5) {
  const Peeling *peeling = context;

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteNumbers(h5, "phase", HDF5_INT64, 1, &(int64_t){peeling->phase}));
  PetscCall(Hdf5WriteNumbers(h5, "open", HDF5_INT64, 1, &peeling->open));
  PetscCall(Hdf5WriteNumbers(h5, "chosen", HDF5_INT64, 1, &peeling->chosen));
  PetscCall(Hdf5WriteArray(h5, Marks(peeling)));
  PetscFunctionReturn(0);
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  Peeling *peeling = context;
  const Mark *marks = peeling->marks.data;
  int64_t phase = 0, open = 0, chosen = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "phase", HDF5_INT64, 1, &phase));
  PetscCall(Hdf5ReadNumbers(h5, "open", HDF5_INT64, 1, &open));
  PetscCall(Hdf5ReadNumbers(h5, "chosen", HDF5_INT64, 1, &chosen));
  PetscCall(Hdf5Require(h5, phase >= PHASE_TRIM && phase <= PHASE_DONE, "phase"));
  PetscCall(Hdf5ReadArray(h5, Marks(peeling)));
  if (deferred->code) PetscFunctionReturn(0);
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
