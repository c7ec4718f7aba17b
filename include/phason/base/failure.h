/* Turns any PETSc error into one line on standard error and an exit status, on any number of ranks.
 *
 *   int main(int argc, char **argv) {
 *     if (SlepcInitialize(&argc, &argv, NULL, help) || FailureInstall()) return 1;
 *     return FailureFinalize(Run());
 *   }
 */
#ifndef PHASON_BASE_FAILURE_H
#define PHASON_BASE_FAILURE_H

#include <petscsys.h>

/* Not a failure, but it travels as one: all ranks have stopped, and the same command goes on. */
#define PHASON_STOPPED ((PetscErrorCode)(PETSC_ERR_MAX_VALUE + 1))

/* Collective on PETSC_COMM_WORLD; call it right after SlepcInitialize. From then on an error prints
 * "phason: <message>" once, with no traceback. One that all ranks raise together on a communicator
 * of all ranks returns up the stack; any other may end the whole job from inside the handler.
 * PETSc's -on_error_* options keep PETSc's own handlers instead. */
PetscErrorCode FailureInstall(void);

/* 0 for success, 2 for PETSC_ERR_USER_INPUT, 75 for PHASON_STOPPED and 1 for any other error. */
int FailureExitStatus(PetscErrorCode code);

/* Collective. Takes the place of SlepcFinalize: shuts down SLEPc, PETSc and MPI, quietly if the
 * program's work returned an error `code`, and gives the status for main to return. */
int FailureFinalize(PetscErrorCode code);

#endif
