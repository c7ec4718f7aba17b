/* Which mirror images of a component a field tells apart. */
#ifndef PHASON_TRANSFER_UNFOLDING_H
#define PHASON_TRANSFER_UNFOLDING_H

#include "chain.h"
#include "phason/solver/solution.h"

/* Each row of a chain becomes one row of the matrix for each frame that the field distinguishes. */
typedef struct {
  int copies;
  unsigned frame[MIRROR_COUNT]; /* of each copy */
  int copy_of[MIRROR_COUNT];    /* for each frame that a walk can reach */
  unsigned unbroken;            /* bit i: a remaining mirror reverses axis i, so its strain is 0 */
} Unfolding;

/* The mirrored axes along which there is a field. */
unsigned UnfoldingAxes(const TilingShape *shape, const Field *field);

/* Unfolds, along `axes`, the image of a component that the mirror `image` makes. */
Unfolding UnfoldingMake(unsigned cycle_mirrors, unsigned axes, unsigned image);

/* Whether `image` is the first of the images that a field along `axes` cannot tell apart. */
PetscBool UnfoldingIsNewImage(unsigned cycle_mirrors, unsigned axes, unsigned image);

#endif
