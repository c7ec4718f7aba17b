/* Keeps a second job out of a run's folder, without flock. The holder touches a file every second
 * or so. One that has died, or no longer touches it, loses it to the next. Only one rank locks. */
#ifndef PHASON_BASE_FOLDER_LOCK_H
#define PHASON_BASE_FOLDER_LOCK_H

#include "phason/base/deferred_error.h"

enum { LOCK_HOLDER_SIZE = 256 };

typedef struct FolderLock FolderLock;

/* NULL after a deferred error, which is bad input if another job holds the folder. May take 20 s to
 * tell that a holder on another machine has died. */
FolderLock *FolderLockTake(const char *folder, DeferredError *deferred);

/* A job that was suspended may have lost its lock, and must then write nothing more. */
bool FolderLockIsKept(const FolderLock *lock, DeferredError *deferred);

/* Accepts NULL. */
void FolderLockRelease(FolderLock *lock);

/* Whether a job seems to be at work in the folder, and which. Never waits, and writes nothing. */
bool FolderLockIsHeld(const char *folder, char holder[LOCK_HOLDER_SIZE]);

#endif
