#include "lone_work.h"

#include <time.h>

#include "phason/base/deferred_error.h"
#include "phason/base/progress.h"

static PetscErrorCode NoteError(MPI_Comm comm, int line, const char *function, const char *file,
                                PetscErrorCode code, PetscErrorType type, const char *message,
                                void *deferred) {
  (void)comm, (void)line, (void)function, (void)file, (void)type;
  DeferError(deferred, code, "%s", message ? message : "The work failed.");
  return code;
}

/* A blocking call would spin, and could take the core from the rank that works. */
static PetscErrorCode WaitForAll(MPI_Comm comm) {
  MPI_Request request = MPI_REQUEST_NULL;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Ibarrier(comm, &request));
  for (int done = 0; !done;) {
    PetscCallMPI(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
    if (!done) (void)nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode LoneWork(MPI_Comm comm, const char *stage, PetscErrorCode (*work)(void *),
                        void *context) {
  DeferredError deferred = {0};
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(StageBegin(comm, stage));
  PetscCall(PetscPushErrorHandler(NoteError, &deferred));
  const PetscErrorCode code = rank == 0 ? work(context) : 0;
  PetscCall(PetscPopErrorHandler());
  if (code) DeferError(&deferred, code, "The stage %s failed.", stage);
  PetscCall(WaitForAll(comm));
  PetscCall(StageEnd(comm));
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}
