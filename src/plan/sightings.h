/* The surfaces that a survey has found, and who found each one when. */
#ifndef PHASON_PLAN_SIGHTINGS_H
#define PHASON_PLAN_SIGHTINGS_H

#include "phason/base/mapped_buffer.h"
#include "phason/tiling/tiling.h"

typedef struct {
  Fingerprint fingerprint;
  uint32_t round; /* from 1; 0 marks a free slot */
  int32_t walker;
} Sighting;

/* An open-addressed table. Starts as {0}. */
typedef struct {
  MappedBuffer slots;
  size_t slot_count;
  int64_t count;
} Sightings;

/* Records the sighting if its surface is new, and sets *earlier to NULL. Otherwise *earlier is the
 * surface's first sighting, until the next call. */
PetscErrorCode SightingsAdd(Sightings *sightings, Sighting sighting, Sighting **earlier);

#endif
