/* What may cut a run short: signals, the clock and the memory of a node. */
#ifndef PHASON_BASE_LIMITS_H
#define PHASON_BASE_LIMITS_H

#include <petscsys.h>
#include <stdbool.h>

/* A member that is 0 takes its default. */
typedef struct {
  double seconds;          /* from the start of the process; none by default */
  double checkpoint_every; /* seconds */
  double node_bytes;       /* by default LimitsNodeBytes */
} Limits;

/* Call it first in main. It starts the clock, and holds SIGUSR1 and SIGTERM back, since MPI and
 * PETSc would die of them. */
void LimitsStart(void);

/* From now on those signals, and any held back, are noted if `catching` and are fatal if not. */
void LimitsReleaseSignals(bool catching);

/* Puts those signals off while a temporary file exists, and lets them in again. */
void LimitsHoldSignals(bool holding);

/* The signal that this rank has noted, or 0. */
int LimitsSignal(void);

double LimitsElapsed(void);

/* The least of the node's memory, its control group's limit, and what SLURM gave the job there. */
double LimitsNodeBytes(void);

/* Collective. How many ranks share this one's memory. */
PetscErrorCode LimitsRanksOnNode(MPI_Comm comm, int *ranks);

/* This process's resident memory. Pages that `sharers` processes have in common count in
 * part. */
double LimitsOwnBytes(int sharers);

#endif
