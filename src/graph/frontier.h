/* A queue of whole surfaces. */
#ifndef PHASON_GRAPH_FRONTIER_H
#define PHASON_GRAPH_FRONTIER_H

#include <stdint.h>

#include "phason/base/byte_queue.h"
#include "phason/tiling/tiling.h"

/* Each surface is padded with zeros to whole rows, as a checkpoint has them. */
enum { FRONTIER_ROW_BYTES = 16 };

typedef uint16_t SurfaceLength;
_Static_assert(TILING_MAX_SURFACE_BYTES <= UINT16_MAX, "a surface's length must fit its field");

/* Starts as {0}. */
typedef struct {
  ByteQueue lengths, surfaces;
} Frontier;

static inline size_t FrontierPadded(size_t bytes) {
  return (bytes + FRONTIER_ROW_BYTES - 1) / FRONTIER_ROW_BYTES * FRONTIER_ROW_BYTES;
}

/* Copies a surface of at most TILING_MAX_SURFACE_BYTES. */
PetscErrorCode FrontierPush(Frontier *frontier, const uint8_t *surface, size_t bytes);

/* Takes the oldest surface, of which there must be one. It holds until the next push or pop. */
const uint8_t *FrontierPop(Frontier *frontier, size_t *bytes);

void FrontierFree(Frontier *frontier);

#endif
