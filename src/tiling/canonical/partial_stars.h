/* A partial star is a set of links to which the stars that contain it add nothing in common. It is
 * all that a surface knows of a node. */
#ifndef PHASON_CANONICAL_PARTIAL_STARS_H
#define PHASON_CANONICAL_PARTIAL_STARS_H

#include "../mix.h"
#include "kernels.h"

enum { CELL_TYPES = 4, SHARE_BITS = 16, PARTIAL_CACHE_BITS = 16 };

/* Counts corners, in one field of SHARE_BITS for each of A, B, C and D. */
typedef uint64_t Shares;

typedef struct {
  LinkSet links;
  LinkSet possible; /* in at least one of its stars */
  Shares shares;    /* of each type, the fewest that any of its stars has */
  int star_count, padded_count;
  uint32_t number[MIRRORS]; /* of each mirror image, among all partial stars */
  /* For each mirror image, a hash of the links and shares that its stars would still add. Partial
   * stars that differ only below the surface have the same future. */
  uint64_t future[MIRRORS];
  LinkSet star[]; /* the last is repeated up to a whole block */
} PartialStar;

typedef struct {
  LinkSet links;
  const PartialStar *partial;
} CachedPartial;

/* A search meets few of them, so each is described when it is first needed. */
typedef struct {
  const Geometry *geometry;
  const Kernels *kernels;
  int mirror_link[MIRRORS][MAX_LINKS];
  int padded_star_count;
  LinkSet star[MAX_STARS];
  uint32_t count;
  LinkSet *links; /* by number, ascending */
  PartialStar **described;
  PartialStar *impossible; /* has no stars */
  CachedPartial cache[1 << PARTIAL_CACHE_BITS];
} PartialStars;

/* Gives NULL if there is no memory. */
PartialStars *PartialStarsCreate(const Geometry *geometry, const Kernels *kernels);

/* Accepts NULL. */
void PartialStarsDestroy(PartialStars *partials);

/* These three give NULL only if there is no memory. */
const PartialStar *PartialStarDescribe(PartialStars *partials, uint32_t number);
const PartialStar *PartialStarSearch(PartialStars *partials, LinkSet links);

/* The least partial star that has these links, or `impossible`. */
static inline const PartialStar *PartialStarWith(PartialStars *partials, LinkSet links) {
  CachedPartial *cached = &partials->cache[links * MIX_STRIDE >> (64 - PARTIAL_CACHE_BITS)];
  if (cached->links != links || !cached->partial)
    *cached = (CachedPartial){links, PartialStarSearch(partials, links)};
  return cached->partial;
}

LinkSet LinksMirror(const PartialStars *partials, LinkSet links, unsigned mirror);

/* How many shares make one cell of a type. */
int SharesPerCell(int type);

Shares StarShares(const Geometry *geometry, const Star *star);

static inline unsigned SharesOfType(Shares shares, int type) {
  return (uint16_t)(shares >> SHARE_BITS * type);
}

#endif
