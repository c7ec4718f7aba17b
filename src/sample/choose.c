/* Runs rounds of trials until one component is clearly the best, or more would not pay.
 *
 * Trials never exchange walkers, so no component can crowd out another by early luck, and each gets
 * an estimate of its own. A checkpoint holds the trials of this round that have ended. */
#include "phason/base/progress.h"
#include "trial.h"

enum { ROUNDS = 4 };

/* A round costs four times the last. Once the trials come back to each surface this often, the next
 * would cost about as much as searching the whole graph. */
static const double most_visits_per_surface = 1.2;

static const double seconds_between_polls = 0.05;

typedef struct {
  MPI_Comm comm;
  int rank, ranks, trials;
  int64_t round, earlier_expansions;
  TrialResult results[MAX_TRIALS]; /* of the trials that have ended, on all ranks */
  TrialRecords records;
  Trial trial;
  bool running;
} Chooser;

static int CountEnded(const Chooser *chooser) {
  int ended = 0;
  for (int i = 0; i < chooser->trials; i++) ended += chooser->results[i].outcome != TRIAL_WAITING;
  return ended;
}

static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  const Chooser *chooser = context;
  (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "round %d  %d of %d populations",
                 (int)chooser->round + 1, CountEnded(chooser), chooser->trials);
}

static void BeginRound(Chooser *chooser, int64_t round) {
  chooser->round = round;
  memset(chooser->results, 0, sizeof chooser->results);
  chooser->records.visit_count = 0;
  chooser->records.ends.bytes = 0;
}

static Hdf5Table ResultTable(Chooser *chooser) {
#define COLUMN(name)                                                                               \
  { #name, HDF5_DOUBLE, 1, offsetof(TrialResult, name) }
  static const Hdf5Column columns[] = {COLUMN(outcome), COLUMN(expansions), COLUMN(blocks),
                                       COLUMN(x),       COLUMN(v),          COLUMN(xx),
                                       COLUMN(xv),      COLUMN(vv),         {0}};
#undef COLUMN
  return (Hdf5Table){"trial_",        columns,          sizeof(TrialResult),
                     chooser->trials, chooser->results, true};
}

static Hdf5Table VisitTable(const Chooser *chooser, int64_t rows) {
  static const Hdf5Column columns[] = {{"key", HDF5_UINT64, 1, offsetof(Visit, key)},
                                       {"trial", HDF5_UINT32, 1, offsetof(Visit, trial)},
                                       {"frame", HDF5_UINT32, 1, offsetof(Visit, frame)},
                                       {0}};
  return (Hdf5Table){"visit_", columns, sizeof(Visit), rows, chooser->records.visits.data, false};
}

static PetscErrorCode Write(void *context, Hdf5File *h5) {
  Chooser *chooser = context;
  const int64_t visits =
      chooser->running ? chooser->trial.first_visit : chooser->records.visit_count;

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteNumbers(h5, "round", HDF5_INT64, 1, &chooser->round));
  PetscCall(Hdf5WriteNumbers(h5, "expansions", HDF5_INT64, 1, &chooser->earlier_expansions));
  PetscCall(Hdf5WriteTable(h5, ResultTable(chooser)));
  PetscCall(Hdf5WriteTable(h5, VisitTable(chooser, visits)));
  PetscCall(SurfaceListWrite(h5, &chooser->records.ends));
  PetscFunctionReturn(0);
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  Chooser *chooser = context;
  TrialRecords *records = &chooser->records;
  int64_t rows = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "round", HDF5_INT64, 1, &chooser->round));
  PetscCall(Hdf5ReadNumbers(h5, "expansions", HDF5_INT64, 1, &chooser->earlier_expansions));
  PetscCall(Hdf5ReadTable(h5, ResultTable(chooser)));
  PetscCall(Hdf5CountRows(h5, "visit_key", &rows));
  records->visit_count = Hdf5EvenShare(h5, rows);
  PetscCall(MappedBufferReserve(&records->visits, records->visit_count * sizeof(Visit)));
  PetscCall(Hdf5ReadTable(h5, VisitTable(chooser, records->visit_count)));
  PetscCall(SurfaceListRead(h5, &records->ends));
  bool sound = chooser->round >= 0 && chooser->round < ROUNDS;
  for (int64_t i = 0; i < records->visit_count; i++)
    sound &= ((const Visit *)records->visits.data)[i].trial < (uint32_t)chooser->trials;
  for (const ListedSurface *end = NULL; (end = SurfaceListNext(&records->ends, end));)
    sound &= end->tag < (uint32_t)chooser->trials;
  PetscCall(Hdf5Require(h5, sound, "trials"));
  if (chooser->rank != 0) records->ends.bytes = 0;
  if (!deferred->code) PetscFunctionReturn(0);
  chooser->earlier_expansions = 0;
  BeginRound(chooser, 0);
  PetscFunctionReturn(0);
}

/* Works for a moment on this rank's trials, from *next on, and notes those that end. */
static PetscErrorCode Advance(Chooser *chooser, int *next, TrialResult *ended) {
  const double deadline = MPI_Wtime() + seconds_between_polls;
  Trial *trial = &chooser->trial;

  PetscFunctionBeginUser;
  while (*next < chooser->trials && MPI_Wtime() < deadline) {
    if (chooser->results[*next].outcome == TRIAL_WAITING) {
      PetscCall(chooser->running ? TrialStep(trial)
                                 : TrialBegin(trial, (int)chooser->round, *next));
      chooser->running = trial->result.outcome == TRIAL_WAITING;
      if (chooser->running) continue;
      ended[*next] = trial->result;
    }
    *next += chooser->ranks;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode RunRound(Chooser *chooser, Checkpoints *checkpoints,
                               const CheckpointStage *stage) {
  const int doubles = chooser->trials * (int)(sizeof(TrialResult) / sizeof(double));
  char text[CHECKPOINT_TEXT_SIZE];
  bool unsaved = false;

  PetscFunctionBeginUser;
  for (int next = chooser->rank; CountEnded(chooser) < chooser->trials;) {
    TrialResult ended[MAX_TRIALS] = {0};
    PetscCall(Advance(chooser, &next, ended));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, ended, doubles, MPI_DOUBLE, MPI_SUM, chooser->comm));
    for (int i = 0; i < chooser->trials; i++) {
      if (ended[i].outcome == TRIAL_WAITING) continue;
      chooser->results[i] = ended[i];
      unsaved = true;
    }
    Describe(chooser, text);
    if (ProgressDue()) PetscCall(ProgressPrint(chooser->comm, "choosing a component  %s", text));
    if (!checkpoints) continue;
    const int64_t saved = CheckpointsWritten(checkpoints).count;
    const double bytes = (double)chooser->records.visit_count * sizeof(Visit);
    PetscCall(
        CheckpointsPoll(checkpoints, unsaved ? stage : NULL, (CheckpointNeeds){bytes, bytes}));
    unsaved &= CheckpointsWritten(checkpoints).count == saved;
  }
  PetscFunctionReturn(0);
}

/* The last walkers in the best component, and the first surfaces of which nothing is known. */
static PetscErrorCode ListStarts(Chooser *chooser, const TrialGroups *groups, int best,
                                 SurfaceList *starts) {
  SurfaceList *ends = &chooser->records.ends;

  PetscFunctionBeginUser;
  PetscCall(SurfaceListShare(chooser->comm, ends));
  for (int i = 0; i < chooser->trials; i++) {
    if (groups->component[i] != best && chooser->results[i].outcome != TRIAL_LOST) continue;
    for (const ListedSurface *end = NULL; (end = SurfaceListNext(ends, end));)
      if (end->tag == (uint32_t)i)
        PetscCall(SurfaceListAdd(starts, end->fingerprint, i, end->surface, end->surface_bytes));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(Chooser *chooser, Checkpoints *checkpoints, ComponentChoice *choice,
                          SurfaceList *starts) {
  const CheckpointStage stage = {
      .name = CHOICE_STAGE, .write = Write, .read = Read, .describe = Describe, .context = chooser};
  TrialGroups groups;
  bool resumed;

  PetscFunctionBeginUser;
  PetscCall(CheckpointsResume(checkpoints, &stage, &resumed));
  for (;; BeginRound(chooser, chooser->round + 1)) {
    PetscCall(RunRound(chooser, checkpoints, &stage));
    PetscCall(TrialsGroup(chooser->comm, &chooser->records, chooser->trials, &groups));
    const int best = TrialsJudge(chooser->results, chooser->trials, &groups, choice);
    for (int i = 0; i < chooser->trials; i++)
      chooser->earlier_expansions += (int64_t)chooser->results[i].expansions;
    choice->expansions = chooser->earlier_expansions;
    if (choice->verdict == CHOICE_BEST) PetscCall(ListStarts(chooser, &groups, best, starts));
    if (choice->verdict != CHOICE_UNDECIDED || chooser->round + 1 == ROUNDS ||
        (double)groups.visits >= most_visits_per_surface * (double)groups.surfaces)
      break;
  }
  PetscFunctionReturn(0);
}

PetscErrorCode ComponentChoose(MPI_Comm comm, Tiling *tiling, const Field *field,
                               Checkpoints *checkpoints, ComponentChoice *choice,
                               SurfaceList *starts) {
  Chooser chooser = {.comm = comm, .trials = TrialCount(&tiling->shape, field)};

  PetscFunctionBeginUser;
  *choice = (ComponentChoice){.field = *field};
  PetscCallMPI(MPI_Comm_rank(comm, &chooser.rank));
  PetscCallMPI(MPI_Comm_size(comm, &chooser.ranks));
  PetscCall(TrialCreate(tiling, field, &chooser.records, &chooser.trial));
  const PetscErrorCode outcome = Run(&chooser, checkpoints, choice, starts);
  MappedBufferFree(&chooser.records.visits);
  MappedBufferFree(&chooser.records.ends.buffer);
  PetscCall(TrialDestroy(&chooser.trial));
  PetscCall(outcome);
  PetscFunctionReturn(0);
}
