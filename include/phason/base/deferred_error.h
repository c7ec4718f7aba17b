/* Turns a failure on some ranks into one error that all ranks raise together. */
#ifndef PHASON_BASE_DEFERRED_ERROR_H
#define PHASON_BASE_DEFERRED_ERROR_H

#include <petscsys.h>
#include <stdbool.h>

enum { DEFERRED_ERROR_MESSAGE_SIZE = 2048 };

/* This rank's first failure since the ranks last agreed. Starts as {0}. */
typedef struct {
  PetscErrorCode code;
  char message[DEFERRED_ERROR_MESSAGE_SIZE];
} DeferredError;

/* Does nothing if a failure is noted already. Not collective. */
void DeferError(DeferredError *deferred, PetscErrorCode code, const char *format, ...)
    PETSC_ATTRIBUTE_FORMAT(3, 4);

/* Notes a failure and is false, for a function that returns whether it succeeded. */
#define DEFER_FAILURE(...) (DeferError(__VA_ARGS__), false)

/* Collective. Gives every rank the failure of the lowest rank that has one, and raises nothing. */
PetscErrorCode DeferredErrorShare(MPI_Comm comm, DeferredError *deferred);

/* Collective. Shares the failure, if there is one, and raises it. */
PetscErrorCode DeferredErrorRaise(MPI_Comm comm, DeferredError *deferred);

#endif
