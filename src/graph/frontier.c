#include "frontier.h"

PetscErrorCode FrontierPush(Frontier *frontier, const uint8_t *surface, size_t bytes) {
  void *room;

  PetscFunctionBeginHot;
  PetscCall(ByteQueueAppend(&frontier->lengths, sizeof(SurfaceLength), &room));
  *(SurfaceLength *)room = (SurfaceLength)bytes;
  PetscCall(ByteQueueAppend(&frontier->surfaces, FrontierPadded(bytes), &room));
  memcpy(room, surface, bytes);
  PetscFunctionReturn(0);
}

const uint8_t *FrontierPop(Frontier *frontier, size_t *bytes) {
  *bytes = *(const SurfaceLength *)ByteQueueTake(&frontier->lengths, sizeof(SurfaceLength));
  return ByteQueueTake(&frontier->surfaces, FrontierPadded(*bytes));
}

void FrontierFree(Frontier *frontier) {
  ByteQueueFree(&frontier->lengths);
  ByteQueueFree(&frontier->surfaces);
}
