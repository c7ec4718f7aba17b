/* The first surfaces that a breadth-first search of a tiling meets. */
#ifndef PHASON_TESTS_SURFACE_SAMPLE_H
#define PHASON_TESTS_SURFACE_SAMPLE_H

#include "phason/tiling/tiling.h"

typedef struct {
  Fingerprint fingerprint;
  size_t size;
  uint8_t *bytes;
} KeptSurface;

typedef struct {
  int count;
  KeptSurface *surface;
} SurfaceSample;

/* These end the program if the tiling fails or there is no memory. */
SurfaceSample SurfaceSampleCollect(Tiling *tiling, int most);
KeptSurface SurfaceKeep(const Successor *successor);

void SurfaceSampleFree(SurfaceSample *sample);

#endif
