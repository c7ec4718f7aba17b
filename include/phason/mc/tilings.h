/* Tilings of a box that is too large to list: from a chain of their own, or from a run's
 * checkpoint. Nothing here is collective, and errors are raised on PETSC_COMM_SELF. */
#ifndef PHASON_MC_TILINGS_H
#define PHASON_MC_TILINGS_H

#include "phason/mc/mc.h"

typedef struct {
  Packing *packing; /* NULL if the chain has no first tiling yet */
  int64_t moves, sweeps;
} McTiling;

/* One for each chain. The caller frees them, also after a failure. */
typedef struct {
  Box box;
  int count;
  McTiling *tilings;
} McTilings;

/* About how many sweeps a first tiling takes to come to equilibrium. */
int64_t McSweepsToEquilibrium(const Box *box);

/* The tiling that the request's first chain has after its sweeps. It shows progress, and fails as
 * McRun does. */
PetscErrorCode McDraw(const McRequest *request, McTilings *tilings);

/* Reads the newest sound checkpoint of this problem, as ProblemKey spells it, and warns of newer
 * ones. It writes nothing, and so can work beside the run. */
PetscErrorCode McReadTilings(const char *folder, const char *problem, McTilings *tilings);

void McTilingsFree(McTilings *tilings);

#endif
