#include "phason/base/checkpoint_files.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#define PREFIX "checkpoint-"
#define SEGMENT "segment-"
#define NAME_FORMAT PREFIX "%s-%s%06" PRId64 ".h5"

const Hdf5Format CHECKPOINT_FORMAT = {"phason checkpoint", 2, "It cannot be resumed from."};

void CheckpointFilePath(const char *folder, const CheckpointFile *file, char path[PATH_MAX]) {
  (void)snprintf(path, PATH_MAX, "%s/" NAME_FORMAT, folder, file->stage,
                 file->segment ? SEGMENT : "", file->number);
}

bool CheckpointFileMeasure(const char *folder, CheckpointFile *file) {
  char path[PATH_MAX];
  struct stat status;
  CheckpointFilePath(folder, file, path);
  const bool exists = stat(path, &status) == 0;
  file->bytes = exists ? (double)status.st_size : 0;
  return exists;
}

/* Only a name that phason would write counts, so a user's copies are left alone. */
static bool ParseName(const char *name, CheckpointFile *file) {
  char spelt[NAME_MAX + 1];
  if (strncmp(name, PREFIX, strlen(PREFIX)) != 0) return false;
  const char *stage = name + strlen(PREFIX), *dash = strchr(stage, '-');
  if (!dash) return false;
  const char *infix = strncmp(dash + 1, SEGMENT, strlen(SEGMENT)) ? "" : SEGMENT;
  *file =
      (CheckpointFile){.number = strtoll(dash + 1 + strlen(infix), NULL, 10), .segment = *infix};
  (void)snprintf(file->stage, sizeof file->stage, "%.*s", (int)(dash - stage), stage);
  (void)snprintf(spelt, sizeof spelt, NAME_FORMAT, file->stage, infix, file->number);
  return file->number > 0 && file->number < INT64_MAX && strcmp(spelt, name) == 0;
}

static int CompareFiles(const void *left, const void *right) {
  const CheckpointFile *a = left, *b = right;
  const int stages = strcmp(a->stage, b->stage);
  return stages ? stages : (a->number < b->number) - (a->number > b->number);
}

static void ListHere(const char *folder, CheckpointList *list, DeferredError *deferred) {
  DIR *listing = opendir(folder);
  if (!listing && errno != ENOENT)
    DeferError(deferred, PETSC_ERR_FILE_OPEN, "Cannot list %s: %s. Check its permissions.", folder,
               strerror(errno));
  for (const struct dirent *entry; listing && !deferred->code && (entry = readdir(listing));) {
    CheckpointFile file;
    if (!ParseName(entry->d_name, &file) || file.segment || !CheckpointFileMeasure(folder, &file))
      continue;
    if (list->count < CHECKPOINT_MAX_FILES)
      list->file[list->count++] = file;
    else
      DeferError(deferred, PETSC_ERR_USER_INPUT,
                 "%s holds more than %d checkpoints, which no run leaves. Move the old ones away.",
                 folder, CHECKPOINT_MAX_FILES);
  }
  if (listing) (void)closedir(listing);
  qsort(list->file, list->count, sizeof *list->file, CompareFiles);
}

PetscErrorCode CheckpointFilesList(MPI_Comm comm, const char *folder, CheckpointList *list) {
  DeferredError deferred = {0};
  int rank;

  PetscFunctionBeginUser;
  *list = (CheckpointList){0};
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) ListHere(folder, list, &deferred);
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscCallMPI(MPI_Bcast(list, sizeof *list, MPI_BYTE, 0, comm));
  PetscFunctionReturn(0);
}

void CheckpointFilesRemoveOrphans(const char *folder) {
  DeferredError deferred = {0};
  CheckpointList list = {0};
  ListHere(folder, &list, &deferred);
  DIR *listing = deferred.code ? NULL : opendir(folder);
  if (!listing) return;
  for (const struct dirent *entry; (entry = readdir(listing));) {
    CheckpointFile file;
    bool orphan = ParseName(entry->d_name, &file) && file.segment;
    for (int i = 0; i < list.count && orphan; i++)
      orphan = strcmp(list.file[i].stage, file.stage) != 0;
    if (orphan) (void)unlinkat(dirfd(listing), entry->d_name, 0);
  }
  (void)closedir(listing);
}

void CheckpointFilesRemoveTemporaries(const char *folder) {
  DIR *listing = opendir(folder);
  if (!listing) return;
  for (const struct dirent *entry; (entry = readdir(listing));)
    if (!fnmatch(PREFIX "*.h5.part*", entry->d_name, 0) ||
        !fnmatch("choice.h5.part*", entry->d_name, 0) ||
        !fnmatch("@(graph.h5|eigenvectors.h5|matrix.petsc).part*", entry->d_name, FNM_EXTMATCH))
      (void)unlinkat(dirfd(listing), entry->d_name, 0);
  (void)closedir(listing);
}

PetscErrorCode CheckpointHeaderWrite(Hdf5File *h5, const CheckpointHeader *header) {
  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteText(h5, "problem", header->owner.problem));
  PetscCall(Hdf5WriteText(h5, "rule", header->owner.rule));
  PetscCall(Hdf5WriteText(h5, "stage", header->stage));
  PetscCall(Hdf5WriteText(h5, "progress", header->progress));
  PetscCall(Hdf5WriteNumbers(h5, "graph_checksum", HDF5_UINT64, 2, header->graph_checksum));
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointHeaderRead(Hdf5File *h5, CheckpointHeader *header) {
  PetscFunctionBeginUser;
  *header = (CheckpointHeader){0};
  PetscCall(Hdf5ReadText(h5, "problem", sizeof header->owner.problem, header->owner.problem));
  PetscCall(Hdf5ReadText(h5, "rule", sizeof header->owner.rule, header->owner.rule));
  PetscCall(Hdf5ReadText(h5, "stage", sizeof header->stage, header->stage));
  PetscCall(Hdf5ReadText(h5, "progress", sizeof header->progress, header->progress));
  PetscCall(Hdf5ReadNumbers(h5, "graph_checksum", HDF5_UINT64, 2, header->graph_checksum));
  PetscFunctionReturn(0);
}
