#include "partial_stars.h"

#include <stdlib.h>

enum { MAX_PARTIAL_STARS = 1 << 18 };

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

static int Padded(int count) { return (count + STAR_BLOCK - 1) / STAR_BLOCK * STAR_BLOCK; }

static int PadStars(LinkSet *stars, int count) {
  for (int i = count; i < Padded(count); i++) stars[i] = stars[count - 1];
  return Padded(count);
}

/* Lists, in ascending order, the partial stars that have `links` and otherwise only some of
 * `undecided`. `stars` are those that have `links`, with room after them for the recursion. */
static void Enumerate(PartialStars *partials, LinkSet *stars, int count, LinkSet links,
                      LinkSet undecided) {
  if (partials->count == MAX_PARTIAL_STARS) return;
  partials->links[partials->count++] = links;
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

static uint32_t NumberOf(const PartialStars *partials, LinkSet links) {
  uint32_t low = 0;
  for (uint32_t span = partials->count; span > 1; span -= span / 2)
    if (partials->links[low + span / 2] <= links) low += span / 2;
  return low;
}

static void HashFutures(const PartialStars *partials, PartialStar *partial, const Shares *shares) {
  for (unsigned mirror = 0; mirror < MIRRORS; mirror++) {
    partial->number[mirror] = NumberOf(partials, LinksMirror(partials, partial->links, mirror));
    for (int i = 0; i < partial->star_count; i++) {
      const LinkSet added = LinksMirror(partials, partial->star[i] & ~partial->links, mirror);
      partial->future[mirror] += Mix(Mix(added + MIX_STRIDE) + shares[i] - partial->shares);
    }
  }
}

const PartialStar *PartialStarDescribe(PartialStars *partials, uint32_t number) {
  if (partials->described[number]) return partials->described[number];
  const Geometry *geometry = partials->geometry;
  const LinkSet links = partials->links[number];
  int member[MAX_STARS], count = 0;
  for (int i = 0; i < geometry->star_count; i++)
    if ((partials->star[i] & links) == links) member[count++] = i;
  PartialStar *partial = calloc(1, sizeof *partial + Padded(count) * sizeof(LinkSet));
  if (!partial) return NULL;
  *partial = (PartialStar){.links = links, .shares = ~(Shares)0, .star_count = count};
  Shares shares[MAX_STARS];
  for (int i = 0; i < count; i++) {
    partial->star[i] = partials->star[member[i]];
    partial->possible |= partial->star[i];
    shares[i] = StarShares(geometry, &geometry->star[member[i]]);
    partial->shares = FewerShares(partial->shares, shares[i]);
  }
  partial->padded_count = PadStars(partial->star, count);
  HashFutures(partials, partial, shares);
  return partials->described[number] = partial;
}

const PartialStar *PartialStarSearch(PartialStars *partials, LinkSet links) {
  const CommonLinks common =
      partials->kernels->sift(partials->star, partials->padded_star_count, links, links);
  if (!common.any) return partials->impossible;
  return PartialStarDescribe(partials, NumberOf(partials, common.all));
}

static bool NumberPartialStars(PartialStars *partials) {
  const Geometry *geometry = partials->geometry;
  LinkSet *stars = malloc(sizeof *stars * MAX_STARS * (MAX_STAR_LINKS + 2));
  if (!stars) return false;
  for (int i = 0; i < geometry->star_count; i++)
    stars[i] = partials->star[i] = geometry->star[i].links;
  partials->padded_star_count = PadStars(partials->star, geometry->star_count);
  Enumerate(partials, stars, geometry->star_count, 0, LinkBit(geometry->link_count) - 1);
  free(stars);
  return partials->count < MAX_PARTIAL_STARS;
}

PartialStars *PartialStarsCreate(const Geometry *geometry, const Kernels *kernels) {
  PartialStars *partials = calloc(1, sizeof *partials);
  if (!partials) return NULL;
  partials->geometry = geometry;
  partials->kernels = kernels;
  for (unsigned mirror = 0; mirror < MIRRORS; mirror++)
    for (int link = 0; link < geometry->link_count; link++)
      partials->mirror_link[mirror][link] =
          LinkFind(geometry, PointMirror(geometry->link[link], mirror));
  partials->links = malloc(MAX_PARTIAL_STARS * sizeof *partials->links);
  partials->described = calloc(MAX_PARTIAL_STARS, sizeof(PartialStar *));
  partials->impossible = calloc(1, sizeof *partials->impossible);
  if (partials->links && partials->described && partials->impossible &&
      NumberPartialStars(partials))
    return partials;
  PartialStarsDestroy(partials);
  return NULL;
}

void PartialStarsDestroy(PartialStars *partials) {
  if (!partials) return;
  for (uint32_t number = 0; number < partials->count; number++) free(partials->described[number]);
  free(partials->described);
  free(partials->impossible);
  free(partials->links);
  free(partials);
}
