#include "error_trap.h"

#include <string.h>

/* These come from the small dense problem, or from a sum over all ranks, so all meet them together.
 */
static bool IsBreakdown(PetscErrorCode code) {
  return code == PETSC_ERR_LIB || code == PETSC_ERR_FP || code == PETSC_ERR_CONV_FAILED ||
         code == PETSC_ERR_NOT_CONVERGED || code == PETSC_ERR_PLIB;
}

static bool IsRefusal(PetscErrorCode code) {
  return code == PETSC_ERR_SUP || code == PETSC_ERR_ARG_WRONG || code == PETSC_ERR_ARG_OUTOFRANGE ||
         code == PETSC_ERR_ARG_WRONGSTATE || code == PETSC_ERR_ARG_INCOMP ||
         code == PETSC_ERR_USER_INPUT || code == PETSC_ERR_USER ||
         code == PETSC_ERR_MISSING_FACTOR || code == PETSC_ERR_ARG_SIZ ||
         code == PETSC_ERR_WRONG_MPI_SIZE;
}

static bool IsInSolver(const char *function) {
  static const char *const classes[] = {"EPS", "DS", "BV", "ST", "KSP", "PC", "Mat", "Vec"};
  for (size_t i = 0; function && i < PETSC_STATIC_ARRAY_LENGTH(classes); i++)
    if (!strncmp(function, classes[i], strlen(classes[i]))) return true;
  return false;
}

static PetscErrorCode Catch(MPI_Comm comm, int line, const char *function, const char *file,
                            PetscErrorCode code, PetscErrorType type, const char *message,
                            void *context) {
  ErrorTrap *trap = context;
  if (type == PETSC_ERROR_INITIAL && IsInSolver(function) &&
      (IsBreakdown(code) || IsRefusal(code))) {
    trap->caught = code;
    (void)snprintf(trap->message, sizeof trap->message, "%s", message ? message : "");
  }
  if (trap->caught) return code;
  (void)PetscPopErrorHandler();
  code = PetscError(comm, line, function, file, code, type, "%s", message ? message : " ");
  (void)PetscPushErrorHandler(Catch, trap);
  return code;
}

PetscErrorCode ErrorTrapBegin(ErrorTrap *trap) {
  trap->caught = 0;
  return PetscPushErrorHandler(Catch, trap);
}

PetscErrorCode ErrorTrapEnd(const ErrorTrap *trap, MPI_Comm comm, PetscErrorCode code,
                            const char *prefix, bool *broke) {
  PetscFunctionBeginUser;
  PetscCall(PetscPopErrorHandler());
  *broke = code && trap->caught;
  if (!*broke) PetscCall(code);
  PetscCheck(!*broke || IsBreakdown(trap->caught), comm, PETSC_ERR_USER_INPUT,
             "The %s options choose a solver that cannot work on the transfer matrix (%s). Drop "
             "them to use the default.",
             prefix, trap->message);
  PetscFunctionReturn(0);
}
