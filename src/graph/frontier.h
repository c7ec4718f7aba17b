/* A queue of whole surfaces. Each is padded with zeros to whole rows, as a checkpoint has them. */
#ifndef PHASON_GRAPH_FRONTIER_H
#define PHASON_GRAPH_FRONTIER_H

#include "phason/base/byte_queue.h"
#include "phason/tiling/tiling.h"

/* Starts as {0}. */
typedef struct {
  ByteQueue indices, lengths, surfaces; /* an int64_t and a uint16_t for each surface */
} Frontier;

typedef struct {
  int64_t index;
  size_t bytes;
  const uint8_t *surface;
} FrontierItem;

enum { FRONTIER_ROW_BYTES = 16 };
_Static_assert(TILING_MAX_SURFACE_BYTES <= UINT16_MAX, "a surface's length must fit its field");

static inline size_t FrontierPadded(size_t bytes) {
  return (bytes + FRONTIER_ROW_BYTES - 1) / FRONTIER_ROW_BYTES * FRONTIER_ROW_BYTES;
}

static inline int64_t FrontierCount(const Frontier *frontier) {
  return (int64_t)(ByteQueueSize(&frontier->lengths) / sizeof(uint16_t));
}

static inline PetscErrorCode FrontierPush(Frontier *frontier, FrontierItem item) {
  void *room;

  PetscFunctionBeginHot;
  PetscCall(ByteQueueAppend(&frontier->indices, sizeof(int64_t), &room));
  *(int64_t *)room = item.index;
  PetscCall(ByteQueueAppend(&frontier->lengths, sizeof(uint16_t), &room));
  *(uint16_t *)room = (uint16_t)item.bytes;
  PetscCall(ByteQueueAppend(&frontier->surfaces, FrontierPadded(item.bytes), &room));
  memcpy(room, item.surface, item.bytes);
  PetscFunctionReturn(0);
}

/* Takes the oldest surface, of which there must be one. It holds until the queue next changes. */
static inline FrontierItem FrontierPop(Frontier *frontier) {
  const int64_t index = *(const int64_t *)ByteQueueTake(&frontier->indices, sizeof(int64_t));
  const size_t bytes = *(const uint16_t *)ByteQueueTake(&frontier->lengths, sizeof(uint16_t));
  return (FrontierItem){index, bytes, ByteQueueTake(&frontier->surfaces, FrontierPadded(bytes))};
}

static inline void FrontierFree(Frontier *frontier) {
  ByteQueueFree(&frontier->indices);
  ByteQueueFree(&frontier->lengths);
  ByteQueueFree(&frontier->surfaces);
}

#endif
