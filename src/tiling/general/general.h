/* Any tiling of convex tiles that meet face to face, in two dimensions or three. */
#ifndef PHASON_TILING_GENERAL_GENERAL_H
#define PHASON_TILING_GENERAL_GENERAL_H

#include "description.h"

/* One side for a plane tiling, and two at right angles for a solid one. None has the length 0, or a
 * count beyond LATTICE_MOST_IN_PERIOD. */
typedef struct {
  Lattice side[2];
  char name[TILING_NAME_SIZE]; /* the one spelling of these sides */
} Periods;

/* Takes over the description, also on a failure. */
TilingStatus GeneralCreate(Description *description, const Periods *periods, Tiling **tiling,
                           char message[TILING_MESSAGE_SIZE]);

#endif
