/* Turns a failure on some ranks into one error that all ranks raise together. */
#ifndef PHASON_SETBACK_H
#define PHASON_SETBACK_H

#include <petscsys.h>
#include <stdbool.h>

enum { SETBACK_MESSAGE_SIZE = 2048 };

/* This rank's first failure since the ranks last agreed. Starts as {0}. */
typedef struct {
  PetscErrorCode code;
  char message[SETBACK_MESSAGE_SIZE];
} Setback;

/* Does nothing if a failure is noted already. Not collective. */
void SetbackNote(Setback *setback, PetscErrorCode code, const char *format, ...)
    PETSC_ATTRIBUTE_FORMAT(3, 4);

/* Notes a failure and is false, for a function that returns whether it succeeded. */
#define SETBACK_FAIL(...) (SetbackNote(__VA_ARGS__), false)

/* Collective. Gives every rank the failure of the lowest rank that has one, and raises nothing. */
PetscErrorCode SetbackShare(MPI_Comm comm, Setback *setback);

/* Collective. Shares the failure, if there is one, and raises it. */
PetscErrorCode SetbackRaise(MPI_Comm comm, Setback *setback);

#endif
