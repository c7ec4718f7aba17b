#include "frontier.h"

#include "phason/pages.h"
#include "phason/tiling.h"

enum { CHUNK_BYTES = 1 << 20 };

typedef uint16_t Length;
_Static_assert(TILING_MAX_SURFACE_BYTES <= UINT16_MAX, "a surface's length must fit its field");

/* Lies at the start of its own pages. */
struct FrontierChunk {
  Pages pages;
  FrontierChunk *next;
  size_t read, written;
  uint8_t data[]; /* each surface follows its Length */
};

static void FreeChunk(FrontierChunk *chunk) {
  if (!chunk) return;
  Pages pages = chunk->pages;
  PagesFree(&pages);
}

static PetscErrorCode AppendChunk(Frontier *frontier) {
  Pages pages = frontier->spare ? frontier->spare->pages : (Pages){0};

  PetscFunctionBeginUser;
  PetscCall(PagesReserve(&pages, CHUNK_BYTES));
  FrontierChunk *chunk = pages.data;
  *chunk = (FrontierChunk){.pages = pages};
  *(frontier->newest ? &frontier->newest->next : &frontier->oldest) = chunk;
  frontier->newest = chunk;
  frontier->spare = NULL;
  PetscFunctionReturn(0);
}

PetscErrorCode FrontierPush(Frontier *frontier, const uint8_t *surface, size_t bytes) {
  const Length length = (Length)bytes;

  PetscFunctionBeginHot;
  if (!frontier->newest ||
      sizeof(FrontierChunk) + frontier->newest->written + sizeof length + bytes > CHUNK_BYTES)
    PetscCall(AppendChunk(frontier));
  FrontierChunk *chunk = frontier->newest;
  memcpy(chunk->data + chunk->written, &length, sizeof length);
  memcpy(chunk->data + chunk->written + sizeof length, surface, bytes);
  chunk->written += sizeof length + bytes;
  PetscFunctionReturn(0);
}

const uint8_t *FrontierPop(Frontier *frontier, size_t *bytes) {
  if (frontier->oldest->read == frontier->oldest->written) {
    FreeChunk(frontier->spare);
    frontier->spare = frontier->oldest;
    frontier->oldest = frontier->oldest->next;
  }
  FrontierChunk *chunk = frontier->oldest;
  Length length;
  memcpy(&length, chunk->data + chunk->read, sizeof length);
  const uint8_t *surface = chunk->data + chunk->read + sizeof length;
  chunk->read += sizeof length + length;
  *bytes = length;
  return surface;
}

void FrontierFree(Frontier *frontier) {
  for (FrontierChunk *chunk = frontier->oldest, *next; chunk; chunk = next) {
    next = chunk->next;
    FreeChunk(chunk);
  }
  FreeChunk(frontier->spare);
  *frontier = (Frontier){0};
}
