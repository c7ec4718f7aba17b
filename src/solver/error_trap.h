/* Catches the errors that SLEPc's and PETSc's solvers raise themselves. Errors from anywhere else,
 * a checkpoint's stop among them, pass through untouched. */
#ifndef PHASON_SOLVER_ERROR_TRAP_H
#define PHASON_SOLVER_ERROR_TRAP_H

#include <petscsys.h>
#include <stdbool.h>

typedef struct {
  PetscErrorCode caught;
  char message[256];
} ErrorTrap;

PetscErrorCode ErrorTrapBegin(ErrorTrap *trap);

/* Collective. `code` is what the trapped call returned. A numerical breakdown sets *broke, after
 * which the solver can only be destroyed. Any other refusal is blamed on the options that begin
 * with `prefix`. */
PetscErrorCode ErrorTrapEnd(const ErrorTrap *trap, MPI_Comm comm, PetscErrorCode code,
                            const char *prefix, bool *broke);

#endif
