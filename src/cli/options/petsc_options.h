/* Checks the options that are not in phason's tables, and so must be PETSc's or SLEPc's.
 *
 * The libraries keep no list of their options. So trial solvers read the database before any work,
 * and a name that they leave unread is refused, unless it may be read later. If it never is, the
 * run ends with a warning. */
#ifndef PHASON_CLI_OPTIONS_PETSC_OPTIONS_H
#define PHASON_CLI_OPTIONS_PETSC_OPTIONS_H

#include "settings.h"

/* Collective. Refuses wrong names and values. The settings must be in PETSc's database. */
PetscErrorCode OptionsCheck(MPI_Comm comm, const Settings *settings);

/* Collective. For the end of a run. */
PetscErrorCode OptionsWarnOfUnread(MPI_Comm comm, const Settings *settings);

/* Collective. Lets trial solvers read the database, which with -help lists their options. */
PetscErrorCode OptionsTryOnSolvers(MPI_Comm comm);

/* Whether a name that the trial solvers leave unread can still be an option of the libraries. */
bool OptionMayBeReadLater(const char *name);

/* A PETSc error handler that keeps the first error in the DeferredError that is its context. */
PetscErrorCode RecordError(MPI_Comm comm, int line, const char *function, const char *file,
                           PetscErrorCode code, PetscErrorType type, const char *message,
                           void *deferred);

/* Cuts a message down to its first line with no full stop, to be quoted in another. */
const char *MessageAsClause(char *message);

#endif
