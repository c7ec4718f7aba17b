#include "phason/base/mapped_buffer.h"

#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "phason/base/progress.h"

#define NO_MEMORY "There is no memory left for another %s. Run on more nodes."

/* A smaller array would leave too much of its last huge page unused. */
enum { HUGE_PAGE_BYTES = 2 << 20, LEAST_HUGE_ARRAY = 2 * HUGE_PAGE_BYTES };

static size_t RoundUp(size_t value, size_t unit) { return (value + unit - 1) / unit * unit; }

static size_t WholePages(size_t bytes) {
  return RoundUp(bytes, bytes >= LEAST_HUGE_ARRAY ? HUGE_PAGE_BYTES : (size_t)getpagesize());
}

/* Only a hint, so a refusal does not matter. */
static void AskForHugePages(void *data, size_t bytes) {
  if (bytes < LEAST_HUGE_ARRAY) return;
  const size_t page = (size_t)getpagesize();
  const size_t skipped = RoundUp((uintptr_t)data, page) - (uintptr_t)data;
  (void)madvise((char *)data + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
}

PetscErrorCode MappedBufferReserve(MappedBuffer *buffer, size_t bytes) {
  PetscFunctionBeginUser;
  if (buffer->data && bytes <= buffer->capacity) PetscFunctionReturn(0);
  const size_t capacity = WholePages(PetscMax(bytes, buffer->capacity + buffer->capacity / 4 + 1));
  void *data = buffer->data ? mremap(buffer->data, buffer->capacity, capacity, MREMAP_MAYMOVE)
                            : mmap(NULL, capacity, PROT_READ | PROT_WRITE,
                                   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  PetscCheck(data != MAP_FAILED, PETSC_COMM_SELF, PETSC_ERR_MEM, NO_MEMORY,
             ProgressBytes((double)(capacity - buffer->capacity)).text);
  AskForHugePages(data, capacity);
  *buffer = (MappedBuffer){data, capacity};
  PetscFunctionReturn(0);
}

void MappedBufferShrink(MappedBuffer *buffer, size_t bytes) {
  const size_t kept = RoundUp(bytes + 1, (size_t)getpagesize());
  if (kept >= buffer->capacity) return;
  if (munmap((char *)buffer->data + kept, buffer->capacity - kept) == 0) buffer->capacity = kept;
}

void MappedBufferFree(MappedBuffer *buffer) {
  if (buffer->data) (void)munmap(buffer->data, buffer->capacity);
  *buffer = (MappedBuffer){0};
}

PetscErrorCode HugePageArrayAllocate(size_t count, size_t item_bytes, void *array) {
  size_t bytes;
  void *data;

  PetscFunctionBeginUser;
  PetscCheck(!__builtin_mul_overflow(count, item_bytes, &bytes), PETSC_COMM_SELF, PETSC_ERR_MEM,
             NO_MEMORY, ProgressBytes((double)count * (double)item_bytes).text);
  PetscCall(PetscMalloc(PetscMax(bytes, 1), &data));
  AskForHugePages(data, bytes);
  memcpy(array, (const void *)&data, sizeof data);
  PetscFunctionReturn(0);
}

void HeapTrim(void) {
#ifdef __GLIBC__
  (void)malloc_trim(0);
#endif
}
