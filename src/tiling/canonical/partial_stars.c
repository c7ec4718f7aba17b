#include "partial_stars.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_PARTIAL_STARS = 1 << 18, FIRST_HASH_BITS = 10, LAST_HASH_BITS = 19 };

/* A lone B has four base corners and an apex, and two B have the six apex-like corners of an
 * octahedron. Both come to six shares a B if an apex is worth two. */
int SharesPerCell(int type) { return type == CELL_A || type == CELL_C ? 4 : 6; }

Shares StarShares(const Geometry *geometry, const Star *star) {
  Shares shares = 0;
  for (int i = 0; i < star->corner_count; i++) {
    const CellKind kind = geometry->corner[star->corner[i]].kind;
    shares +=
        kind == CELL_OCTAHEDRON ? (Shares)2 << SHARE_BITS * CELL_B : (Shares)1 << SHARE_BITS * kind;
  }
  return shares;
}

static Shares FewerShares(Shares a, Shares b) {
  Shares fewer = 0;
  for (int type = 0; type < CELL_TYPES; type++) {
    const Shares of_a = SharesOfType(a, type), of_b = SharesOfType(b, type);
    fewer |= (of_a < of_b ? of_a : of_b) << SHARE_BITS * type;
  }
  return fewer;
}

LinkSet LinksMirror(const PartialStars *partials, LinkSet links, unsigned mirror) {
  LinkSet image = 0;
  for (; links; links &= links - 1)
    image |= LinkBit(partials->mirror_link[mirror][LinkFirst(links)]);
  return image;
}

static uint32_t DescriptionWords(int star_count) {
  return (uint32_t)(sizeof(PartialStar) / sizeof(uint64_t)) + WholeBlocks(star_count);
}

/* Lists, in ascending order, the partial stars that have `links` and otherwise only some of
 * `undecided`. `stars` are those that have `links`, with room after them for the recursion. */
static void Enumerate(PartialStars *partials, LinkSet *stars, int count, LinkSet links,
                      LinkSet undecided) {
  if (partials->count == MAX_PARTIAL_STARS) return;
  partials->links[partials->count++] = links;
  partials->words_used += DescriptionWords(count);
  LinkSet *fewer = stars + count, lower = 0;
  for (; undecided; undecided &= undecided - 1) {
    const LinkSet link = undecided & -undecided;
    int kept = 0;
    for (int i = 0; i < count; i++) {
      fewer[kept] = stars[i];
      kept += (stars[i] & link) != 0;
    }
    CommonLinks common = {~(LinkSet)0, 0};
    for (int i = 0; i < kept; i++)
      common = (CommonLinks){common.all & fewer[i], common.any | fewer[i]};
    if (!(common.all & ~(links | link | lower)))
      Enumerate(partials, fewer, kept, common.all, lower & common.any & ~common.all);
    lower |= link;
  }
}

uint32_t PartialStarNumber(const PartialStars *partials, LinkSet links) {
  uint32_t low = 0;
  for (uint32_t span = partials->count; span > 1; span -= span / 2)
    if (partials->links[low + span / 2] <= links) low += span / 2;
  return low;
}

static void HashFutures(const PartialStars *partials, PartialStar *partial, const Shares *shares) {
  for (unsigned mirror = 0; mirror < MIRRORS; mirror++) {
    partial->number[mirror] =
        PartialStarNumber(partials, LinksMirror(partials, partial->links, mirror));
    for (int i = 0; i < partial->star_count; i++) {
      const LinkSet added = LinksMirror(partials, partial->star[i] & ~partial->links, mirror);
      partial->future[mirror] += Mix(Mix(added + MIX_STRIDE) + shares[i] - partial->shares);
    }
  }
}

static void Index(PartialStars *partials, uint32_t offset) {
  uint32_t slot = PartialStarSlot(partials, PartialStarAt(partials, offset)->links);
  while (partials->by_links[slot]) slot = (slot + 1) & ((1U << partials->hash_bits) - 1);
  partials->by_links[slot] = offset;
}

/* The table has room for all, but uses no more of it than keeps look-ups short. */
static void WidenIndex(PartialStars *partials) {
  partials->hash_bits++;
  memset(partials->by_links, 0, sizeof *partials->by_links << partials->hash_bits);
  for (uint32_t offset = 1; offset < partials->words_used;
       offset += DescriptionWords(PartialStarAt(partials, offset)->star_count))
    Index(partials, offset);
}

const PartialStar *PartialStarDescribe(PartialStars *partials, uint32_t number) {
  const Geometry *geometry = partials->geometry;
  if (4 * ++partials->described >> partials->hash_bits && partials->hash_bits < LAST_HASH_BITS)
    WidenIndex(partials);
  PartialStar *partial = (PartialStar *)(partials->words + partials->words_used);
  *partial = (PartialStar){.links = partials->links[number], .shares = ~(Shares)0};
  Shares shares[MAX_STARS] = {0};
  for (int i = 0; i < geometry->star_count; i++) {
    if (partial->links & ~geometry->star[i].links) continue;
    shares[partial->star_count] = partials->star_shares[i];
    partial->star[partial->star_count++] = geometry->star[i].links;
    partial->possible |= geometry->star[i].links;
    partial->shares = FewerShares(partial->shares, partials->star_shares[i]);
  }
  FillLastBlock(partial->star, partial->star_count);
  HashFutures(partials, partial, shares);
  partials->by_number[number] = partials->words_used;
  Index(partials, partials->words_used);
  partials->words_used += DescriptionWords(partial->star_count);
  return partial;
}

/* Reserves room to describe them all. What is never touched takes no memory. */
static bool NumberPartialStars(PartialStars *partials) {
  const Geometry *geometry = partials->geometry;
  LinkSet *stars = malloc(sizeof *stars * MAX_STARS * (MAX_STAR_LINKS + 2));
  if (!stars) return false;
  for (int i = 0; i < geometry->star_count; i++) {
    stars[i] = geometry->star[i].links;
    partials->star_shares[i] = StarShares(geometry, &geometry->star[i]);
  }
  partials->words_used = 1;
  Enumerate(partials, stars, geometry->star_count, 0, LinkBit(geometry->link_count) - 1);
  free(stars);
  partials->words = malloc((partials->words_used + STAR_BLOCK) * sizeof *partials->words);
  partials->words_used = 1;
  return partials->words && partials->count < MAX_PARTIAL_STARS;
}

PartialStars *PartialStarsCreate(const Geometry *geometry) {
  PartialStars *partials = calloc(1, sizeof *partials);
  if (!partials) return NULL;
  partials->geometry = geometry;
  for (unsigned mirror = 0; mirror < MIRRORS; mirror++)
    for (int link = 0; link < geometry->link_count; link++)
      partials->mirror_link[mirror][link] =
          LinkFind(geometry, PointMirror(geometry->link[link], mirror));
  partials->links = malloc(MAX_PARTIAL_STARS * sizeof *partials->links);
  partials->by_number = calloc(MAX_PARTIAL_STARS, sizeof *partials->by_number);
  partials->by_links = calloc(1 << LAST_HASH_BITS, sizeof *partials->by_links);
  partials->hash_bits = FIRST_HASH_BITS;
  if (partials->links && partials->by_number && partials->by_links && NumberPartialStars(partials))
    return partials;
  PartialStarsDestroy(partials);
  return NULL;
}

void PartialStarsDestroy(PartialStars *partials) {
  if (!partials) return;
  free(partials->words);
  free(partials->by_links);
  free(partials->by_number);
  free(partials->links);
  free(partials);
}
