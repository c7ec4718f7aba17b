/* Resumes a search on any number of ranks. Each reads an even share of every file, and keeps the
 * edges and the frontier that it has read. Only the fingerprints move, to their new owners. The
 * file's rows are then replaced by the indices that those give. */
#include "phason/base/progress.h"
#include "search_arrays.h"

#define TASK "moving the surfaces to their ranks"

typedef struct {
  Fingerprint fingerprint;
  int64_t row;
} Saved;

typedef struct {
  SearchState *state;
  ByteQueue read;       /* of Saved: this rank's share of the fingerprints */
  int64_t rows;         /* in the files so far, over all ranks */
  int64_t segment_read; /* how many of the share are from segments */
} Resumption;

/* Reads an array behind the first `used` bytes of a buffer. The shape is checked first, so that a
 * wrong count never asks for memory. */
static PetscErrorCode ReadBehind(Hdf5File *h5, const DeferredError *deferred, Hdf5Array array,
                                 MappedBuffer *buffer, size_t used) {
  PetscFunctionBeginUser;
  PetscCall(Hdf5CheckShape(h5, array));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(MappedBufferReserve(buffer, used + array.rows * Hdf5RowBytes(array) + 1));
  array.data = (char *)buffer->data + used;
  PetscCall(Hdf5ReadArray(h5, array));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadIntoQueue(Hdf5File *h5, const DeferredError *deferred, Hdf5Array array,
                                    ByteQueue *queue) {
  PetscFunctionBeginUser;
  PetscCall(ReadBehind(h5, deferred, array, &queue->buffer, 0));
  if (!deferred->code) queue->tail = array.rows * Hdf5RowBytes(array);
  PetscFunctionReturn(0);
}

static PetscErrorCode CountShare(Hdf5File *h5, const char *name, int64_t *share) {
  PetscFunctionBeginUser;
  PetscCall(Hdf5CountRows(h5, name, share));
  *share = Hdf5EvenShare(h5, *share);
  PetscFunctionReturn(0);
}

/* Gives the next rows to the fingerprints of a dataset. */
static PetscErrorCode ReadFingerprints(Resumption *self, Hdf5File *h5,
                                       const DeferredError *deferred, const char *name) {
  static const Hdf5Column column = {"", HDF5_UINT64, 2, offsetof(Saved, fingerprint)};
  const Hdf5Column columns[] = {column, {0}};
  int64_t total, end;
  void *room;

  PetscFunctionBeginUser;
  PetscCall(Hdf5CountRows(h5, name, &total));
  const int64_t share = Hdf5EvenShare(h5, total);
  PetscCall(Hdf5CheckShape(h5, (Hdf5Array){name, column.type, column.width, share, NULL}));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(ByteQueueAppend(&self->read, (size_t)share * sizeof(Saved), &room));
  PetscCall(Hdf5ReadTable(h5, (Hdf5Table){name, columns, sizeof(Saved), share, room, false}));
  PetscCallMPI(MPI_Scan(&share, &end, 1, MPI_INT64_T, MPI_SUM, self->state->comm));
  for (int64_t i = 0; i < share; i++) ((Saved *)room)[i].row = self->rows + end - share + i;
  self->rows += total;
  PetscFunctionReturn(0);
}

/* Reads the edges of this rank's share of the expanded surfaces. */
static PetscErrorCode ReadEdges(SearchState *state, Hdf5File *h5, const DeferredError *deferred,
                                int64_t share) {
  const size_t step_bytes = state->step_bytes;

  PetscFunctionBeginUser;
  PetscCall(ReadBehind(h5, deferred, DegreeArray(share, NULL), &state->degrees,
                       state->expanded * sizeof(uint16_t)));
  if (deferred->code) PetscFunctionReturn(0);
  const int64_t edges =
      DegreesSum(share, ItemAt(&state->degrees, state->expanded, sizeof(uint16_t)));
  PetscCall(ReadBehind(h5, deferred, TargetArray(edges, NULL), &state->targets,
                       state->edges * sizeof(int64_t)));
  PetscCall(ReadBehind(h5, deferred, StepArray(edges, step_bytes, NULL), &state->steps,
                       state->edges * step_bytes));
  state->expanded += share;
  state->edges += edges;
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadLists(Resumption *self, Hdf5File *h5, const DeferredError *deferred) {
  SearchState *state = self->state;
  int64_t share;

  PetscFunctionBeginUser;
  PetscCall(ReadFingerprints(self, h5, deferred, FingerprintArray(0, NULL).name));
  PetscCall(CountShare(h5, SourceArray(0, NULL).name, &share));
  PetscCall(ReadBehind(h5, deferred, SourceArray(share, NULL), &state->sources,
                       state->expanded * sizeof(int64_t)));
  PetscCall(ReadEdges(state, h5, deferred, share));
  PetscFunctionReturn(0);
}

static int64_t CountRead(const Resumption *self) {
  return (int64_t)(ByteQueueSize(&self->read) / sizeof(Saved));
}

static PetscErrorCode ReadSegment(void *context, Hdf5File *h5, const DeferredError *deferred) {
  Resumption *self = context;
  SearchState *state = self->state;

  PetscFunctionBeginUser;
  PetscCall(ReadLists(self, h5, deferred));
  self->segment_read = CountRead(self);
  state->saved = (SearchCounts){self->segment_read, state->expanded, state->edges};
  PetscCallMPI(
      MPI_Allreduce(&state->saved, &state->saved_in_all, 3, MPI_INT64_T, MPI_SUM, state->comm));
  PetscFunctionReturn(0);
}

/* In version 1 a target is the ProvisionalIndex that it had in the run that wrote the file. */
static PetscErrorCode TargetsToRows(SearchState *state, Hdf5File *h5,
                                    const DeferredError *deferred) {
  MappedBuffer buffer = {0};
  int64_t ranks = 0, *targets = state->targets.data;

  PetscFunctionBeginUser;
  PetscCall(Hdf5CountRows(h5, "rank_counts", &ranks));
  PetscCall(Hdf5Require(h5, ranks > 0 && ranks < INT_MAX / 4, "rank_counts"));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(MappedBufferReserve(&buffer, (size_t)(ranks + 1) * 2 * sizeof(int64_t)));
  int64_t(*start)[2] = buffer.data; /* each old rank's first expanded and first waiting surface */
  PetscCall(Hdf5ReadArray(
      h5, (Hdf5Array){"rank_counts", HDF5_INT64, 2, state->rank ? 0 : ranks, start + 1}));
  PetscCallMPI(MPI_Bcast(start, 2 * (int)(ranks + 1), MPI_INT64_T, 0, state->comm));
  for (int64_t r = 0; r < ranks && !deferred->code; r++)
    for (int k = 0; k < 2; k++) start[r + 1][k] += start[r][k];
  for (LocalIndex e = 0; e < state->edges && !deferred->code; e++) {
    const int r = ProvisionalRank(targets[e]);
    const int64_t place = ProvisionalPlace(targets[e]);
    targets[e] = -1;
    if (r < 0 || r >= ranks) continue;
    const int64_t waiting = start[r][1] + place - (start[r + 1][0] - start[r][0]);
    if (waiting < start[r][1])
      targets[e] = start[r][0] + place;
    else if (waiting < start[r + 1][1])
      targets[e] = start[ranks][0] + waiting;
  }
  MappedBufferFree(&buffer);
  PetscFunctionReturn(0);
}

/* Version 1 lists the expanded surfaces' fingerprints in the order of their edges, and the waiting
 * ones' in the order of the frontier. */
static PetscErrorCode ReadVersion1(Resumption *self, Hdf5File *h5, const DeferredError *deferred) {
  SearchState *state = self->state;
  void *waiting;

  PetscFunctionBeginUser;
  PetscCall(ReadFingerprints(self, h5, deferred, "expanded_fingerprint"));
  PetscCall(ReadEdges(state, h5, deferred, CountRead(self)));
  PetscCall(ReadFingerprints(self, h5, deferred, "waiting_fingerprint"));
  PetscCall(TargetsToRows(state, h5, deferred));
  if (deferred->code) PetscFunctionReturn(0);
  const Saved *read = ByteQueueFront(&self->read);
  const int64_t waiting_count = CountRead(self) - state->expanded;
  PetscCall(MappedBufferReserve(&state->sources, (size_t)state->expanded * sizeof(int64_t)));
  PetscCall(
      ByteQueueAppend(&state->frontier.indices, (size_t)waiting_count * sizeof(int64_t), &waiting));
  for (int64_t i = 0; i < state->expanded; i++) ((int64_t *)state->sources.data)[i] = read[i].row;
  for (int64_t i = 0; i < waiting_count; i++)
    ((int64_t *)waiting)[i] = read[state->expanded + i].row;
  PetscFunctionReturn(0);
}

static bool AreRows(const Resumption *self, int64_t count, const int64_t *rows) {
  for (int64_t i = 0; i < count; i++)
    if (rows[i] < 0 || rows[i] >= self->rows) return false;
  return true;
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  Resumption *self = context;
  SearchState *state = self->state;
  Frontier *frontier = &state->frontier;
  int64_t waiting;
  size_t bytes = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "level", HDF5_INT64, 1, &state->level));
  if (Hdf5Version(h5) == 1) {
    PetscCall(ReadVersion1(self, h5, deferred));
    waiting = (int64_t)(ByteQueueSize(&frontier->indices) / sizeof(int64_t));
  } else {
    PetscCall(ReadLists(self, h5, deferred));
    PetscCall(CountShare(h5, WaitingArray(0, NULL).name, &waiting));
    PetscCall(ReadIntoQueue(h5, deferred, WaitingArray(waiting, NULL), &frontier->indices));
  }
  PetscCall(ReadIntoQueue(h5, deferred, LengthArray(waiting, NULL), &frontier->lengths));
  const uint16_t *lengths = ByteQueueFront(&frontier->lengths);
  for (int64_t i = 0; i < waiting && !deferred->code; i++) bytes += FrontierPadded(lengths[i]);
  PetscCall(ReadIntoQueue(h5, deferred, SurfaceArray(bytes, NULL), &frontier->surfaces));
  if (!deferred->code)
    PetscCall(Hdf5Require(h5,
                          AreRows(self, state->expanded, state->sources.data) &&
                              AreRows(self, state->edges, state->targets.data) &&
                              AreRows(self, waiting, ByteQueueFront(&frontier->indices)),
                          "target"));
  if (!deferred->code) PetscFunctionReturn(0);
  SearchStateClear(state);
  ByteQueueFree(&self->read);
  *self = (Resumption){.state = state};
  PetscFunctionReturn(0);
}

static PetscErrorCode PostFingerprint(void *context, PETSC_UNUSED int64_t item) {
  Resumption *self = context;
  const Saved *saved = ByteQueueTake(&self->read, sizeof *saved);
  void *record;

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(self->state->exchange,
                         FingerprintOwner(saved->fingerprint, self->state->ranks), sizeof *saved,
                         &record));
  *(Saved *)record = *saved;
  PetscFunctionReturn(0);
}

static PetscErrorCode ReceiveFingerprints(void *self, ExchangeBatch *batch) {
  enum { PREFETCH_DISTANCE = 16 };
  SearchState *state = ((Resumption *)self)->state;
  const Saved *saved = batch->records;
  const LocalIndex count = (LocalIndex)(batch->bytes / sizeof *saved);

  PetscFunctionBeginUser;
  PetscCall(VisitedReserve(&state->visited, count));
  PetscCall(MappedBufferReserve(&state->file_rows,
                                (size_t)(state->visited.count + count) * sizeof(int64_t)));
  for (LocalIndex i = 0; i < count; i++) {
    if (i + PREFETCH_DISTANCE < count)
      VisitedPrefetchSlot(&state->visited, saved[i + PREFETCH_DISTANCE].fingerprint);
    ((int64_t *)state->file_rows.data)[VisitedAdd(&state->visited, saved[i].fingerprint)] =
        saved[i].row;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode AfterRound(void *self, PETSC_UNUSED const ExchangeSums *sums) {
  const SearchState *state = ((Resumption *)self)->state;

  PetscFunctionBeginUser;
  PetscCall(CheckpointsPoll(state->checkpoints, NULL, (CheckpointNeeds){0}));
  if (ProgressDue()) PetscCall(ProgressPrint(state->comm, TASK));
  PetscFunctionReturn(0);
}

/* `index_of_row` has room for the new index of every row. */
static PetscErrorCode RowsToIndices(SearchState *state, const SpreadArray *index_of_row) {
  const int64_t count = state->visited.count;
  void *const lists[] = {state->sources.data, state->targets.data,
                         ByteQueueFront(&state->frontier.indices)};
  const int64_t lengths[] = {state->expanded, state->edges, FrontierCount(&state->frontier)};
  MappedBuffer indices = {0};

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&indices, (size_t)count * sizeof(ProvisionalIndex)));
  for (int64_t i = 0; i < count; i++) ((int64_t *)indices.data)[i] = Provisional(state->rank, i);
  const PetscErrorCode code =
      SpreadArraySet(index_of_row, count, state->file_rows.data, indices.data);
  MappedBufferFree(&indices);
  PetscCall(code);
  for (int k = 0; k < 3; k++)
    PetscCall(SpreadArrayGet(index_of_row, lengths[k], lists[k], lists[k]));
  PetscFunctionReturn(0);
}

/* The segments' fingerprints go first, so that the unsaved ones follow them on every rank. */
static PetscErrorCode Redistribute(Resumption *self) {
  SearchState *state = self->state;
  const int64_t share = CountRead(self);
  ExchangeLoop loop = {.context = self,
                       .receive = ReceiveFingerprints,
                       .items = self->segment_read,
                       .post_item = PostFingerprint,
                       .after_round = AfterRound};
  MappedBuffer own = {0};
  int64_t *row_start;

  PetscFunctionBeginUser;
  PetscCall(ExchangeRun(state->exchange, &loop));
  state->saved.visited = state->visited.count;
  loop.items = share - self->segment_read;
  PetscCall(ExchangeRun(state->exchange, &loop));

  PetscCall(RankStartsCreate(state->comm, 0, share, &row_start));
  PetscCall(MappedBufferReserve(&own, (size_t)share * sizeof(ProvisionalIndex)));
  const PetscErrorCode code = RowsToIndices(
      state, &(SpreadArray){state->comm, row_start, own.data, state->checkpoints, TASK});
  MappedBufferFree(&own);
  PetscCall(PetscFree(row_start));
  PetscCall(code);
  PetscFunctionReturn(0);
}

PetscErrorCode SearchResume(SearchState *state, bool *resumed) {
  Resumption self = {.state = state};
  const CheckpointStage stage = {
      .name = SEARCH_STAGE, .read = Read, .context = &self, .read_segment = ReadSegment};
  PetscErrorCode outcome = CheckpointsResume(state->checkpoints, &stage, resumed);
  if (!outcome && *resumed) outcome = Redistribute(&self);
  ByteQueueFree(&self.read);
  return outcome;
}
