/* A run's hold on its folder, and the writing and removal of its checkpoints. */
#include <time.h>
#include <unistd.h>

#include "checkpoints_private.h"
#include "phason/base/progress.h"

PetscErrorCode CheckpointsClock(const Checkpoints *checkpoints, double *elapsed) {
  PetscFunctionBeginUser;
  *elapsed = LimitsElapsed();
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, elapsed, 1, MPI_DOUBLE, MPI_MAX, checkpoints->comm));
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsCreate(MPI_Comm comm, const char *folder, const CheckpointOwner *owner,
                                 Limits limits, Checkpoints **checkpoints) {
  DeferredError deferred = {0};
  Checkpoints *self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *checkpoints = self;
  if (limits.node_bytes == 0) limits.node_bytes = LimitsNodeBytes();
  *self = (Checkpoints){
      .comm = comm, .node = MPI_COMM_NULL, .owner = *owner, .schedule.limits = limits};
  PetscCall(PetscStrncpy(self->folder, folder, sizeof self->folder));
  PetscCallMPI(MPI_Comm_rank(comm, &self->rank));
  PetscCallMPI(MPI_Comm_size(comm, &self->ranks));
  PetscCall(LimitsRanksOnNode(comm, &self->ranks_on_node));
  if (self->rank == 0) self->lock = FolderLockTake(folder, &deferred);
  if (self->lock) CheckpointFilesRemoveTemporaries(folder);
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsDestroy(Checkpoints **checkpoints) {
  PetscFunctionBeginUser;
  if (*checkpoints) FolderLockRelease((*checkpoints)->lock);
  if (*checkpoints && (*checkpoints)->node != MPI_COMM_NULL)
    PetscCallMPI(MPI_Comm_free(&(*checkpoints)->node));
  PetscCall(PetscFree(*checkpoints));
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsConfirmFolder(const Checkpoints *checkpoints) {
  DeferredError deferred = {0};

  PetscFunctionBeginUser;
  if (checkpoints->lock) (void)FolderLockIsKept(checkpoints->lock, &deferred);
  PetscCall(DeferredErrorRaise(checkpoints->comm, &deferred));
  PetscFunctionReturn(0);
}

void CheckpointsSetOwner(Checkpoints *checkpoints, const CheckpointOwner *owner) {
  checkpoints->owner = *owner;
}

void CheckpointsSetGraph(Checkpoints *checkpoints, uint64_t high, uint64_t low, bool newly_saved) {
  checkpoints->graph_checksum[0] = high;
  checkpoints->graph_checksum[1] = low;
  checkpoints->schedule.has_saved |= newly_saved;
  checkpoints->schedule.has_saved_graph |= newly_saved;
}

CheckpointTotals CheckpointsWritten(const Checkpoints *checkpoints) { return checkpoints->totals; }

/* Keeps the newest few of one stage, and of each other. What cannot be removed does no harm. */
static PetscErrorCode Prune(const Checkpoints *checkpoints, const char *stage, int kept,
                            int others_kept) {
  CheckpointList list;
  char path[PATH_MAX];

  PetscFunctionBeginUser;
  PetscCall(CheckpointsConfirmFolder(checkpoints));
  PetscCall(CheckpointFilesList(checkpoints->comm, checkpoints->folder, &list));
  for (int i = 0, newer = 0; i < list.count && checkpoints->rank == 0; i++, newer++) {
    const CheckpointFile *file = &list.file[i];
    if (i > 0 && strcmp(file->stage, file[-1].stage) != 0) newer = 0;
    CheckpointFilePath(checkpoints->folder, file, path);
    if (newer >= (strcmp(file->stage, stage) == 0 ? kept : others_kept)) (void)unlink(path);
  }
  if (checkpoints->rank == 0) CheckpointFilesRemoveOrphans(checkpoints->folder);
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsRemove(Checkpoints *checkpoints, const char *stage) {
  return stage ? Prune(checkpoints, stage, 0, CHECKPOINT_MAX_FILES) : Prune(checkpoints, "", 0, 0);
}

static PetscErrorCode NextFile(const Checkpoints *checkpoints, const char *stage,
                               CheckpointFile *next) {
  CheckpointList list;

  PetscFunctionBeginUser;
  *next = (CheckpointFile){.number = 1};
  PetscCall(PetscStrncpy(next->stage, stage, sizeof next->stage));
  PetscCall(CheckpointFilesList(checkpoints->comm, checkpoints->folder, &list));
  for (int i = 0; i < list.count; i++)
    if (strcmp(list.file[i].stage, stage) == 0)
      next->number = PetscMax(next->number, list.file[i].number + 1);
  PetscFunctionReturn(0);
}

/* Says which segments the file builds on. A segment then adds itself to those. */
static PetscErrorCode WriteKeys(Checkpoints *checkpoints, bool is_segment, Hdf5File *h5) {
  Segments *segments = &checkpoints->segments;
  struct timespec now = {0};

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteNumbers(h5, "segments", HDF5_INT64, 1, &segments->count));
  PetscCall(Hdf5WriteNumbers(h5, "last_segment_key", HDF5_UINT64, 1, &segments->key));
  if (!is_segment) PetscFunctionReturn(0);
  (void)clock_gettime(CLOCK_REALTIME, &now);
  *segments = (Segments){segments->count + 1, (uint64_t)now.tv_sec << 30 | (uint64_t)now.tv_nsec};
  PetscCallMPI(MPI_Bcast(&segments->key, 1, MPI_UINT64_T, 0, checkpoints->comm));
  PetscCall(Hdf5WriteNumbers(h5, "key", HDF5_UINT64, 1, &segments->key));
  PetscFunctionReturn(0);
}

/* Sets file->bytes. */
static PetscErrorCode WriteFile(Checkpoints *checkpoints, const CheckpointStage *stage,
                                CheckpointFile *file, CheckpointHeader *header) {
  char path[PATH_MAX];
  DeferredError deferred = {0};
  Hdf5File *h5;

  PetscFunctionBeginUser;
  CheckpointFilePath(checkpoints->folder, file, path);
  *header = (CheckpointHeader){.owner = checkpoints->owner};
  PetscCall(PetscStrncpy(header->stage, stage->name, sizeof header->stage));
  PetscCall(PetscArraycpy(header->graph_checksum, checkpoints->graph_checksum, 2));
  if (checkpoints->rank == 0) stage->describe(stage->context, header->progress);
  PetscCallMPI(MPI_Bcast(header->progress, CHECKPOINT_TEXT_SIZE, MPI_CHAR, 0, checkpoints->comm));
  PetscCall(Hdf5Create(checkpoints->comm, path, &CHECKPOINT_FORMAT, &deferred, &h5));
  PetscCall(CheckpointHeaderWrite(h5, header));
  PetscCall(WriteKeys(checkpoints, file->segment, h5));
  PetscCall((file->segment ? stage->write_segment : stage->write)(stage->context, h5));
  /* A job that took the folder over meanwhile has a temporary file of the same name. */
  PetscCall(CheckpointsConfirmFolder(checkpoints));
  PetscCall(Hdf5Commit(&h5));
  PetscCall(DeferredErrorRaise(checkpoints->comm, &deferred));
  if (checkpoints->rank == 0) (void)CheckpointFileMeasure(checkpoints->folder, file);
  PetscCallMPI(MPI_Bcast(&file->bytes, 1, MPI_DOUBLE, 0, checkpoints->comm));
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsSave(Checkpoints *checkpoints, const CheckpointStage *stage) {
  Schedule *schedule = &checkpoints->schedule;
  CheckpointHeader header;
  char path[PATH_MAX];
  CheckpointFile file;
  double start, end;

  PetscFunctionBeginUser;
  PetscCall(CheckpointsClock(checkpoints, &start));
  PetscCall(CheckpointsConfirmFolder(checkpoints));
  PetscCall(NextFile(checkpoints, stage->name, &file));
  CheckpointFile segment = file;
  segment.segment = true;
  segment.number = checkpoints->segments.count + 1;
  if (stage->write_segment) PetscCall(WriteFile(checkpoints, stage, &segment, &header));
  PetscCall(WriteFile(checkpoints, stage, &file, &header));
  PetscCall(Prune(checkpoints, stage->name, 2, 1));
  CheckpointFilePath(checkpoints->folder, &file, path);
  const double bytes = segment.bytes + file.bytes;
  PetscCall(CheckpointsClock(checkpoints, &end));
  ScheduleNoteSave(schedule, bytes, start, end);
  checkpoints->totals.count++;
  checkpoints->totals.seconds += schedule->last_seconds;
  checkpoints->totals.bytes += (int64_t)bytes;
  PetscCall(ProgressPrint(checkpoints->comm, "saved %s  %s  %s in %.1f s", path, header.progress,
                          ProgressBytes(bytes).text, schedule->last_seconds));
  PetscFunctionReturn(0);
}
