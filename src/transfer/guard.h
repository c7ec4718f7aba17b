/* Catches the errors that SLEPc's and PETSc's solvers raise themselves. Errors from anywhere else,
 * a checkpoint's stop among them, pass through untouched. */
#ifndef PHASON_TRANSFER_GUARD_H
#define PHASON_TRANSFER_GUARD_H

#include <petscsys.h>
#include <stdbool.h>

typedef struct {
  PetscErrorCode caught;
  char message[256];
} Guard;

PetscErrorCode GuardBegin(Guard *guard);

/* Collective. `code` is what the guarded call returned. A numerical breakdown sets *broke, after
 * which the solver can only be destroyed. Any other refusal is blamed on the options that begin
 * with `prefix`. */
PetscErrorCode GuardEnd(const Guard *guard, MPI_Comm comm, PetscErrorCode code, const char *prefix,
                        bool *broke);

#endif
