/* The state behind a general tiling, and its one step. */
#ifndef PHASON_TILING_GENERAL_EXPANSION_H
#define PHASON_TILING_GENERAL_EXPANSION_H

#include "surface.h"

/* Forcing stops this many of the largest tile above the origin, since some towers force themselves
 * for ever. */
#define GENERAL_REACH 2.0

typedef struct {
  Tiling tiling;
  Description *description;
  Grower grower;
  int32_t reach;
  Front parent, child, portrayed;
  Successor found[KIT_MAX_CANDIDATES];
  Choices survivors; /* the choices of the last step's pivot that gave successors */
  uint8_t *bytes;    /* each successor's step and then its surface */
} General;

/* Grows `child` from `parent` by one choice on the pivot. False at a dead end or on a failure. */
bool GeneralBranch(General *general, int pivot, int choice);

/* Puts the grower's failure into the tiling's message, and clears it. */
TilingStatus GeneralOutcome(General *general);

TilingStatus GeneralTrace(Tiling *tiling, const TilingWalk *walk, const TileSink *sink);

#endif
