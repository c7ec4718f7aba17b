/* A queue whose bytes lie in one piece, and whose memory goes back as they are taken. */
#ifndef PHASON_BASE_BYTE_QUEUE_H
#define PHASON_BASE_BYTE_QUEUE_H

#include "phason/base/mapped_buffer.h"

/* Starts as {0}. */
typedef struct {
  MappedBuffer buffer;
  size_t head, tail;
} ByteQueue;

/* *room is `bytes` zeros at the end, for the caller to fill. It holds until the next call. */
PetscErrorCode ByteQueueAppend(ByteQueue *queue, size_t bytes, void **room);

/* Takes bytes that are there from the front. They hold until the next call. */
const void *ByteQueueTake(ByteQueue *queue, size_t bytes);

void ByteQueueFree(ByteQueue *queue);

static inline size_t ByteQueueSize(const ByteQueue *queue) { return queue->tail - queue->head; }

static inline void *ByteQueueFront(const ByteQueue *queue) {
  return queue->buffer.data ? (char *)queue->buffer.data + queue->head : NULL;
}

#endif
