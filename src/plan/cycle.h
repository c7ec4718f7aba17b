/* Tells a graph that holds a tiling from one in which every surface leads to a dead end. */
#ifndef PHASON_PLAN_CYCLE_H
#define PHASON_PLAN_CYCLE_H

#include <petscsys.h>
#include <stdbool.h>

#include "phason/tiling/tiling.h"

/* Stops at the first cycle, which as a rule comes soon, but otherwise expands the whole graph. */
PetscErrorCode CycleFind(Tiling *tiling, bool *found);

#endif
