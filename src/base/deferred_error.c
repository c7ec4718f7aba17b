#include "phason/base/deferred_error.h"

#include <stdarg.h>

#include "phason/base/utf8.h"

void DeferError(DeferredError *deferred, PetscErrorCode code, const char *format, ...) {
  if (deferred->code) return;
  va_list arguments;
  va_start(arguments, format);
  Utf8FormatList(deferred->message, sizeof deferred->message, format, arguments);
  va_end(arguments);
  deferred->code = code;
}

PetscErrorCode DeferredErrorShare(MPI_Comm comm, DeferredError *deferred) {
  int first;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &first));
  if (!deferred->code) first = INT_MAX;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first != INT_MAX) PetscCallMPI(MPI_Bcast(deferred, sizeof *deferred, MPI_BYTE, first, comm));
  PetscFunctionReturn(0);
}

PetscErrorCode DeferredErrorRaise(MPI_Comm comm, DeferredError *deferred) {
  PetscFunctionBeginUser;
  PetscCall(DeferredErrorShare(comm, deferred));
  PetscCheck(!deferred->code, comm, deferred->code, "%s", deferred->message);
  PetscFunctionReturn(0);
}
