#include "phason/base/shared_paths.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "phason/base/limits.h"
#include "phason/base/whole_file.h"

static const double patience_seconds = 3;

NodeName NodeNameHere(void) {
  NodeName name = {""};
  (void)gethostname(name.text, sizeof name.text - 1);
  return name;
}

/* NFS remembers for up to a minute that a name was missing, but asks again once the folder that
 * would hold it has been opened. */
static void RefreshFolders(const char *path) {
  char level[PATH_MAX];
  (void)snprintf(level, sizeof level, "%s", path);
  for (size_t length = SIZE_MAX; strlen(level) < length;) {
    length = strlen(level);
    const char *parent = dirname(level);
    memmove(level, parent, strlen(parent) + 1);
    DIR *listing = opendir(level);
    if (listing) (void)closedir(listing);
  }
}

static int OpenPatiently(const char *path, int flags) {
  const double deadline = LimitsElapsed() + patience_seconds;
  for (;;) {
    const int descriptor = open(path, flags | O_CLOEXEC | O_NONBLOCK);
    if (descriptor >= 0 || (errno != ENOENT && errno != ESTALE) || LimitsElapsed() > deadline)
      return descriptor;
    RefreshFolders(path);
    (void)nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
  }
}

/* Returns 0 or an errno. A network file system reports a refused write only on closing. */
static int Answer(const char *token) {
  const int descriptor = OpenPatiently(token, O_WRONLY);
  if (descriptor < 0) return errno;
  const int error = write(descriptor, "\n", 1) == 1 ? 0 : errno;
  return close(descriptor) && !error ? errno : error;
}

PetscErrorCode SharedFolderCheck(MPI_Comm comm, const char *folder, const char *out) {
  DeferredError deferred = {0};
  char token[PATH_MAX] = "";
  int rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks == 1) PetscFunctionReturn(0);
  int error = rank == 0 ? WholeFileToken(folder, token) : 0;
  if (error) token[0] = '\0';
  PetscCallMPI(MPI_Bcast(token, sizeof token, MPI_CHAR, 0, comm));
  if (rank != 0 && token[0]) error = Answer(token);
  if (error)
    DeferError(&deferred, WholeFileErrorCode(error),
               "Node %s (rank %d) cannot write to %s: %s. Choose an -out that all nodes share and "
               "can write to, and not a node's own disk.",
               NodeNameHere().text, rank, out,
               error == ENOENT ? "it does not see what rank 0 writes there" : strerror(error));
  PetscCall(DeferredErrorShare(comm, &deferred));
  if (rank == 0 && token[0]) (void)unlink(token);
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}

PetscErrorCode SharedFileCheck(MPI_Comm comm, const char *path) {
  DeferredError deferred = {0};
  int rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  const int descriptor = OpenPatiently(path, O_RDONLY);
  if (descriptor >= 0)
    (void)close(descriptor);
  else
    DeferError(&deferred, PETSC_ERR_USER_INPUT,
               "Node %s (rank %d) cannot read %s: %s. Put it in a folder that all nodes share.",
               NodeNameHere().text, rank, path, strerror(errno));
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}
