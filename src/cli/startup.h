/* Starts and ends MPI, PETSc and SLEPc, with the user's options in PETSc's database. */
#ifndef PHASON_CLI_STARTUP_H
#define PHASON_CLI_STARTUP_H

#include "settings.h"

/* Collective. Rank 0 reads the options in `words` for all ranks. A failure to read them is left in
 * the settings, to be raised now that PETSc runs. Returns 0, or the status for main to return. */
int StartupBegin(char *program, int count, char *const *words, const Settings **settings);

/* Collective. Takes the result of the program's work, and gives the status for main to return. */
int StartupEnd(PetscErrorCode code);

#endif
