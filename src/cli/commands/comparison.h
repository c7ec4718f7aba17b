/* What fit, scatter and report share: other runs' results. Rank 0 does all their work. */
#ifndef PHASON_CLI_COMMANDS_COMPARISON_H
#define PHASON_CLI_COMMANDS_COMPARISON_H

#include "commands.h"
#include "phason/output/run_set.h"

typedef struct {
  Job job;
  RunSet runs; /* these three on rank 0 */
  TowerSet towers;
  Extrapolation fit;
} Comparison;

extern const Option FIT_OPTIONS[];

/* Collective. Reads the runs that the operands name, of which there must be some. */
PetscErrorCode ComparisonRead(Comparison *comparison);

/* For rank 0. Fits a Comparison's towers, which must be of one tiling unless -tiling picks it. */
PetscErrorCode ComparisonFit(void *state);

/* For rank 0. Says which files, runs and keys have not been used, and why. */
PetscErrorCode ComparisonMentionUnused(const Comparison *comparison);

PetscErrorCode ComparisonDestroy(void *state);

#define NO_GNUPLOT_FORMAT                                                                          \
  "gnuplot is missing or failed, so some plots are not drawn. Their data and scripts are in %s: "  \
  "run gnuplot *.gp there"

#endif
