/* The candidates for the lowest free energy: each image of each component that the field tells
 * apart. A tower ends up in the best of them. */
#ifndef PHASON_SOLVER_CANDIDATES_H
#define PHASON_SOLVER_CANDIDATES_H

#include "eigenproblem.h"

/* What all ranks get to know about a candidate. One that does not tie for the lowest free energy
 * has only `diverged`, `products` and that energy. */
typedef struct {
  DivergedReason diverged;
  int64_t products;
  Thermodynamics values; /* the pointers in its figures hold on one rank only */
  int images;            /* how many, differing in strain, it stands for */
  Result result;
} Summary;

typedef struct {
  MPI_Comm comm;
  MPI_Comm progress_comm; /* its first rank prints the progress */
  int count;
  Eigenproblem *problems; /* never allocated where another rank has it all */
  Summary *summaries;
  bool may_be_rough; /* the first pass's free energies may be too inexact to decide ties */
  CheckpointStage stage;
  Saving saving;
} Candidates;

/* component_solve.c; collective on the problem's ranks. These find the free energy, make a rough
 * one good enough to tell a tie, and find all the rest. */
PetscErrorCode FindFreeEnergy(Eigenproblem *problem, Summary *summary);
PetscErrorCode RefineFreeEnergy(Eigenproblem *problem, Summary *summary);
PetscErrorCode FindMeansAndStiffnesses(Eigenproblem *problem, Summary *summary);

/* Of a finished problem, seen in a mirror that its field keeps. */
Thermodynamics ThermodynamicsOfImage(const Eigenproblem *problem, unsigned mirror);

/* checkpoint.c; collective. Sets `stage` and `saving`, and takes up the states in the newest
 * checkpoint, if there is one. The problems have their field. */
PetscErrorCode CandidatesResume(Candidates *candidates, Checkpoints *checkpoints);

/* candidates.c; collective. Finds every free energy, and everything about the candidates that tie
 * for the lowest. All ranks get all summaries, unless one diverges. */
PetscErrorCode CandidatesSolve(Candidates *candidates, DivergedReason *diverged);

/* ranking.c. Picks the best candidate, and sets all of *solution but its eigenvalues. */
PetscErrorCode CandidatesRank(const Candidates *candidates, const Components *components,
                              Solution *solution, int *best);

#endif
