#include "support/synthetic_tiling.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { LEAST_BYTES = 100, MOST_BYTES = 300, LEAK_BLOCKS = 3 };
enum { DRAW_DEGREE, DRAW_FRAME, DRAW_HIGH, DRAW_LOW, DRAW_FIRST, DRAW_EDGE };

typedef struct {
  Tiling tiling;
  SyntheticSpec spec;
  SyntheticEdge edges[SYNTHETIC_MAX_EDGES];
  Successor successors[SYNTHETIC_MAX_EDGES];
  uint8_t surfaces[SYNTHETIC_MAX_EDGES][MOST_BYTES];
  uint64_t waste;
} Synthetic;

static uint64_t Draw(const SyntheticSpec *spec, int64_t subject, int purpose) {
  const int64_t words[] = {subject, purpose};
  return XXH3_64bits_withSeed(words, sizeof words, spec->seed);
}

/* Pairs of surfaces share `high`, as a few must in a graph of 10^10. */
Fingerprint SyntheticFingerprint(const SyntheticSpec *spec, int64_t surface) {
  return (Fingerprint){Draw(spec, surface % 64 == 1 ? surface - 1 : surface, DRAW_HIGH),
                       Draw(spec, surface, DRAW_LOW)};
}

int64_t SyntheticFirst(const SyntheticSpec *spec, int seed) {
  return seed % 3 ? (int64_t)(Draw(spec, seed, DRAW_FIRST) % (uint64_t)spec->surfaces) : -1;
}

static int64_t ChooseTarget(const SyntheticSpec *spec, int64_t surface, uint64_t draw) {
  const int64_t size = spec->surfaces / spec->blocks, start = surface - surface % size;
  const int64_t choice = (int64_t)(draw / 1000);
  int64_t target = start + choice % size;
  if (spec->reach) target = start + (surface + 1 + choice % spec->reach) % size;
  if ((int)(draw % 1000) < spec->leaks_per_thousand)
    target = start + size + choice % (LEAK_BLOCKS * size);
  return target < spec->surfaces ? target : surface;
}

int SyntheticEdges(const SyntheticSpec *spec, int64_t surface,
                   SyntheticEdge edges[SYNTHETIC_MAX_EDGES]) {
  static const int degrees[20] = {0, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 5};
  const int count = degrees[Draw(spec, surface, DRAW_DEGREE) % 20];
  const uint64_t allowed = (uint64_t)(surface / (spec->surfaces / spec->blocks));
  for (int i = 0; i < count; i++) {
    const uint64_t extra = Draw(spec, surface, DRAW_EDGE + 2 * i + 1);
    SyntheticEdge *edge = &edges[i];
    edge->target = ChooseTarget(spec, surface, Draw(spec, surface, DRAW_EDGE + 2 * i));
    /* The frames cancel around a cycle, and leave only what the block allows. */
    edge->mirror = (Draw(spec, surface, DRAW_FRAME) ^ Draw(spec, edge->target, DRAW_FRAME) ^
                    (extra & allowed)) &
                   7;
    edge->step[0] = (uint8_t)edge->mirror;
    for (int byte = 1; byte < SYNTHETIC_STEP_BYTES; byte++)
      edge->step[byte] = (uint8_t)(extra >> 5 * byte);
  }
  return count;
}

static size_t Encode(int64_t surface, uint8_t *bytes) {
  const size_t length = LEAST_BYTES + (size_t)surface % (MOST_BYTES - LEAST_BYTES);
  memset(bytes, (uint8_t)surface, length);
  memcpy(bytes, &surface, sizeof surface);
  return length;
}

static void SetSuccessor(Synthetic *self, int place, int64_t surface) {
  self->successors[place] =
      (Successor){SyntheticFingerprint(&self->spec, surface), self->surfaces[place],
                  Encode(surface, self->surfaces[place]), self->edges[place].step};
}

static TilingStatus First(Tiling *tiling, int seed, const Successor **found) {
  Synthetic *self = (Synthetic *)tiling;
  const int64_t surface = SyntheticFirst(&self->spec, seed);
  if (surface >= 0) SetSuccessor(self, 0, surface);
  *found = surface >= 0 ? self->successors : NULL;
  return TILING_OK;
}

static TilingStatus Expand(Tiling *tiling, const uint8_t *bytes, size_t length,
                           const Successor **successors, int *count) {
  Synthetic *self = (Synthetic *)tiling;
  uint8_t expected[MOST_BYTES];
  int64_t surface;
  memcpy(&surface, bytes, sizeof surface);
  if (Encode(surface, expected) != length || memcmp(expected, bytes, length) != 0 ||
      (surface && surface == self->spec.failing_surface)) {
    (void)snprintf(tiling->message, sizeof tiling->message,
                   "Surface %" PRId64 " cannot be expanded.", surface);
    return TILING_FAILED;
  }
  for (int i = 0; i < self->spec.work; i++)
    self->waste = Draw(&self->spec, (int64_t)self->waste, i);
  *count = SyntheticEdges(&self->spec, surface, self->edges);
  for (int i = 0; i < *count; i++) SetSuccessor(self, i, self->edges[i].target);
  *successors = self->successors;
  return TILING_OK;
}

static void ReadStep(const Tiling *tiling, const uint8_t *bytes, Step *step) {
  (void)tiling;
  *step = (Step){.mirror = bytes[0], .tiles = {1 + bytes[1] % 3}};
  step->rise = step->tiles[0];
  for (int axis = 0; axis < TILING_MAX_AXES; axis++)
    step->shift[axis] = bytes[2 + axis] / 255.0 - 0.5;
}

/* The interface fixes the signature. NOLINTNEXTLINE(readability-non-const-parameter) */
static int Figures(const Tiling *tiling, const double *tile_density, Figure *figures) {
  (void)tiling, (void)tile_density, (void)figures;
  return 0;
}

void SyntheticTilingDestroy(Tiling *tiling) { free(tiling); }

Tiling *SyntheticTilingCreate(SyntheticSpec spec) {
  static const TilingMethods methods = {
      First, Expand, ReadStep, Figures, SyntheticTilingDestroy, .features = NULL};
  Synthetic *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  self->spec = spec;
  self->tiling.methods = &methods;
  TilingShape *shape = &self->tiling.shape;
  *shape = (TilingShape){.name = "synthetic",
                         .rule = "random-1",
                         .area = 1,
                         .axes = TILING_MAX_AXES,
                         .mirrors = 7,
                         .kinds = 1,
                         .kind_name = {"tile"},
                         .kind_volume = {1},
                         .kind_nodes = {1},
                         .step_bytes = SYNTHETIC_STEP_BYTES,
                         .seeds = spec.seeds};
  (void)snprintf(shape->base, sizeof shape->base, "%" PRId64 "/%" PRIu64, spec.surfaces, spec.seed);
  return &self->tiling;
}
