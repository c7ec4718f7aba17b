/* docs/checkpoints.md describes the format. */
#include "saved_search.h"

#include "edge_arrays.h"

enum { WORDS_IN_ROW = FRONTIER_ROW_BYTES / sizeof(uint64_t) };

static StoreArray RankCounts(int64_t ranks, void *counts) {
  return (StoreArray){"rank_counts", STORE_INT64, SURFACE_GROUPS, ranks, counts};
}

static StoreArray Fingerprints(int group, int64_t count, void *data) {
  return (StoreArray){group == EXPANDED ? "expanded_fingerprint" : "waiting_fingerprint",
                      STORE_UINT64, 2, count, data};
}

static StoreArray Lengths(int64_t count, void *data) {
  return (StoreArray){"waiting_length", STORE_UINT16, 1, count, data};
}

static StoreArray Surfaces(size_t bytes, void *data) {
  return (StoreArray){"waiting_surface", STORE_UINT64, WORDS_IN_ROW,
                      (int64_t)(bytes / FRONTIER_ROW_BYTES), data};
}

double SearchStateBytes(const SearchState *state) {
  return (double)(state->visited.count * (sizeof(Fingerprint) + sizeof(uint16_t)) +
                  state->edges * (sizeof(Ticket) + state->step_bytes) +
                  ByteQueueSize(&state->frontier.surfaces));
}

PetscErrorCode SearchStateWrite(const SearchState *state, Store *store) {
  int64_t counts[] = {state->expanded, state->visited.count - state->expanded};
  Fingerprint *expanded = state->visited.fingerprints.data;
  Fingerprint *waiting = expanded ? expanded + state->expanded : NULL;
  const Frontier *frontier = &state->frontier;

  PetscFunctionBeginUser;
  PetscCall(StoreWriteNumbers(store, "ranks", STORE_INT64, 1, &(int64_t){state->ranks}));
  PetscCall(StoreWriteArray(store, RankCounts(1, counts)));
  PetscCall(StoreWriteArray(store, Fingerprints(EXPANDED, counts[EXPANDED], expanded)));
  PetscCall(StoreWriteArray(store, DegreeArray(counts[EXPANDED], state->degrees.data)));
  PetscCall(StoreWriteArray(store, TargetArray(state->edges, state->targets.data)));
  PetscCall(StoreWriteArray(store, StepArray(state->edges, state->step_bytes, state->steps.data)));
  PetscCall(StoreWriteArray(store, Fingerprints(WAITING, counts[WAITING], waiting)));
  PetscCall(StoreWriteArray(store, Lengths(counts[WAITING], ByteQueueFront(&frontier->lengths))));
  PetscCall(StoreWriteArray(
      store, Surfaces(ByteQueueSize(&frontier->surfaces), ByteQueueFront(&frontier->surfaces))));
  PetscFunctionReturn(0);
}

/* The shape is checked first, so that a wrong count never asks for memory. */
static PetscErrorCode ReadInto(Store *store, const Setback *setback, StoreArray array,
                               size_t row_bytes, ByteQueue *queue) {
  PetscFunctionBeginUser;
  PetscCall(StoreCheckShape(store, array));
  if (setback->code) PetscFunctionReturn(0);
  PetscCall(ByteQueueAppend(queue, array.rows * row_bytes, &array.data));
  PetscCall(StoreReadArray(store, array));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadCounts(const SearchState *state, Store *store, const Setback *setback,
                                 SavedSearch *saved) {
  PetscFunctionBeginUser;
  PetscCall(StoreReadNumbers(store, "ranks", STORE_INT64, 1, &saved->old_ranks));
  PetscCall(StoreRequire(store, saved->old_ranks > 0 && saved->old_ranks < INT_MAX / 4, "ranks"));
  if (setback->code) PetscFunctionReturn(0);
  const int values = (int)(saved->old_ranks + 1) * SURFACE_GROUPS;
  PetscCall(PagesReserve(&saved->old_starts, values * sizeof(int64_t)));
  int64_t *starts = saved->old_starts.data;
  PetscCall(StoreReadArray(
      store, RankCounts(state->rank == 0 ? saved->old_ranks : 0, starts + SURFACE_GROUPS)));
  if (setback->code) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Bcast(starts, values, MPI_INT64_T, 0, state->comm));
  for (int i = SURFACE_GROUPS; i < values; i++) starts[i] += starts[i - SURFACE_GROUPS];
  for (int group = 0; group < SURFACE_GROUPS; group++) {
    saved->total[group] = starts[values - SURFACE_GROUPS + group];
    saved->share[group] = StoreEvenShare(store, saved->total[group]);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadEdges(Store *store, const Setback *setback, size_t step_bytes,
                                SavedSearch *saved) {
  const int64_t count = saved->share[EXPANDED];
  int64_t edges = 0;

  PetscFunctionBeginUser;
  PetscCall(ReadInto(store, setback, DegreeArray(count, NULL), sizeof(uint16_t), &saved->degrees));
  const uint16_t *degrees = ByteQueueFront(&saved->degrees);
  for (int64_t i = 0; i < count && !setback->code; i++) edges += degrees[i];
  PetscCall(ReadInto(store, setback, TargetArray(edges, NULL), sizeof(Ticket), &saved->targets));
  PetscCall(
      ReadInto(store, setback, StepArray(edges, step_bytes, NULL), step_bytes, &saved->steps));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadFrontier(Store *store, const Setback *setback, SavedSearch *saved) {
  const int64_t count = saved->share[WAITING];
  Frontier *frontier = &saved->frontier;
  size_t bytes = 0;

  PetscFunctionBeginUser;
  PetscCall(
      ReadInto(store, setback, Lengths(count, NULL), sizeof(SurfaceLength), &frontier->lengths));
  const SurfaceLength *lengths = ByteQueueFront(&frontier->lengths);
  for (int64_t i = 0; i < count && !setback->code; i++) bytes += FrontierPadded(lengths[i]);
  PetscCall(
      ReadInto(store, setback, Surfaces(bytes, NULL), FRONTIER_ROW_BYTES, &frontier->surfaces));
  PetscFunctionReturn(0);
}

PetscErrorCode SavedSearchRead(const SearchState *state, Store *store, const Setback *setback,
                               SavedSearch *saved) {
  PetscFunctionBeginUser;
  PetscCall(ReadCounts(state, store, setback, saved));
  for (int group = 0; group < SURFACE_GROUPS; group++)
    PetscCall(ReadInto(store, setback, Fingerprints(group, saved->share[group], NULL),
                       sizeof(Fingerprint), &saved->fingerprints[group]));
  PetscCall(ReadEdges(store, setback, state->step_bytes, saved));
  PetscCall(ReadFrontier(store, setback, saved));
  PetscFunctionReturn(0);
}

void SavedSearchFree(SavedSearch *saved) {
  PagesFree(&saved->old_starts);
  for (int group = 0; group < SURFACE_GROUPS; group++) ByteQueueFree(&saved->fingerprints[group]);
  ByteQueueFree(&saved->degrees);
  ByteQueueFree(&saved->targets);
  ByteQueueFree(&saved->steps);
  FrontierFree(&saved->frontier);
  *saved = (SavedSearch){0};
}
