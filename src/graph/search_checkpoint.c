/* A search in a checkpoint. To resume on any number of ranks, each rank reads an even share of the
 * surfaces and sends them to their new owners. Then each edge asks the rank that read its target
 * for that surface's new index. */
#include "edge_arrays.h"
#include "phason/base/progress.h"
#include "search_state.h"

enum { EXPANDED, WAITING, GROUPS };

/* This rank's share of a checkpoint. The queues shrink as the search's state grows. */
typedef struct {
  SearchState *state;
  int64_t old_ranks, total[GROUPS], share[GROUPS];
  MappedBuffer old_starts; /* old_ranks + 1 pairs: the first row of each old rank, in each group */
  ByteQueue fingerprints[GROUPS], degrees, targets, steps;
  Frontier frontier;
  MappedBuffer new_index[GROUPS]; /* a ProvisionalIndex for each surface of the share */
} SavedSearch;

/* How many surfaces of each group the ranks that wrote the file held. */
static Hdf5Table RankCounts(int64_t ranks, int64_t *pairs) {
  static const Hdf5Column columns[] = {{"expanded", HDF5_INT64, 1, EXPANDED * sizeof *pairs},
                                       {"waiting", HDF5_INT64, 1, WAITING * sizeof *pairs},
                                       {0}};
  return (Hdf5Table){"rank_", columns, GROUPS * sizeof *pairs, ranks, pairs, false};
}

static Hdf5Array Fingerprints(int group, int64_t count, void *data) {
  return (Hdf5Array){group == EXPANDED ? "expanded_fingerprint" : "waiting_fingerprint",
                     HDF5_UINT64, 2, count, data};
}

static Hdf5Array Lengths(int64_t count, void *data) {
  return (Hdf5Array){"waiting_length", HDF5_UINT16, 1, count, data};
}

static Hdf5Array Surfaces(size_t bytes, void *data) {
  return (Hdf5Array){"waiting_surface", HDF5_UINT64, FRONTIER_ROW_BYTES / sizeof(uint64_t),
                     (int64_t)(bytes / FRONTIER_ROW_BYTES), data};
}

PetscErrorCode SearchWrite(const SearchState *state, Hdf5File *h5) {
  int64_t counts[GROUPS] = {state->expanded, state->visited.count - state->expanded};
  Fingerprint *expanded = state->visited.fingerprints.data;
  Fingerprint *waiting = expanded ? expanded + state->expanded : NULL;
  const ByteQueue *surfaces = &state->frontier.surfaces;

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteNumbers(h5, "level", HDF5_INT64, 1, &state->level));
  PetscCall(Hdf5WriteNumbers(h5, "ranks", HDF5_INT64, 1, &(int64_t){state->ranks}));
  PetscCall(Hdf5WriteTable(h5, RankCounts(1, counts)));
  PetscCall(Hdf5WriteArray(h5, Fingerprints(EXPANDED, counts[EXPANDED], expanded)));
  PetscCall(Hdf5WriteArray(h5, DegreeArray(counts[EXPANDED], state->degrees.data)));
  PetscCall(Hdf5WriteArray(h5, TargetArray(state->edges, state->targets.data)));
  PetscCall(Hdf5WriteArray(h5, StepArray(state->edges, state->step_bytes, state->steps.data)));
  PetscCall(Hdf5WriteArray(h5, Fingerprints(WAITING, counts[WAITING], waiting)));
  PetscCall(Hdf5WriteArray(h5, Lengths(counts[WAITING], ByteQueueFront(&state->frontier.lengths))));
  PetscCall(Hdf5WriteArray(h5, Surfaces(ByteQueueSize(surfaces), ByteQueueFront(surfaces))));
  PetscFunctionReturn(0);
}

static void SavedSearchFree(SavedSearch *saved) {
  MappedBufferFree(&saved->old_starts);
  for (int group = 0; group < GROUPS; group++) {
    ByteQueueFree(&saved->fingerprints[group]);
    MappedBufferFree(&saved->new_index[group]);
  }
  ByteQueueFree(&saved->degrees);
  ByteQueueFree(&saved->targets);
  ByteQueueFree(&saved->steps);
  FrontierFree(&saved->frontier);
}

static PetscErrorCode ReadCounts(SavedSearch *saved, Hdf5File *h5, const DeferredError *deferred) {
  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "ranks", HDF5_INT64, 1, &saved->old_ranks));
  PetscCall(Hdf5Require(h5, saved->old_ranks > 0 && saved->old_ranks < INT_MAX / 4, "ranks"));
  if (deferred->code) PetscFunctionReturn(0);
  const int values = (int)(saved->old_ranks + 1) * GROUPS;
  const int64_t rows = saved->state->rank == 0 ? saved->old_ranks : 0;
  PetscCall(MappedBufferReserve(&saved->old_starts, values * sizeof(int64_t)));
  int64_t *starts = saved->old_starts.data, *pairs = starts + GROUPS;
  if (Hdf5Version(h5) == 1)
    PetscCall(Hdf5ReadArray(h5, (Hdf5Array){"rank_counts", HDF5_INT64, GROUPS, rows, pairs}));
  else
    PetscCall(Hdf5ReadTable(h5, RankCounts(rows, pairs)));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Bcast(starts, values, MPI_INT64_T, 0, saved->state->comm));
  for (int i = GROUPS; i < values; i++) starts[i] += starts[i - GROUPS];
  for (int group = 0; group < GROUPS; group++) {
    saved->total[group] = starts[values - GROUPS + group];
    saved->share[group] = Hdf5EvenShare(h5, saved->total[group]);
  }
  PetscFunctionReturn(0);
}

/* The shape is checked first, so that a wrong count never asks for memory. */
static PetscErrorCode ReadInto(Hdf5File *h5, const DeferredError *deferred, Hdf5Array array,
                               ByteQueue *queue) {
  PetscFunctionBeginUser;
  PetscCall(Hdf5CheckShape(h5, array));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(ByteQueueAppend(queue, array.rows * Hdf5RowBytes(array), &array.data));
  PetscCall(Hdf5ReadArray(h5, array));
  PetscFunctionReturn(0);
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  SavedSearch *saved = context;
  const int64_t *share = saved->share;
  int64_t level = 0, edges = 0;
  size_t bytes = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "level", HDF5_INT64, 1, &level));
  PetscCall(ReadCounts(saved, h5, deferred));
  for (int g = 0; g < GROUPS; g++)
    PetscCall(ReadInto(h5, deferred, Fingerprints(g, share[g], NULL), &saved->fingerprints[g]));

  PetscCall(ReadInto(h5, deferred, DegreeArray(share[EXPANDED], NULL), &saved->degrees));
  if (!deferred->code) edges = DegreesSum(share[EXPANDED], ByteQueueFront(&saved->degrees));
  PetscCall(ReadInto(h5, deferred, TargetArray(edges, NULL), &saved->targets));
  PetscCall(
      ReadInto(h5, deferred, StepArray(edges, saved->state->step_bytes, NULL), &saved->steps));

  PetscCall(ReadInto(h5, deferred, Lengths(share[WAITING], NULL), &saved->frontier.lengths));
  const uint16_t *lengths = ByteQueueFront(&saved->frontier.lengths);
  for (int64_t i = 0; i < share[WAITING] && !deferred->code; i++)
    bytes += FrontierPadded(lengths[i]);
  PetscCall(ReadInto(h5, deferred, Surfaces(bytes, NULL), &saved->frontier.surfaces));

  if (deferred->code) SavedSearchFree(saved);
  saved->state->level = deferred->code ? 0 : level;
  PetscFunctionReturn(0);
}

static Fingerprint TakeFingerprint(SavedSearch *saved, int group) {
  return *(const Fingerprint *)ByteQueueTake(&saved->fingerprints[group], sizeof(Fingerprint));
}

static PetscErrorCode PostExpanded(void *context, PETSC_UNUSED int64_t item) {
  SavedSearch *saved = context;
  const size_t degree = *(const uint16_t *)ByteQueueTake(&saved->degrees, sizeof(uint16_t));
  const size_t targets = degree * sizeof(ProvisionalIndex);
  const size_t steps = degree * saved->state->step_bytes;
  void *body;

  PetscFunctionBeginHot;
  PetscCall(
      SearchPost(saved->state, TakeFingerprint(saved, EXPANDED), true, targets + steps, &body));
  memcpy(body, ByteQueueTake(&saved->targets, targets), targets);
  memcpy((char *)body + targets, ByteQueueTake(&saved->steps, steps), steps);
  PetscFunctionReturn(0);
}

static PetscErrorCode PostWaiting(void *context, PETSC_UNUSED int64_t item) {
  SavedSearch *saved = context;
  size_t bytes;
  const uint8_t *surface = FrontierPop(&saved->frontier, &bytes);
  void *body;

  PetscFunctionBeginHot;
  PetscCall(SearchPost(saved->state, TakeFingerprint(saved, WAITING), false, bytes, &body));
  memcpy(body, surface, bytes);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReceiveSurfaces(void *saved, ExchangeBatch *batch) {
  return SearchReceive(((SavedSearch *)saved)->state, batch);
}

/* Finds an edge's old target in the file, and asks the rank that read that row. */
static PetscErrorCode PostOldTarget(void *context, int64_t edge) {
  const SavedSearch *saved = context;
  const SearchState *state = saved->state;
  const ProvisionalIndex old = ((const ProvisionalIndex *)state->targets.data)[edge];
  const bool known_rank = ProvisionalRank(old) >= 0 && ProvisionalRank(old) < saved->old_ranks;
  const int64_t *start = saved->old_starts.data;
  void *record;

  PetscFunctionBeginHot;
  start += known_rank ? ProvisionalRank(old) * GROUPS : 0;
  const int64_t *end = start + GROUPS, expanded = end[EXPANDED] - start[EXPANDED];
  const int group = ProvisionalPlace(old) < expanded ? EXPANDED : WAITING;
  const int64_t row = start[group] + ProvisionalPlace(old) - (group == WAITING ? expanded : 0);
  PetscCheck(known_rank && row < end[group], PETSC_COMM_SELF, PETSC_ERR_FILE_READ,
             "The newest checkpoint has an edge that leads nowhere. Remove it, and run again.");

  /* By Hdf5EvenShare, the first `larger` ranks have read least + 1 rows, and the others least. */
  const int64_t least = saved->total[group] / state->ranks;
  const int64_t larger = saved->total[group] % state->ranks;
  const int64_t reader = row < larger * (least + 1) ? row / (least + 1) : (row - larger) / least;
  PetscCall(ExchangePost(state->exchange, (int)reader, sizeof(int64_t), &record));
  *(int64_t *)record = (row - reader * least - PetscMin(reader, larger)) * GROUPS + group;
  PetscFunctionReturn(0);
}

static PetscErrorCode AnswerNewTargets(void *context, ExchangeBatch *batch) {
  const SavedSearch *saved = context;
  const int64_t *questions = batch->records;
  batch->answered = batch->bytes / sizeof *questions;
  for (size_t i = 0; i < batch->answered; i++) {
    const ProvisionalIndex *new_index = saved->new_index[questions[i] % GROUPS].data;
    batch->answers[i] = new_index[questions[i] / GROUPS];
  }
  return 0;
}

static PetscErrorCode AfterRound(void *saved, PETSC_UNUSED const ExchangeSums *sums) {
  const SearchState *state = ((SavedSearch *)saved)->state;

  PetscFunctionBeginUser;
  PetscCall(CheckpointsPoll(state->checkpoints, NULL, (CheckpointNeeds){0}));
  if (ProgressDue()) PetscCall(ProgressPrint(state->comm, "moving the surfaces to their ranks"));
  PetscFunctionReturn(0);
}

static PetscErrorCode Redistribute(SavedSearch *saved) {
  SearchState *state = saved->state;
  ExchangeLoop loop = {.context = saved, .receive = ReceiveSurfaces, .after_round = AfterRound};

  PetscFunctionBeginUser;
  for (int group = 0; group < GROUPS; group++) {
    loop.items = saved->share[group];
    loop.post_item = group == EXPANDED ? PostExpanded : PostWaiting;
    loop.answers = &saved->new_index[group];
    PetscCall(ExchangeRun(state->exchange, &loop));
  }
  loop.items = state->edges;
  loop.post_item = PostOldTarget;
  loop.receive = AnswerNewTargets;
  loop.answers = &state->targets;
  PetscCall(ExchangeRun(state->exchange, &loop));
  PetscFunctionReturn(0);
}

PetscErrorCode SearchResume(SearchState *state, bool *resumed) {
  SavedSearch saved = {.state = state};
  const CheckpointStage stage = {.name = SEARCH_STAGE, .read = Read, .context = &saved};
  PetscErrorCode outcome = CheckpointsResume(state->checkpoints, &stage, resumed);
  if (!outcome && *resumed) outcome = Redistribute(&saved);
  SavedSearchFree(&saved);
  return outcome;
}
