#include "phason/base/byte_queue.h"

#include <sys/mman.h>

/* A whole number of pages, even huge ones. */
enum { RELEASE_BYTES = 2 << 20 };

PetscErrorCode ByteQueueAppend(ByteQueue *queue, size_t bytes, void **room) {
  PetscFunctionBeginHot;
  PetscCall(MappedBufferReserve(&queue->pages, queue->tail + bytes + 1));
  *room = (char *)queue->pages.data + queue->tail;
  queue->tail += bytes;
  PetscFunctionReturn(0);
}

const void *ByteQueueTake(ByteQueue *queue, size_t bytes) {
  if (queue->head >= RELEASE_BYTES && munmap(queue->pages.data, RELEASE_BYTES) == 0) {
    queue->pages = (MappedBuffer){(char *)queue->pages.data + RELEASE_BYTES,
                                  queue->pages.capacity - RELEASE_BYTES};
    queue->head -= RELEASE_BYTES;
    queue->tail -= RELEASE_BYTES;
  }
  const void *front = ByteQueueFront(queue);
  queue->head += bytes;
  return front;
}

void ByteQueueFree(ByteQueue *queue) {
  MappedBufferFree(&queue->pages);
  *queue = (ByteQueue){0};
}
