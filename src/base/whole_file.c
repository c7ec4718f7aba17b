#include "phason/base/whole_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "phason/base/limits.h"
#include "phason/base/shared_paths.h"

/* Followed by the process, a number and the node, with a dot between them. */
#define TEMPORARY_PREFIX ".phason-part."

/* After this, a temporary file of another node counts as abandoned. */
enum { ABANDONED_SECONDS = 600 };

static int WriteAndSync(int descriptor, const char *bytes, size_t size) {
  while (size > 0) {
    const ssize_t written = write(descriptor, bytes, size);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return errno;
    bytes += written;
    size -= (size_t)written;
  }
  /* EINVAL comes from file systems that have no fsync. */
  return fsync(descriptor) && errno != EINVAL ? errno : 0;
}

/* The time makes the name new even to a node that has looked for an earlier one. Unlike mkstemp,
 * this leaves the permissions to the umask. */
static int OpenTemporary(const char *folder, char temporary[PATH_MAX]) {
  for (long long number = time(NULL);; number++) {
    (void)snprintf(temporary, PATH_MAX, "%s/" TEMPORARY_PREFIX "%ld.%lld.%s", folder,
                   (long)getpid(), number, NodeNameHere().text);
    const int descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0 || errno != EEXIST) return descriptor;
  }
}

/* Returns 0, or an errno and leaves no temporary file. */
static int WriteTemporary(const char *folder, const WholeFile *file, char temporary[PATH_MAX]) {
  const int descriptor = OpenTemporary(folder, temporary);
  if (descriptor < 0) return errno;
  int error = WriteAndSync(descriptor, file->bytes, file->size);
  if (close(descriptor) && !error) error = errno;
  if (error) (void)unlink(temporary);
  return error;
}

void WholeFileSyncFolder(const char *folder) {
  const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  (void)fsync(descriptor);
  (void)close(descriptor);
}

static bool FailWrite(const char *folder, const char *name, int error, DeferredError *deferred) {
  return DEFER_FAILURE(deferred, PETSC_ERR_FILE_WRITE,
                       "Cannot write %s/%s: %s. Check the folder and its free space, then run the "
                       "same command again.",
                       folder, name, strerror(error));
}

bool WholeFilesWrite(const char *folder, const WholeFile *files, int count,
                     DeferredError *deferred) {
  char temporaries[WHOLE_FILE_MAX_COUNT][PATH_MAX], path[PATH_MAX];
  if (count > WHOLE_FILE_MAX_COUNT) return FailWrite(folder, files[0].name, EMFILE, deferred);
  bool ok = true;
  int written = 0;
  LimitsHoldSignals(true);
  while (ok && written < count) {
    const int error = WriteTemporary(folder, &files[written], temporaries[written]);
    if (error) ok = FailWrite(folder, files[written].name, error, deferred);
    if (!error) written++;
  }
  for (int i = 0; i < written; i++) {
    (void)snprintf(path, sizeof path, "%s/%s", folder, files[i].name);
    if (ok && rename(temporaries[i], path)) ok = FailWrite(folder, files[i].name, errno, deferred);
    if (!ok) (void)unlink(temporaries[i]);
  }
  LimitsHoldSignals(false);
  WholeFileSyncFolder(folder);
  return ok;
}

bool WholeFileCreate(const char *folder, const WholeFile *file, DeferredError *deferred) {
  char temporary[PATH_MAX], path[PATH_MAX];
  (void)snprintf(path, sizeof path, "%s/%s", folder, file->name);
  LimitsHoldSignals(true);
  int error = WriteTemporary(folder, file, temporary);
  if (!error) {
    if (link(temporary, path)) error = errno;
    /* A file system without hard links cannot tell who came first. */
    if (error && error != EEXIST) error = rename(temporary, path) ? errno : 0;
    (void)unlink(temporary);
  }
  LimitsHoldSignals(false);
  WholeFileSyncFolder(folder);
  return !error || (error != EEXIST && FailWrite(folder, file->name, error, deferred));
}

static bool IsAbandoned(int folder, const char *name) {
  struct stat status;
  char *rest = NULL;
  if (strncmp(name, TEMPORARY_PREFIX, strlen(TEMPORARY_PREFIX)) != 0) return false;
  const long process = strtol(name + strlen(TEMPORARY_PREFIX), &rest, 10);
  const char *dot = process > 0 && *rest == '.' ? strchr(rest + 1, '.') : NULL;
  if (!dot || fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW)) return false;
  return time(NULL) - status.st_mtime > ABANDONED_SECONDS ||
         (!strcmp(dot + 1, NodeNameHere().text) && kill((pid_t)process, 0) && errno == ESRCH);
}

void WholeFilesRemoveAbandoned(const char *folder) {
  DIR *listing = opendir(folder);
  if (!listing) return;
  for (const struct dirent *entry; (entry = readdir(listing));)
    if (IsAbandoned(dirfd(listing), entry->d_name))
      (void)unlinkat(dirfd(listing), entry->d_name, 0);
  (void)closedir(listing);
}

int WholeFileToken(const char *folder, char path[PATH_MAX]) {
  return WriteTemporary(folder, &(WholeFile){.bytes = "\n", .size = 1}, path);
}

int WholeFileProbe(const char *folder) {
  char token[PATH_MAX];
  LimitsHoldSignals(true);
  const int error = WholeFileToken(folder, token);
  if (!error) (void)unlink(token);
  LimitsHoldSignals(false);
  return error;
}

PetscErrorCode WholeFileErrorCode(int error) {
  const bool disk_fault = error == ENOSPC || error == EDQUOT || error == EFBIG || error == EIO;
  return disk_fault ? PETSC_ERR_FILE_WRITE : PETSC_ERR_USER_INPUT;
}
