#include "phason/outcome.h"

#include <stdarg.h>

bool OutcomeFail(Outcome *outcome, PetscErrorCode code, const char *format, ...) {
  if (outcome->code) return false;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(outcome->message, sizeof outcome->message, format, arguments);
  va_end(arguments);
  outcome->code = code;
  return false;
}

PetscErrorCode OutcomeShare(MPI_Comm comm, Outcome *outcome) {
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Bcast(outcome, (int)sizeof *outcome, MPI_BYTE, 0, comm));
  PetscCheck(!outcome->code, comm, outcome->code, "%s", outcome->message);
  PetscFunctionReturn(0);
}
