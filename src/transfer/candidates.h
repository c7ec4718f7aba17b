/* The images of components that compete for the lowest free energy, and how they are ranked. */
#ifndef PHASON_TRANSFER_CANDIDATES_H
#define PHASON_TRANSFER_CANDIDATES_H

#include "transfer.h"

/* What all ranks get to know about one. Only the first three members are set for a poorer one. */
typedef struct {
  Trouble trouble;
  int64_t products;
  Thermodynamics values; /* without the figures */
  int images;            /* how many, differing in strain, it stands for */
  double right_residual, left_residual, stiffness_residual;
  int64_t matrix_rows, matrix_entries;
} Findings;

typedef struct {
  MPI_Comm comm;
  MPI_Comm audience; /* its first rank prints the progress */
  int count;
  Transfer *transfers; /* never opened where another rank has it all */
  Findings *findings;
  bool may_be_rough; /* a first free energy, too much so to tell a tie */
  CheckpointStage stage;
  Saving saving;
} Candidates;

/* Collective. Sets `stage` and `saving`, and takes up the states in the newest checkpoint, if there
 * is one. The transfers have their field. */
PetscErrorCode CandidatesResume(Candidates *candidates, Checkpoints *checkpoints);

/* Collective. Finds every free energy, and everything about the candidates that tie for the lowest.
 * All ranks get all findings, up to the first that has trouble, which it also gives. */
PetscErrorCode CandidatesSolve(Candidates *candidates, Trouble *trouble);

/* Collective on the transfer's ranks. These find the free energy, make it good enough to tell a
 * tie if the transfer is relaxed, and find all the rest. */
PetscErrorCode FindFreeEnergy(Transfer *transfer, Findings *findings);
PetscErrorCode RefineFreeEnergy(Transfer *transfer, Findings *findings);
PetscErrorCode FindEverything(Transfer *transfer, Findings *findings);

/* Of the candidates that have been described in full, picks the best and counts its ties. Lists
 * the components, and returns the best candidate. */
PetscErrorCode CandidatesRank(const Candidates *candidates, const Components *components,
                              Solution *solution, int *best);

#endif
