/* The canonical-cell tiling, behind the interface of phason/tiling.h. */
#ifndef PHASON_TILING_CANONICAL_CANONICAL_H
#define PHASON_TILING_CANONICAL_CANONICAL_H

#include "expander.h"

#define CANONICAL_NAME PACKING_TILING

TilingStatus CanonicalCreate(const char *base, const Kernels *kernels, Tiling **tiling,
                             char message[TILING_MESSAGE_SIZE]);

/* For code that needs the nodes themselves. It belongs to the tiling. */
Expander *CanonicalExpander(Tiling *tiling);

/* Where a step's target has its origin, in the frame of its source. */
Site CanonicalStepMove(Tiling *tiling, const uint8_t *bytes);

#endif
