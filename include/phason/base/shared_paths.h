/* Proves that every rank can reach a path, since MPI-IO hangs on a file that only some can open.
 * A rank that cannot is named in an error of bad input, after a wait of a few seconds. */
#ifndef PHASON_BASE_SHARED_PATHS_H
#define PHASON_BASE_SHARED_PATHS_H

#include <limits.h>
#include <petscsys.h>

typedef struct {
  char text[HOST_NAME_MAX + 1];
} NodeName;

NodeName NodeNameHere(void);

/* Collective. Every rank must find, and write to, a file that rank 0 makes in `folder` and then
 * removes. Only rank 0's `folder` counts. The message speaks of `out`, which may lie below it. */
PetscErrorCode SharedFolderCheck(MPI_Comm comm, const char *folder, const char *out);

/* Collective. Every rank must be able to read the file, or a copy of its own. */
PetscErrorCode SharedFileCheck(MPI_Comm comm, const char *path);

#endif
