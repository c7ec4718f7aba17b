/* What the commands that work on other runs' results have in common. Rank 0 does all their work. */
#ifndef PHASON_CLI_COMPARISON_H
#define PHASON_CLI_COMPARISON_H

#include "phason/output/run_folder.h"
#include "phason/output/run_set.h"

/* Starts with its communicator and its problem's command, and otherwise 0. All calls are
 * collective. */
typedef struct {
  MPI_Comm comm;
  Problem problem;
  int rank;
  RunFolder folder;
  RunSet runs; /* these three on rank 0 */
  TowerSet towers;
  Extrapolation fit;
  json_t *results;
} Comparison;

/* Reads the runs that the operands name, of which there must be some. */
PetscErrorCode ComparisonRead(Comparison *comparison);

/* Fits the towers among them, which must be of one tiling unless -tiling picks it. */
PetscErrorCode ComparisonFit(Comparison *comparison);

/* Takes -out, and writes nothing. */
PetscErrorCode ComparisonChooseFolder(Comparison *comparison);

/* Writes the results that rank 0 holds. */
PetscErrorCode ComparisonFinish(Comparison *comparison);

/* Not collective. Also after a failure. */
void ComparisonDestroy(Comparison *comparison);

/* Not collective. Tells the user, from rank 0, that plots could not be drawn. */
PetscErrorCode ComparisonMentionGnuplot(const Comparison *comparison);

#endif
