/* A front's one form up to translation: its fingerprint, and its bytes. */
#ifndef PHASON_TILING_GENERAL_SURFACE_H
#define PHASON_TILING_GENERAL_SURFACE_H

#include "front.h"

/* Writing may touch this many bytes past the end. */
enum { SURFACE_SLACK = 8 };

/* Added to a point, this makes each count a byte below 128. */
#define SURFACE_BIAS UINT64_C(0x4040404040404040)

/* Each face is its anchor's counts, and then a code of its type and its choices. */
size_t SurfaceFaceBytes(const Kit *kit);

/* Writes the faces as seen from the lowest anchor, which it gives. False if one is out of reach. */
bool SurfaceWrite(const Kit *kit, const Front *front, uint8_t *bytes, Fingerprint *fingerprint,
                  Packed *origin);

/* False if the bytes are no surface. */
bool SurfaceRead(const Kit *kit, const uint8_t *bytes, size_t size, Front *front);

/* The face at the origin on which the next step branches. */
int SurfacePivot(const Front *front);

void SurfacePortray(const Kit *kit, const Front *front, SurfaceFeatures *features);

#endif
