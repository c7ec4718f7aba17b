#include "phason/base/byte_queue.h"

#include <sys/mman.h>

/* A whole number of pages, even huge ones. */
enum { RELEASE_BYTES = 2 << 20 };

PetscErrorCode ByteQueueAppend(ByteQueue *queue, size_t bytes, void **room) {
  PetscFunctionBeginHot;
  PetscCall(MappedBufferReserve(&queue->buffer, queue->tail + bytes + 1));
  *room = (char *)queue->buffer.data + queue->tail;
  queue->tail += bytes;
  PetscFunctionReturn(0);
}

const void *ByteQueueTake(ByteQueue *queue, size_t bytes) {
  if (queue->head >= RELEASE_BYTES && munmap(queue->buffer.data, RELEASE_BYTES) == 0) {
    queue->buffer = (MappedBuffer){(char *)queue->buffer.data + RELEASE_BYTES,
                                   queue->buffer.capacity - RELEASE_BYTES};
    queue->head -= RELEASE_BYTES;
    queue->tail -= RELEASE_BYTES;
  }
  const void *front = ByteQueueFront(queue);
  queue->head += bytes;
  return front;
}

void ByteQueueFree(ByteQueue *queue) {
  MappedBufferFree(&queue->buffer);
  *queue = (ByteQueue){0};
}
