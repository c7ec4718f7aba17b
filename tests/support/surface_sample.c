#include "support/surface_sample.h"

#include <stdlib.h>
#include <string.h>

KeptSurface SurfaceKeep(const Successor *successor) {
  const KeptSurface kept = {successor->fingerprint, successor->surface_bytes,
                            malloc(successor->surface_bytes)};
  if (!kept.bytes) abort();
  memcpy(kept.bytes, successor->surface, kept.size);
  return kept;
}

static void KeepIfNew(SurfaceSample *sample, int most, const Successor *successor) {
  for (int i = 0; i < sample->count; i++)
    if (sample->surface[i].fingerprint.low == successor->fingerprint.low) return;
  if (sample->count < most) sample->surface[sample->count++] = SurfaceKeep(successor);
}

SurfaceSample SurfaceSampleCollect(Tiling *tiling, int most) {
  SurfaceSample sample = {0, calloc(most, sizeof(KeptSurface))};
  const Successor *found = NULL;
  if (!sample.surface) abort();
  for (int seed = 0; seed < tiling->shape.seeds && sample.count < most / 8; seed++) {
    if (TilingFirst(tiling, seed, &found) != TILING_OK) abort();
    if (found) KeepIfNew(&sample, most, found);
  }
  for (int next = 0; next < sample.count && sample.count < most; next++) {
    const KeptSurface *surface = &sample.surface[next];
    int count = 0;
    if (TilingExpand(tiling, surface->bytes, surface->size, &found, &count) != TILING_OK) abort();
    for (int i = 0; i < count; i++) KeepIfNew(&sample, most, &found[i]);
  }
  return sample;
}

void SurfaceSampleFree(SurfaceSample *sample) {
  for (int i = 0; i < sample->count; i++) free(sample->surface[i].bytes);
  free(sample->surface);
}
