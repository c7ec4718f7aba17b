#include "sightings.h"

enum { FIRST_SLOT_COUNT = 1024 };

/* The fingerprint's slot, or the free one where it belongs. */
static Sighting *FindSlot(const Sightings *sightings, Fingerprint fingerprint) {
  Sighting *slots = sightings->slots.data;
  for (size_t at = fingerprint.low;; at++) {
    Sighting *slot = &slots[at & (sightings->slot_count - 1)];
    if (!slot->round || !memcmp(&slot->fingerprint, &fingerprint, sizeof fingerprint)) return slot;
  }
}

static PetscErrorCode Grow(Sightings *sightings) {
  Sightings larger = {.slot_count = PetscMax(2 * sightings->slot_count, FIRST_SLOT_COUNT),
                      .count = sightings->count};
  const Sighting *slots = sightings->slots.data;
  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&larger.slots, larger.slot_count * sizeof(Sighting)));
  for (size_t i = 0; i < sightings->slot_count; i++)
    if (slots[i].round) *FindSlot(&larger, slots[i].fingerprint) = slots[i];
  MappedBufferFree(&sightings->slots);
  *sightings = larger;
  PetscFunctionReturn(0);
}

PetscErrorCode SightingsAdd(Sightings *sightings, Sighting sighting, Sighting **earlier) {
  PetscFunctionBeginHot;
  if ((size_t)sightings->count >= sightings->slot_count / 8 * 7) PetscCall(Grow(sightings));
  Sighting *slot = FindSlot(sightings, sighting.fingerprint);
  *earlier = slot->round ? slot : NULL;
  if (*earlier) PetscFunctionReturn(0);
  *slot = sighting;
  sightings->count++;
  PetscFunctionReturn(0);
}
