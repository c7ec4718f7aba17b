/* A surface as a list of its open nodes, and its one form up to translation and mirrors. */
#ifndef PHASON_TILING_CANONICAL_OUTLINE_H
#define PHASON_TILING_CANONICAL_OUTLINE_H

#include "partial_stars.h"
#include "torus.h"

typedef struct {
  Site site;
  const PartialStar *partial;
  LinkSet waiting; /* links of the partial star that end above the reach of forcing */
} OpenNode;

typedef struct {
  int count, capacity;
  OpenNode *node;
} Outline;

/* Where a surface's one form lies in an outline. */
typedef struct {
  int origin; /* a lowest node, and the one that the next step closes */
  unsigned mirror;
  Fingerprint fingerprint;
} Frame;

/* Reads nothing of the nodes but their sites, their futures and their waiting links. */
Frame OutlineFrame(const Outline *outline, const Torus *torus, const PartialStars *partials);

void OutlinePortray(const Outline *outline, const Torus *torus, SurfaceFeatures *features);

/* The most bytes that OutlineEncode touches. */
size_t OutlineRoom(int count);

/* Writes the outline as the frame sees it, origin first. Gives the size, or 0 if a node is beyond
 * the encoding's range. One surface may have several encodings. */
size_t OutlineEncode(const Outline *outline, Frame frame, const Torus *torus,
                     const PartialStars *partials, uint8_t *bytes);

/* False if the bytes are no encoding. */
bool OutlineDecode(const uint8_t *bytes, size_t size, const Torus *torus, PartialStars *partials,
                   Outline *outline);

#endif
