/* Finds first surfaces, and the successors of a surface, for the canonical cells on one base. */
#ifndef PHASON_TILING_CANONICAL_EXPANDER_H
#define PHASON_TILING_CANONICAL_EXPANDER_H

#include "outline.h"
#include "patch.h"

/* Receives each surface found, with the shares of cells added on the way to it. The patch then
 * holds the nodes that led there. Gives false, through PatchFail, to stop. */
typedef bool (*SurfaceSink)(void *context, const Outline *outline, Shares added);

typedef struct {
  Geometry *geometry;
  Torus *torus;
  PartialStars *partials;
  Patch *patch;
  Outline outline;
  int *changed; /* the nodes that have gained a link */
  /* Each level of a step's recursion gives the origin one more link. */
  PatchState *saved[MAX_STAR_LINKS];
} Expander;

/* Gives NULL if there is no memory. */
Expander *ExpanderCreate(const Base *base, const Kernels *kernels);

/* Accepts NULL. */
void ExpanderDestroy(Expander *expander);

/* Gives the sink one successor for each star with which the surface's origin can close. False on a
 * failure, which the patch names. */
bool ExpanderExpand(Expander *expander, const uint8_t *surface, size_t size, SurfaceSink sink,
                    void *context);

/* Gives the sink at most one surface, the top of a random slab. False on a failure. */
bool ExpanderSeed(Expander *expander, int seed, SurfaceSink sink, void *context);

/* Gives the sink the open nodes of the patch that lie above a height. */
bool ExpanderEmit(Expander *expander, int32_t above, SurfaceSink sink, void *context);

#endif
