/* Large arrays that grow without a copy, and whose memory goes straight back to the system. */
#ifndef PHASON_BASE_MAPPED_BUFFER_H
#define PHASON_BASE_MAPPED_BUFFER_H

#include <petscsys.h>

/* Starts as {0}. Only the pages that have been touched take memory. */
typedef struct {
  void *data;
  size_t capacity; /* in bytes */
} MappedBuffer;

/* Makes room for at least `bytes`. The data may move. Bytes never written read as zero. */
PetscErrorCode MappedBufferReserve(MappedBuffer *buffer, size_t bytes);

/* Gives back what lies beyond the first `bytes`. */
void MappedBufferShrink(MappedBuffer *buffer, size_t bytes);

/* Leaves *buffer empty and ready for use. */
void MappedBufferFree(MappedBuffer *buffer);

/* PetscMalloc, in huge pages where the system has them, since they speed up scattered access.
 * `array` is the address of a pointer, which the caller frees with PetscFree. */
PetscErrorCode HugePageArrayAllocate(size_t count, size_t item_bytes, void *array);

/* Gives the system back what has been freed, where the C library would keep it for itself. */
void HeapTrim(void);

#endif
