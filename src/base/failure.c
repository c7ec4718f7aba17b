#include "phason/failure.h"

#include <slepcsys.h>

static PetscErrorCode HandleError(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message,
                                  void *context) {
  (void)line, (void)function, (void)file, (void)context;
  int rank = 0, size = 1, world_size = 1;
  if (type != PETSC_ERROR_INITIAL) return code;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &size);
  MPI_Comm_size(PETSC_COMM_WORLD, &world_size);
  if (rank == 0) fprintf(stderr, "phason: %s\n", message);
  if (size < world_size) MPI_Abort(PETSC_COMM_WORLD, FailureExitStatus(code));
  return code;
}

PetscErrorCode FailureInstall(void) { return PetscPushErrorHandler(HandleError, NULL); }

int FailureExitStatus(PetscErrorCode code) {
  if (!code) return 0;
  return code == PETSC_ERR_USER_INPUT ? 2 : 1;
}

int FailureFinalize(PetscErrorCode code) {
  const PetscErrorCode last = SlepcFinalize();
  return FailureExitStatus(code ? code : last);
}
