#include "phason/base/whole_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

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

/* Jobs on two nodes may share a process id, so the name is tried until it is new. Unlike mkstemp,
 * this leaves the permissions to the umask. */
static int OpenTemporary(const char *folder, const char *name, char temporary[PATH_MAX]) {
  for (int attempt = 0;; attempt++) {
    (void)snprintf(temporary, PATH_MAX, "%s/.%s.%ld-%d", folder, name, (long)getpid(), attempt);
    const int descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0 || errno != EEXIST) return descriptor;
  }
}

/* Returns 0, or an errno and leaves no temporary file. */
static int WriteTemporary(const char *folder, const WholeFile *file, char temporary[PATH_MAX]) {
  const int descriptor = OpenTemporary(folder, file->name, temporary);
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
  WholeFileSyncFolder(folder);
  return ok;
}

int WholeFileProbe(const char *folder) {
  char temporary[PATH_MAX];
  const int error = WriteTemporary(folder, &(WholeFile){"phason-probe", "\n", 1}, temporary);
  if (!error) (void)unlink(temporary);
  return error;
}
