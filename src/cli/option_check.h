/* Refuses wrong options before any work starts, those of PETSc and SLEPc included. */
#ifndef PHASON_CLI_OPTION_CHECK_H
#define PHASON_CLI_OPTION_CHECK_H

#include "settings.h"

/* Collective. The settings must be in PETSc's database already. */
PetscErrorCode OptionsCheck(MPI_Comm comm, const Settings *settings);

/* Collective. Lets throw-away solvers read the database, which with -help lists their options. */
PetscErrorCode OptionsTryOnSolvers(MPI_Comm comm);

/* A PETSc error handler that keeps the first error in the DeferredError that is its context. */
PetscErrorCode OptionsRecordError(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message,
                                  void *context);

#endif
