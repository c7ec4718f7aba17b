/* The search for strongly connected components in a checkpoint. */
#include "phason/base/progress.h"
#include "scc.h"

static Hdf5Table Vertices(const Scc *scc) {
  static const Hdf5Column columns[] = {{"root", HDF5_INT64, 1, offsetof(SccVertex, root)},
                                       {"in_degree", HDF5_UINT32, 1, offsetof(SccVertex, in)},
                                       {"out_degree", HDF5_UINT16, 1, offsetof(SccVertex, out)},
                                       {"flags", HDF5_UINT8, 1, offsetof(SccVertex, flags)},
                                       {"cycle_mirrors", HDF5_UINT8, 1, offsetof(SccVertex, loops)},
                                       {0}};
  return (Hdf5Table){"", columns, sizeof(SccVertex), scc->graph->count, scc->vertices.data, false};
}

static PetscErrorCode Write(void *context, Hdf5File *h5) {
  const Scc *scc = context;

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteNumbers(h5, "phase", HDF5_INT64, 1, &(int64_t){scc->phase}));
  PetscCall(Hdf5WriteNumbers(h5, "remaining", HDF5_INT64, 1, &scc->remaining));
  PetscCall(Hdf5WriteNumbers(h5, "pivots", HDF5_INT64, 1, &scc->pivots));
  PetscCall(Hdf5WriteTable(h5, Vertices(scc)));
  PetscFunctionReturn(0);
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  Scc *scc = context;
  SccVertex *vertices = scc->vertices.data;
  const LocalIndex count = scc->graph->count;
  const bool first_version = Hdf5Version(h5) == 1;
  int64_t phase = 0, remaining = 0, pivots = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "phase", HDF5_INT64, 1, &phase));
  PetscCall(Hdf5ReadNumbers(h5, first_version ? "open" : "remaining", HDF5_INT64, 1, &remaining));
  PetscCall(Hdf5ReadNumbers(h5, first_version ? "chosen" : "pivots", HDF5_INT64, 1, &pivots));
  PetscCall(Hdf5Require(h5, phase >= PHASE_TRIM && phase <= PHASE_DONE, "phase"));
  _Static_assert(sizeof(SccVertex) == 2 * sizeof(uint64_t),
                 "version 1 holds the struct as two words");
  if (first_version)
    PetscCall(Hdf5ReadArray(h5, (Hdf5Array){"mark", HDF5_UINT64, 2, count, vertices}));
  else
    PetscCall(Hdf5ReadTable(h5, Vertices(scc)));
  if (deferred->code) PetscFunctionReturn(0);
  scc->phase = (SccPhase)phase;
  scc->remaining = remaining;
  scc->pivots = pivots;
  for (LocalIndex i = 0; i < count; i++)
    if (vertices[i].flags & VERTEX_QUEUED) ((LocalIndex *)scc->queue.data)[scc->queued++] = i;
  PetscFunctionReturn(0);
}

static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  static const char *const tasks[] = {"trimming", "following successors", "following predecessors",
                                      "done"};
  const Scc *scc = context;
  (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "%s surfaces left  %s",
                 ProgressCount((double)scc->remaining).text, tasks[scc->phase]);
}

CheckpointStage SccStage(Scc *scc) {
  return (CheckpointStage){"components", Write, Read, Describe, .context = scc};
}
