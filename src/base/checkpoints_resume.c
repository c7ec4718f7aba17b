/* Finds the checkpoint to go on from, and refuses those of other runs. */
#include <errno.h>
#include <unistd.h>

#include "checkpoints_private.h"
#include "phason/base/failure.h"
#include "phason/base/progress.h"

/* What is read takes this much more memory than its file, while it moves to its ranks. */
static const double memory_per_file_byte = 1.5;

static PetscErrorCode OpenOwn(MPI_Comm comm, const char *path, const CheckpointOwner *owner,
                              DeferredError *deferred, Hdf5File **h5, CheckpointHeader *header) {
  PetscFunctionBeginUser;
  PetscCall(Hdf5Open(comm, path, &CHECKPOINT_FORMAT, deferred, h5));
  PetscCall(CheckpointHeaderRead(*h5, header));
  if (RulesDifferInContent(header->owner.rule, owner->rule))
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s is a checkpoint of another problem: the tiling's content differs. Restore the "
               "tiling file, or choose another -out.",
               path);
  if (strcmp(header->owner.problem, owner->problem) != 0)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s is a checkpoint of another problem, %s and not %s. Move it away, or choose "
               "another -out.",
               path, header->owner.problem, owner->problem);
  if (strcmp(header->owner.rule, owner->rule) != 0)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s was made by the rule %s, and this phason has %s. Use the phason that made it, "
               "or choose another -out.",
               path, header->owner.rule, owner->rule);
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsCheckOwner(MPI_Comm comm, const char *folder,
                                     const CheckpointOwner *owner) {
  CheckpointList list;

  PetscFunctionBeginUser;
  PetscCall(CheckpointFilesList(comm, folder, &list));
  for (int i = 0; i < list.count; i++) {
    DeferredError deferred = {0};
    CheckpointHeader header;
    char path[PATH_MAX];
    Hdf5File *h5;
    CheckpointFilePath(folder, &list.file[i], path);
    PetscCall(OpenOwn(comm, path, owner, &deferred, &h5, &header));
    PetscCall(Hdf5Close(&h5));
    if (deferred.code == PETSC_ERR_USER_INPUT) PetscCall(DeferredErrorRaise(comm, &deferred));
  }
  PetscFunctionReturn(0);
}

/* Reads the segments that the open checkpoint `h5` builds on. */
static PetscErrorCode ReadSegments(Checkpoints *self, const CheckpointStage *stage,
                                   CheckpointFile file, Hdf5File *h5, DeferredError *deferred) {
  Segments wanted = {0}, *read = &self->segments;

  PetscFunctionBeginUser;
  *read = wanted;
  if (!stage->read_segment || Hdf5Version(h5) == 1) PetscFunctionReturn(0);
  PetscCall(Hdf5ReadNumbers(h5, "segments", HDF5_INT64, 1, &wanted.count));
  PetscCall(Hdf5ReadNumbers(h5, "last_segment_key", HDF5_UINT64, 1, &wanted.key));
  file.segment = true;
  while (read->count < wanted.count && !deferred->code) {
    CheckpointHeader header;
    char path[PATH_MAX];
    uint64_t before = 0;
    Hdf5File *segment;
    file.number = ++read->count;
    CheckpointFilePath(self->folder, &file, path);
    if (self->rank == 0 && access(path, F_OK) != 0 && errno == ENOENT)
      DeferError(deferred, PETSC_ERR_FILE_READ, "%s is missing, and later checkpoints build on it.",
                 path);
    PetscCall(DeferredErrorShare(self->comm, deferred));
    if (deferred->code) break;
    PetscCall(OpenOwn(self->comm, path, &self->owner, deferred, &segment, &header));
    PetscCall(Hdf5ReadNumbers(segment, "last_segment_key", HDF5_UINT64, 1, &before));
    PetscCall(Hdf5Require(segment, before == read->key, "link to the segment before"));
    PetscCall(Hdf5ReadNumbers(segment, "key", HDF5_UINT64, 1, &read->key));
    PetscCall(stage->read_segment(stage->context, segment, deferred));
    PetscCall(Hdf5Close(&segment));
    PetscCall(CheckpointsPoll(self, NULL, (CheckpointNeeds){0}));
  }
  PetscCall(Hdf5Require(h5, read->key == wanted.key, "link to its segments"));
  PetscFunctionReturn(0);
}

/* Adds the sizes of its stage's segments to that of a checkpoint. */
static PetscErrorCode AddSegmentBytes(const Checkpoints *self, CheckpointFile *file) {
  CheckpointFile segment = *file;

  PetscFunctionBeginUser;
  segment.segment = true;
  for (segment.number = 1; self->rank == 0 && CheckpointFileMeasure(self->folder, &segment);
       segment.number++)
    file->bytes += segment.bytes;
  PetscCallMPI(MPI_Bcast(&file->bytes, 1, MPI_DOUBLE, 0, self->comm));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadFile(Checkpoints *self, const CheckpointStage *stage,
                               const CheckpointFile *file, DeferredError *deferred) {
  CheckpointHeader header;
  char path[PATH_MAX];
  Hdf5File *h5;
  double start, end;

  PetscFunctionBeginUser;
  CheckpointFilePath(self->folder, file, path);
  PetscCall(CheckpointsClock(self, &start));
  PetscCall(OpenOwn(self->comm, path, &self->owner, deferred, &h5, &header));
  if (strcmp(header.stage, stage->name) != 0 ||
      memcmp(header.graph_checksum, self->graph_checksum, sizeof self->graph_checksum) != 0)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s is a checkpoint of another graph or stage. Move it away, or choose another "
               "-out.",
               path);
  if (!deferred->code) {
    const PetscErrorCode code = ReadSegments(self, stage, *file, h5, deferred);
    if (code == PHASON_STOPPED) PetscCall(Hdf5Close(&h5));
    PetscCall(code);
    PetscCall(stage->read(stage->context, h5, deferred));
  }
  PetscCall(Hdf5Close(&h5));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(CheckpointsClock(self, &end));
  ScheduleNoteRead(&self->schedule, file->bytes, end - start);
  PetscCall(ProgressPrint(self->comm, "resuming from %s  %s", path, header.progress));
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsSetAside(const Checkpoints *checkpoints, const char *path) {
  char aside[PATH_MAX + 16];
  DeferredError deferred = {0};

  PetscFunctionBeginUser;
  (void)snprintf(aside, sizeof aside, "%s.damaged", path);
  if (checkpoints->rank == 0 && rename(path, aside) != 0)
    DeferError(&deferred, PETSC_ERR_FILE_WRITE, "Cannot rename %s: %s. Move it away by hand.", path,
               strerror(errno));
  PetscCall(DeferredErrorRaise(checkpoints->comm, &deferred));
  PetscCall(ProgressPrint(checkpoints->comm, "set aside as %s, which you may remove", aside));
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsList(const Checkpoints *checkpoints, const char *stage,
                               CheckpointList *list) {
  int kept = 0;

  PetscFunctionBeginUser;
  PetscCall(CheckpointFilesList(checkpoints->comm, checkpoints->folder, list));
  for (int i = 0; i < list->count; i++)
    if (strcmp(list->file[i].stage, stage) == 0) list->file[kept++] = list->file[i];
  list->count = kept;
  PetscFunctionReturn(0);
}

/* Gives the number of newer files that were damaged. */
static PetscErrorCode ReadNewestSound(Checkpoints *self, const CheckpointStage *stage,
                                      const CheckpointList *list, int *damaged) {
  PetscFunctionBeginUser;
  for (*damaged = 0; *damaged < list->count; ++*damaged) {
    const CheckpointFile *file = &list->file[*damaged];
    const double memory = memory_per_file_byte * file->bytes / self->ranks;
    DeferredError deferred = {0};
    PetscCall(CheckpointsPoll(self, NULL, (CheckpointNeeds){.more_memory = memory}));
    PetscCall(ReadFile(self, stage, file, &deferred));
    if (!deferred.code) break;
    if (deferred.code != PETSC_ERR_FILE_READ) PetscCall(DeferredErrorRaise(self->comm, &deferred));
    PetscCall(ProgressPrint(self->comm, "%s", deferred.message));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsResume(Checkpoints *checkpoints, const CheckpointStage *stage,
                                 bool *resumed) {
  CheckpointList list;
  char path[PATH_MAX];
  int damaged;

  PetscFunctionBeginUser;
  *resumed = false;
  if (!checkpoints || checkpoints->watch) PetscFunctionReturn(0);
  PetscCall(CheckpointsList(checkpoints, stage->name, &list));
  for (int i = 0; i < list.count; i++) PetscCall(AddSegmentBytes(checkpoints, &list.file[i]));
  PetscCall(ReadNewestSound(checkpoints, stage, &list, &damaged));
  *resumed = damaged < list.count;
  if (!*resumed) checkpoints->segments = (Segments){0};
  /* Before the first file lies the stage's start. With only later ones, a fault of the disk is
   * likelier than two damaged files, and starting again would waste the allocation. */
  const bool has_graph = checkpoints->graph_checksum[0] || checkpoints->graph_checksum[1];
  PetscCheck(*resumed || !damaged || has_graph || list.file[damaged - 1].number == 1,
             checkpoints->comm, PETSC_ERR_FILE_READ,
             "Every checkpoint in %s is damaged. Restore one from a copy, or remove them to start "
             "again.",
             checkpoints->folder);
  for (int i = 0; i < damaged; i++) {
    CheckpointFilePath(checkpoints->folder, &list.file[i], path);
    PetscCall(CheckpointsSetAside(checkpoints, path));
  }
  PetscCall(CheckpointsClock(checkpoints, &checkpoints->schedule.unsaved_since));
  PetscFunctionReturn(0);
}
