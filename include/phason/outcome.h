/* The result of work that rank 0 does alone, such as reading or writing a small file. Sharing it
 * lets all ranks fail together, so that the job ends with one message and no abort. */
#ifndef PHASON_OUTCOME_H
#define PHASON_OUTCOME_H

#include <petscsys.h>
#include <stdbool.h>

enum { OUTCOME_MESSAGE_SIZE = 1536 };

/* All zeros is success. */
typedef struct {
  PetscErrorCode code;
  char message[OUTCOME_MESSAGE_SIZE];
} Outcome;

/* Records a failure, unless there is one already. Returns false, for the caller to return. */
bool OutcomeFail(Outcome *outcome, PetscErrorCode code, const char *format, ...)
    PETSC_ATTRIBUTE_FORMAT(3, 4);

/* Collective. Raises rank 0's failure, if it had one, on every rank. */
PetscErrorCode OutcomeShare(MPI_Comm comm, Outcome *outcome);

#endif
