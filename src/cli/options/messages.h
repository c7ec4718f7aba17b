/* Says in refusals where an option was written. */
#ifndef PHASON_CLI_OPTIONS_MESSAGES_H
#define PHASON_CLI_OPTIONS_MESSAGES_H

#include "settings.h"

/* A PETSc error handler whose context is the Settings, to be pushed on top of another. To a refusal
 * it adds the file and line of the options that it names, and then passes it on. */
PetscErrorCode AddPlacesToError(MPI_Comm comm, int line, const char *function, const char *file,
                                PetscErrorCode code, PetscErrorType type, const char *message,
                                void *settings);

#endif
