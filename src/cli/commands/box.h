/* What cubes, mc and export share: a periodic box and its tilings. */
#ifndef PHASON_CLI_COMMANDS_BOX_H
#define PHASON_CLI_COMMANDS_BOX_H

#include "commands.h"
#include "phason/structure/cubes.h"

typedef struct {
  Job job;
  const char *sides;
  BoxName found_sides; /* in a file */
  double edge;         /* 0 without -edge */
  CubesRequest request;
  Cubes cubes; /* on rank 0 */
} BoxJob;

/* The second has the first, and all that listing a box needs. */
extern const Option SIDES_OPTIONS[], BOX_OPTIONS[];

/* Collective. Takes the box from -box or a square -base. The problem gets the tiling on its sides
 * along x and y, and no field. `tower_advice` is empty, or a sentence for input that would suit a
 * tower. */
PetscErrorCode BoxJobReadSides(BoxJob *run, const char *tower_advice);

/* The same, but `box` stands in if neither option is given. */
PetscErrorCode BoxJobTakeSides(BoxJob *run, const Box *box);

bool BoxJobHasEnergies(const BoxJob *run);

/* These take a BoxJob. The search is for rank 0. */
PetscErrorCode BoxJobSearch(void *state);
PetscErrorCode BoxJobDestroy(void *state);

#endif
