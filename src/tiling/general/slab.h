/* First surfaces: the top of a slab of tiles that closes round the cylinder. */
#ifndef PHASON_TILING_GENERAL_SLAB_H
#define PHASON_TILING_GENERAL_SLAB_H

#include "front.h"

/* Tries for a bounded time, in a way that depends on the seed alone. False if it found none, or on
 * a failure, which the grower names. */
bool SlabGrow(Grower *grower, int seed, Front *front);

#endif
