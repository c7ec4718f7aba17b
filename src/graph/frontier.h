/* A queue of whole surfaces that gives its memory back as it is consumed. */
#ifndef PHASON_GRAPH_FRONTIER_H
#define PHASON_GRAPH_FRONTIER_H

#include <petscsys.h>
#include <stdint.h>

typedef struct FrontierChunk FrontierChunk;

/* Starts as {0}. */
typedef struct {
  FrontierChunk *oldest, *newest;
  FrontierChunk
      *spare; /* saves the page faults of a fresh one while the queue's length is steady */
} Frontier;

/* Copies a surface of at most TILING_MAX_SURFACE_BYTES. */
PetscErrorCode FrontierPush(Frontier *frontier, const uint8_t *surface, size_t bytes);

/* Takes the oldest surface, of which there must be one. It holds until the next pop. */
const uint8_t *FrontierPop(Frontier *frontier, size_t *bytes);

void FrontierFree(Frontier *frontier);

#endif
