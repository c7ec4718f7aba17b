/* Saves a search. Its fingerprints and edges never change, so they are written once, to segments
 * that all later checkpoints build on. A checkpoint itself holds the frontier, and whatever is
 * still too little for a segment. */
#include "search_arrays.h"

enum { SEGMENT_SURFACES = 1 << 20 };

static int64_t segment_surfaces = SEGMENT_SURFACES;

void SearchSetSegmentSize(int64_t surfaces) {
  segment_surfaces = surfaces ? surfaces : SEGMENT_SURFACES;
}

/* Late in the search few surfaces are new, but many have been expanded. */
bool SearchNeedsSegment(const SearchState *state, int64_t visited, int64_t expanded) {
  return PetscMax(visited - state->saved_in_all.visited, expanded - state->saved_in_all.expanded) >=
         segment_surfaces;
}

double SearchUnsavedBytes(const SearchState *state) {
  const SearchCounts *saved = &state->saved;
  const size_t listed = sizeof(int64_t) + sizeof(uint16_t);
  return (double)((state->visited.count - saved->visited) * sizeof(Fingerprint) +
                  (state->expanded - saved->expanded + FrontierCount(&state->frontier)) * listed +
                  (state->edges - saved->edges) * (sizeof(int64_t) + state->step_bytes) +
                  ByteQueueSize(&state->frontier.surfaces));
}

/* Writes an array of ProvisionalIndex as rows of the file. */
static PetscErrorCode WriteIndices(const SearchState *state, Hdf5File *h5, Hdf5Array array) {
  const SpreadArray file_rows = {state->comm, state->rank_start, state->file_rows.data, NULL,
                                 "saving the search"};
  MappedBuffer rows = {0};

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&rows, (size_t)array.rows * sizeof(int64_t)));
  PetscCall(SpreadArrayGet(&file_rows, array.rows, array.data, rows.data));
  array.data = rows.data;
  PetscCall(Hdf5WriteArray(h5, array));
  MappedBufferFree(&rows);
  PetscFunctionReturn(0);
}

/* Writes the fingerprints and edges that no segment holds. */
static PetscErrorCode WriteUnsaved(SearchState *state, Hdf5File *h5) {
  const SearchCounts *saved = &state->saved;
  const int64_t visited = state->visited.count - saved->visited;
  const int64_t expanded = state->expanded - saved->expanded, edges = state->edges - saved->edges;
  const size_t step_bytes = state->step_bytes;
  int64_t end;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Scan(&visited, &end, 1, MPI_INT64_T, MPI_SUM, state->comm));
  PetscCall(MappedBufferReserve(&state->file_rows, (size_t)state->visited.count * sizeof(int64_t)));
  int64_t *rows = ItemAt(&state->file_rows, saved->visited, sizeof *rows);
  for (int64_t i = 0; i < visited; i++) rows[i] = state->saved_in_all.visited + end - visited + i;

  void *fingerprints = ItemAt(&state->visited.fingerprints, saved->visited, sizeof(Fingerprint));
  void *sources = ItemAt(&state->sources, saved->expanded, sizeof(ProvisionalIndex));
  void *degrees = ItemAt(&state->degrees, saved->expanded, sizeof(uint16_t));
  void *targets = ItemAt(&state->targets, saved->edges, sizeof(ProvisionalIndex));
  void *steps = ItemAt(&state->steps, saved->edges, step_bytes);
  PetscCall(Hdf5WriteArray(h5, FingerprintArray(visited, fingerprints)));
  PetscCall(WriteIndices(state, h5, SourceArray(expanded, sources)));
  PetscCall(Hdf5WriteArray(h5, DegreeArray(expanded, degrees)));
  PetscCall(WriteIndices(state, h5, TargetArray(edges, targets)));
  PetscCall(Hdf5WriteArray(h5, StepArray(edges, step_bytes, steps)));
  PetscFunctionReturn(0);
}

/* A failure to write ends the run, so the counts can move on before the file is complete. */
PetscErrorCode SearchWriteSegment(SearchState *state, Hdf5File *h5) {
  PetscFunctionBeginUser;
  PetscCall(WriteUnsaved(state, h5));
  state->saved = (SearchCounts){state->visited.count, state->expanded, state->edges};
  PetscCallMPI(
      MPI_Allreduce(&state->saved, &state->saved_in_all, 3, MPI_INT64_T, MPI_SUM, state->comm));
  PetscFunctionReturn(0);
}

PetscErrorCode SearchWrite(SearchState *state, Hdf5File *h5) {
  const Frontier *frontier = &state->frontier;
  const int64_t waiting = FrontierCount(frontier);

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteNumbers(h5, "level", HDF5_INT64, 1, &state->level));
  PetscCall(WriteUnsaved(state, h5));
  PetscCall(WriteIndices(state, h5, WaitingArray(waiting, ByteQueueFront(&frontier->indices))));
  PetscCall(Hdf5WriteArray(h5, LengthArray(waiting, ByteQueueFront(&frontier->lengths))));
  PetscCall(Hdf5WriteArray(
      h5, SurfaceArray(ByteQueueSize(&frontier->surfaces), ByteQueueFront(&frontier->surfaces))));
  PetscFunctionReturn(0);
}
