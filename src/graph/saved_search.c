/* docs/checkpoints.md describes the format. */
#include "saved_search.h"

#include "edge_arrays.h"

enum { WORDS_IN_ROW = FRONTIER_ROW_BYTES / sizeof(uint64_t) };

static Hdf5Array RankCounts(int64_t ranks, void *counts) {
  return (Hdf5Array){"rank_counts", HDF5_INT64, SURFACE_GROUPS, ranks, counts};
}

static Hdf5Array Fingerprints(int group, int64_t count, void *data) {
  return (Hdf5Array){group == EXPANDED ? "expanded_fingerprint" : "waiting_fingerprint",
                     HDF5_UINT64, 2, count, data};
}

static Hdf5Array Lengths(int64_t count, void *data) {
  return (Hdf5Array){"waiting_length", HDF5_UINT16, 1, count, data};
}

static Hdf5Array Surfaces(size_t bytes, void *data) {
  return (Hdf5Array){"waiting_surface", HDF5_UINT64, WORDS_IN_ROW,
                     (int64_t)(bytes / FRONTIER_ROW_BYTES), data};
}

double SearchStateBytes(const SearchState *state) {
  return (double)(state->visited.count * (sizeof(Fingerprint) + sizeof(uint16_t)) +
                  state->edges * (sizeof(Ticket) + state->step_bytes) +
                  ByteQueueSize(&state->frontier.surfaces));
}

PetscErrorCode SearchStateWrite(const SearchState *state, Hdf5File *h5) {
  int64_t counts[] = {state->expanded, state->visited.count - state->expanded};
  Fingerprint *expanded = state->visited.fingerprints.data;
  Fingerprint *waiting = expanded ? expanded + state->expanded : NULL;
  const Frontier *frontier = &state->frontier;

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteNumbers(h5, "ranks", HDF5_INT64, 1, &(int64_t){state->ranks}));
  PetscCall(Hdf5WriteArray(h5, RankCounts(1, counts)));
  PetscCall(Hdf5WriteArray(h5, Fingerprints(EXPANDED, counts[EXPANDED], expanded)));
  PetscCall(Hdf5WriteArray(h5, DegreeArray(counts[EXPANDED], state->degrees.data)));
  PetscCall(Hdf5WriteArray(h5, TargetArray(state->edges, state->targets.data)));
  PetscCall(Hdf5WriteArray(h5, StepArray(state->edges, state->step_bytes, state->steps.data)));
  PetscCall(Hdf5WriteArray(h5, Fingerprints(WAITING, counts[WAITING], waiting)));
  PetscCall(Hdf5WriteArray(h5, Lengths(counts[WAITING], ByteQueueFront(&frontier->lengths))));
  PetscCall(Hdf5WriteArray(
      h5, Surfaces(ByteQueueSize(&frontier->surfaces), ByteQueueFront(&frontier->surfaces))));
  PetscFunctionReturn(0);
}

/* The shape is checked first, so that a wrong count never asks for memory. */
static PetscErrorCode ReadInto(Hdf5File *h5, const DeferredError *deferred, Hdf5Array array,
                               size_t row_bytes, ByteQueue *queue) {
  PetscFunctionBeginUser;
  PetscCall(Hdf5CheckShape(h5, array));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(ByteQueueAppend(queue, array.rows * row_bytes, &array.data));
  PetscCall(Hdf5ReadArray(h5, array));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadCounts(const SearchState *state, Hdf5File *h5,
                                 const DeferredError *deferred, SavedSearch *saved) {
  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "ranks", HDF5_INT64, 1, &saved->old_ranks));
  PetscCall(Hdf5Require(h5, saved->old_ranks > 0 && saved->old_ranks < INT_MAX / 4, "ranks"));
  if (deferred->code) PetscFunctionReturn(0);
  const int values = (int)(saved->old_ranks + 1) * SURFACE_GROUPS;
  PetscCall(MappedBufferReserve(&saved->old_starts, values * sizeof(int64_t)));
  int64_t *starts = saved->old_starts.data;
  PetscCall(Hdf5ReadArray(
      h5, RankCounts(state->rank == 0 ? saved->old_ranks : 0, starts + SURFACE_GROUPS)));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Bcast(starts, values, MPI_INT64_T, 0, state->comm));
  for (int i = SURFACE_GROUPS; i < values; i++) starts[i] += starts[i - SURFACE_GROUPS];
  for (int group = 0; group < SURFACE_GROUPS; group++) {
    saved->total[group] = starts[values - SURFACE_GROUPS + group];
    saved->share[group] = Hdf5EvenShare(h5, saved->total[group]);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadEdges(Hdf5File *h5, const DeferredError *deferred, size_t step_bytes,
                                SavedSearch *saved) {
  const int64_t count = saved->share[EXPANDED];
  int64_t edges = 0;

  PetscFunctionBeginUser;
  PetscCall(ReadInto(h5, deferred, DegreeArray(count, NULL), sizeof(uint16_t), &saved->degrees));
  const uint16_t *degrees = ByteQueueFront(&saved->degrees);
  for (int64_t i = 0; i < count && !deferred->code; i++) edges += degrees[i];
  PetscCall(ReadInto(h5, deferred, TargetArray(edges, NULL), sizeof(Ticket), &saved->targets));
  PetscCall(ReadInto(h5, deferred, StepArray(edges, step_bytes, NULL), step_bytes, &saved->steps));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadFrontier(Hdf5File *h5, const DeferredError *deferred,
                                   SavedSearch *saved) {
  const int64_t count = saved->share[WAITING];
  Frontier *frontier = &saved->frontier;
  size_t bytes = 0;

  PetscFunctionBeginUser;
  PetscCall(
      ReadInto(h5, deferred, Lengths(count, NULL), sizeof(SurfaceLength), &frontier->lengths));
  const SurfaceLength *lengths = ByteQueueFront(&frontier->lengths);
  for (int64_t i = 0; i < count && !deferred->code; i++) bytes += FrontierPadded(lengths[i]);
  PetscCall(ReadInto(h5, deferred, Surfaces(bytes, NULL), FRONTIER_ROW_BYTES, &frontier->surfaces));
  PetscFunctionReturn(0);
}

PetscErrorCode SavedSearchRead(const SearchState *state, Hdf5File *h5,
                               const DeferredError *deferred, SavedSearch *saved) {
  PetscFunctionBeginUser;
  PetscCall(ReadCounts(state, h5, deferred, saved));
  for (int group = 0; group < SURFACE_GROUPS; group++)
    PetscCall(ReadInto(h5, deferred, Fingerprints(group, saved->share[group], NULL),
                       sizeof(Fingerprint), &saved->fingerprints[group]));
  PetscCall(ReadEdges(h5, deferred, state->step_bytes, saved));
  PetscCall(ReadFrontier(h5, deferred, saved));
  PetscFunctionReturn(0);
}

void SavedSearchFree(SavedSearch *saved) {
  MappedBufferFree(&saved->old_starts);
  for (int group = 0; group < SURFACE_GROUPS; group++) ByteQueueFree(&saved->fingerprints[group]);
  ByteQueueFree(&saved->degrees);
  ByteQueueFree(&saved->targets);
  ByteQueueFree(&saved->steps);
  FrontierFree(&saved->frontier);
  *saved = (SavedSearch){0};
}
