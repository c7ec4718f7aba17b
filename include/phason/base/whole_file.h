/* Writes small files so that a reader, or a job that is killed, sees the old or the new in full. */
#ifndef PHASON_BASE_WHOLE_FILE_H
#define PHASON_BASE_WHOLE_FILE_H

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

/* Makes a folder's renames last. Not every file system can, and the files are whole either way. */
void WholeFileSyncFolder(const char *folder);

/* Writes a byte in the folder and removes it again. Returns 0 or an errno. */
int WholeFileProbe(const char *folder);

#endif
