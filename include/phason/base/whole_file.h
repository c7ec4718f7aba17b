/* Writes small files so that a reader, or a job that is killed, sees the old or the new in full. */
#ifndef PHASON_BASE_WHOLE_FILE_H
#define PHASON_BASE_WHOLE_FILE_H

#include <limits.h>

#include "phason/base/deferred_error.h"

typedef struct {
  const char *name;
  const void *bytes;
  size_t size;
} WholeFile;

enum { WHOLE_FILE_MAX_COUNT = 4 };

/* Renames none of the files into place until all are on the disk. */
bool WholeFilesWrite(const char *folder, const WholeFile *files, int count,
                     DeferredError *deferred);

/* Writes a file unless it exists, and tells whether it did. Of two that try at once, one does. */
bool WholeFileCreate(const char *folder, const WholeFile *file, DeferredError *deferred);

/* Removes the temporary files of writers that were killed. */
void WholeFilesRemoveAbandoned(const char *folder);

/* Makes a folder's renames last. Not every file system can, and the files are whole either way. */
void WholeFileSyncFolder(const char *folder);

/* Writes a byte in the folder and removes it again. Returns 0 or an errno. */
int WholeFileProbe(const char *folder);

/* The same, but the caller removes the file, whose name is new. */
int WholeFileToken(const char *folder, char path[PATH_MAX]);

/* For the errno of a probe: a fault of the disk, or else bad input. */
PetscErrorCode WholeFileErrorCode(int error);

#endif
