/* A stack of byte strings of any length. */
#ifndef PHASON_PLAN_STACK_H
#define PHASON_PLAN_STACK_H

#include "phason/base/mapped_buffer.h"

/* Starts as {0}. */
typedef struct {
  MappedBuffer pages; /* each string is followed by its length */
  size_t bytes;
  int64_t count;
} Stack;

static inline PetscErrorCode StackPush(Stack *stack, const void *string, size_t length) {
  const uint32_t stored = (uint32_t)length;
  PetscFunctionBeginHot;
  PetscCall(MappedBufferReserve(&stack->pages, stack->bytes + length + sizeof stored));
  uint8_t *top = (uint8_t *)stack->pages.data + stack->bytes;
  memcpy(top, string, length);
  memcpy(top + length, &stored, sizeof stored);
  stack->bytes += length + sizeof stored;
  stack->count++;
  PetscFunctionReturn(0);
}

/* The string is not aligned, and holds until the next push. */
static inline const uint8_t *StackPop(Stack *stack, size_t *length) {
  const uint8_t *data = stack->pages.data;
  uint32_t stored = 0;
  memcpy(&stored, data + stack->bytes - sizeof stored, sizeof stored);
  stack->bytes -= stored + sizeof stored;
  stack->count--;
  *length = stored;
  return data + stack->bytes;
}

#endif
