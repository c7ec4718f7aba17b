/* A hash table with linear probing. It is at most three quarters full. */
#include "visited.h"

/* At 4 bytes a slot this keeps a rank under 3.2 billion surfaces, which would fill 200 GB. */
static const uint64_t most_slots = UINT32_MAX;

enum { LEAST_SLOTS = 1024, REBUILD_LOOKAHEAD = 32 };

/* The rank was chosen by `high`, which is therefore not evenly spread within one rank. */
static uint64_t HomeSlot(const Visited *visited, Fingerprint fingerprint) {
  return ScaleToRange(fingerprint.low, visited->slot_count);
}

static uint64_t NextSlot(const Visited *visited, uint64_t slot) {
  return slot + 1 == visited->slot_count ? 0 : slot + 1;
}

static uint32_t Tag(const Visited *visited, Fingerprint fingerprint) {
  return (uint32_t)fingerprint.low & ~visited->place_mask;
}

/* The first slot from `slot` on that is empty or has this tag. */
static uint64_t FindCandidate(const Visited *visited, uint64_t slot, uint32_t tag) {
  const uint32_t *slots = visited->slots.data;
  while (slots[slot] && (slots[slot] & ~visited->place_mask) != tag) slot = NextSlot(visited, slot);
  return slot;
}

void VisitedPrefetchSlot(const Visited *visited, Fingerprint fingerprint) {
  __builtin_prefetch((const uint32_t *)visited->slots.data + HomeSlot(visited, fingerprint));
}

void VisitedPrefetchMatch(const Visited *visited, Fingerprint fingerprint) {
  const uint64_t slot =
      FindCandidate(visited, HomeSlot(visited, fingerprint), Tag(visited, fingerprint));
  const uint32_t entry = ((const uint32_t *)visited->slots.data)[slot] & visited->place_mask;
  if (entry) __builtin_prefetch((const Fingerprint *)visited->fingerprints.data + entry - 1);
}

/* The old index goes first and the new one is made from the fingerprints, so the two never take
 * memory together. */
static PetscErrorCode Rebuild(Visited *visited, uint64_t slot_count) {
  const Fingerprint *fingerprints = visited->fingerprints.data;

  PetscFunctionBeginUser;
  MappedBufferFree(&visited->slots);
  PetscCall(MappedBufferReserve(&visited->slots, slot_count * sizeof(uint32_t)));
  visited->slot_count = slot_count;
  visited->place_mask = UINT32_MAX >> __builtin_clz((uint32_t)slot_count);
  uint32_t *slots = visited->slots.data;
  for (LocalIndex place = 0; place < visited->count; place++) {
    if (place + REBUILD_LOOKAHEAD < visited->count)
      VisitedPrefetchSlot(visited, fingerprints[place + REBUILD_LOOKAHEAD]);
    uint64_t slot = HomeSlot(visited, fingerprints[place]);
    while (slots[slot]) slot = NextSlot(visited, slot);
    slots[slot] = Tag(visited, fingerprints[place]) | (uint32_t)(place + 1);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode VisitedReserve(Visited *visited, LocalIndex more) {
  const uint64_t count = (uint64_t)(visited->count + more), least_slots = count + count / 3 + 1;

  PetscFunctionBeginUser;
  PetscCheck(least_slots <= most_slots, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "One rank cannot hold more than 3.2 billion surfaces. Run on more ranks.");
  PetscCall(MappedBufferReserve(&visited->fingerprints, count * sizeof(Fingerprint)));
  if (least_slots > visited->slot_count)
    PetscCall(Rebuild(visited, PetscClipInterval(count * 5 / 2, LEAST_SLOTS, most_slots)));
  PetscFunctionReturn(0);
}

LocalIndex VisitedAdd(Visited *visited, Fingerprint fingerprint) {
  Fingerprint *fingerprints = visited->fingerprints.data;
  uint32_t *slots = visited->slots.data;
  const uint32_t tag = Tag(visited, fingerprint);
  uint64_t slot = FindCandidate(visited, HomeSlot(visited, fingerprint), tag);
  for (; slots[slot]; slot = FindCandidate(visited, NextSlot(visited, slot), tag)) {
    const LocalIndex place = (LocalIndex)(slots[slot] & visited->place_mask) - 1;
    if (fingerprints[place].high == fingerprint.high && fingerprints[place].low == fingerprint.low)
      return place;
  }
  slots[slot] = tag | (uint32_t)(visited->count + 1);
  fingerprints[visited->count] = fingerprint;
  return visited->count++;
}

void VisitedFree(Visited *visited) {
  MappedBufferFree(&visited->fingerprints);
  MappedBufferFree(&visited->slots);
  *visited = (Visited){0};
}
