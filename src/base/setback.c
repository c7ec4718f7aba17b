#include "phason/setback.h"

#include <stdarg.h>

void SetbackNote(Setback *setback, PetscErrorCode code, const char *format, ...) {
  if (setback->code) return;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(setback->message, sizeof setback->message, format, arguments);
  va_end(arguments);
  setback->code = code;
}

PetscErrorCode SetbackShare(MPI_Comm comm, Setback *setback) {
  int first;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &first));
  if (!setback->code) first = INT_MAX;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first != INT_MAX) PetscCallMPI(MPI_Bcast(setback, sizeof *setback, MPI_BYTE, first, comm));
  PetscFunctionReturn(0);
}

PetscErrorCode SetbackRaise(MPI_Comm comm, Setback *setback) {
  PetscFunctionBeginUser;
  PetscCall(SetbackShare(comm, setback));
  PetscCheck(!setback->code, comm, setback->code, "%s", setback->message);
  PetscFunctionReturn(0);
}
