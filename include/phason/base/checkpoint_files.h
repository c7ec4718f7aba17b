/* The checkpoint files in a run's folder: their names, and what each says of itself.
 * docs/reference/formats/graph.md describes the format. */
#ifndef PHASON_BASE_CHECKPOINT_FILES_H
#define PHASON_BASE_CHECKPOINT_FILES_H

#include <limits.h>

#include "phason/base/hdf5_file.h"

enum { CHECKPOINT_TEXT_SIZE = 128, CHECKPOINT_STAGE_SIZE = 16, CHECKPOINT_MAX_FILES = 64 };

extern const Hdf5Format CHECKPOINT_FORMAT;

/* A checkpoint belongs to a run that agrees with it in all of these. */
typedef struct {
  char problem[NAME_MAX + 1]; /* as ProblemName spells it */
  char rule[CHECKPOINT_TEXT_SIZE];
} CheckpointOwner;

/* The rule of a tiling from a file ends in a colon and the hash of its content. */
static inline bool RulesDifferInContent(const char *one, const char *other) {
  const char *hash = strchr(one, ':'), *other_hash = strchr(other, ':');
  return hash && other_hash && strcmp(hash, other_hash) != 0;
}

typedef struct {
  CheckpointOwner owner;
  char stage[CHECKPOINT_STAGE_SIZE];
  char progress[CHECKPOINT_TEXT_SIZE]; /* for people */
  uint64_t graph_checksum[2];          /* 0 until there is a graph */
} CheckpointHeader;

typedef struct {
  char stage[CHECKPOINT_STAGE_SIZE];
  int64_t number; /* from 1, within its stage */
  double bytes;
  bool segment; /* these are numbered apart, and are in no CheckpointList */
} CheckpointFile;

typedef struct {
  int count;
  CheckpointFile file[CHECKPOINT_MAX_FILES]; /* by stage, and within it newest first */
} CheckpointList;

/* Collective. A folder that does not exist has none. */
PetscErrorCode CheckpointFilesList(MPI_Comm comm, const char *folder, CheckpointList *list);

void CheckpointFilePath(const char *folder, const CheckpointFile *file, char path[PATH_MAX]);

/* Not collective. Sets file->bytes, or gives false if there is no such file. */
bool CheckpointFileMeasure(const char *folder, CheckpointFile *file);

/* Removes the segments of the stages that have no checkpoint. For the rank that holds the lock. */
void CheckpointFilesRemoveOrphans(const char *folder);

/* Removes what killed runs were writing. For the rank that holds the folder's lock. */
void CheckpointFilesRemoveTemporaries(const char *folder);

/* Collective, as the HDF5 file's calls are. */
PetscErrorCode CheckpointHeaderWrite(Hdf5File *h5, const CheckpointHeader *header);
PetscErrorCode CheckpointHeaderRead(Hdf5File *h5, CheckpointHeader *header);

#endif
