/* A partial star is a set of links to which the stars that contain it add nothing in common. It is
 * all that a surface knows of a node. */
#ifndef PHASON_TILING_CANONICAL_PARTIAL_STARS_H
#define PHASON_TILING_CANONICAL_PARTIAL_STARS_H

#include "../mix.h"
#include "kernels.h"

enum { CELL_TYPES = 4, SHARE_BITS = 16 };

/* Counts corners, in one field of SHARE_BITS for each of A, B, C and D. */
typedef uint64_t Shares;

typedef struct {
  LinkSet links;
  Shares shares; /* of each type, the fewest that any of its stars has */
  /* For each mirror image, a hash of the links and shares that its stars would still add. Partial
   * stars that differ only below the surface have the same future. */
  uint64_t future[MIRRORS];
  uint32_t number[MIRRORS]; /* of each mirror image, among all partial stars */
  LinkSet possible;         /* in at least one of its stars */
  int star_count;
  LinkSet star[]; /* filled up to a whole block */
} PartialStar;

/* A search meets few of them, so each is described when it is first needed. That keeps the common
 * ones close together, and in the processor's cache. */
typedef struct {
  const Geometry *geometry;
  int mirror_link[MIRRORS][MAX_LINKS];
  Shares star_shares[MAX_STARS];
  uint32_t count;
  LinkSet *links;      /* by number, ascending */
  uint64_t *words;     /* holds the descriptions */
  uint32_t words_used; /* starts at 1, so that offset 0 means none */
  uint32_t *by_number; /* offsets into words */
  uint32_t *by_links;  /* the same offsets, hashed */
  int hash_bits;
  uint32_t described;
} PartialStars;

/* Gives NULL if there is no memory. */
PartialStars *PartialStarsCreate(const Geometry *geometry);

/* Accepts NULL. */
void PartialStarsDestroy(PartialStars *partials);

const PartialStar *PartialStarDescribe(PartialStars *partials, uint32_t number);

/* `links` must be those of a partial star. */
uint32_t PartialStarNumber(const PartialStars *partials, LinkSet links);

static inline const PartialStar *PartialStarAt(const PartialStars *partials, uint32_t offset) {
  return (const PartialStar *)(partials->words + offset);
}

static inline const PartialStar *PartialStarNumbered(PartialStars *partials, uint32_t number) {
  const uint32_t offset = partials->by_number[number];
  return offset ? PartialStarAt(partials, offset) : PartialStarDescribe(partials, number);
}

static inline uint32_t PartialStarSlot(const PartialStars *partials, LinkSet links) {
  return (uint32_t)((links ^ links >> 25) * MIX_STRIDE >> (64 - partials->hash_bits));
}

static inline void PartialStarPrefetch(const PartialStars *partials, LinkSet links) {
  __builtin_prefetch(partials->words + partials->by_links[PartialStarSlot(partials, links)]);
}

/* `links` must be those of a partial star. */
static inline const PartialStar *PartialStarWith(PartialStars *partials, LinkSet links) {
  const uint32_t last = (1U << partials->hash_bits) - 1;
  for (uint32_t slot = PartialStarSlot(partials, links); partials->by_links[slot];
       slot = (slot + 1) & last) {
    const PartialStar *partial = PartialStarAt(partials, partials->by_links[slot]);
    if (partial->links == links) return partial;
  }
  return PartialStarDescribe(partials, PartialStarNumber(partials, links));
}

LinkSet LinksMirror(const PartialStars *partials, LinkSet links, unsigned mirror);

/* How many shares make one cell of a type. */
int SharesPerCell(int type);

Shares StarShares(const Geometry *geometry, const Star *star);

static inline unsigned SharesOfType(Shares shares, int type) {
  return (uint16_t)(shares >> SHARE_BITS * type);
}

#endif
