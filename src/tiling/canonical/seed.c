/* First surfaces, from a random depth-first search that closes every node within b/2 of z = 0. No
 * link spans that slab, so the open nodes above it are a surface. */
#include <stdlib.h>
#include <string.h>

#include "expander.h"

/* A bad early choice is rarely undone, so short attempts do better than a long one. */
enum { CHOICES_PER_ATTEMPT = 300 };

/* Blind attempts reach the most components. On a wide or strongly strained base they rarely close,
 * so guided ones follow. */
enum { BLIND_ATTEMPTS = 40, GUIDED_ATTEMPTS = 20 };

typedef struct {
  Patch *patch;
  int32_t half_thickness;
  uint64_t random;
  int choices_left;
  int guided_axes; /* 0 for a blind attempt */
  uint64_t noise;  /* in percent of a star's roughness */
} Slab;

/* The stars that a node can still have. `stars` may be NULL. */
static int ListStars(const Patch *patch, int index, LinkSet *stars) {
  const Node *node = &patch->node[index];
  const Knowledge *knowledge = &patch->state->of[index];
  int count = 0;
  for (int i = 0; i < node->stars.count; i++) {
    const LinkSet star = node->stars.star[i];
    if (star & ~knowledge->possible || knowledge->certain & ~star) continue;
    if (stars) stars[count] = star;
    count++;
  }
  return count;
}

/* The open node of the slab with the fewest stars, which shows a contradiction soonest. */
static int TightestNode(const Slab *slab, int *fewest) {
  int tightest = -1;
  *fewest = MAX_STARS;
  for (int i = 0; i<slab->patch->state->count && * fewest> 2; i++) {
    if (!PatchIsOpen(slab->patch, i) || abs(slab->patch->node[i].height) > slab->half_thickness)
      continue;
    const int count = ListStars(slab->patch, i, NULL);
    if (count >= *fewest) continue;
    *fewest = count;
    tightest = i;
  }
  return tightest;
}

/* The mean square distance in perp space, on an integer scale, between the nodes that a star would
 * link to and a plane with the base's strain through the first node. */
static uint64_t Roughness(const Slab *slab, int node, LinkSet star) {
  const Patch *patch = slab->patch;
  uint64_t sum = 0;
  for (LinkSet rest = star; rest; rest &= rest - 1)
    for (int i = 0; i < slab->guided_axes; i++) {
      const Axis *axis = &patch->torus->axis[i];
      const Coordinate end = patch->site[node].at[i] + patch->link[LinkFirst(rest)].at[i];
      const int64_t distance = (int64_t)axis->place[end].perp * (1 << 24) / axis->perp_unit;
      sum += distance * distance;
    }
  return sum / LinkCount(star);
}

static int PickStar(Slab *slab, int node, const LinkSet *stars, int count) {
  if (!slab->guided_axes) return (int)(MixNext(&slab->random) % count);
  uint64_t least = UINT64_MAX;
  int pick = 0;
  for (int i = 0; i < count; i++) {
    const uint64_t rating =
        Roughness(slab, node, stars[i]) * (100 + MixNext(&slab->random) % slab->noise);
    if (rating >= least) continue;
    least = rating;
    pick = i;
  }
  return pick;
}

static bool Fill(Slab *slab) {
  Patch *patch = slab->patch;
  int count = 0;
  const int node = TightestNode(slab, &count);
  if (node < 0) return true;
  LinkSet *stars = calloc(count + 1, sizeof *stars);
  PatchState *saved = malloc(PatchStateBytes(patch->state->count));
  bool filled = false;
  if (stars && saved) {
    ListStars(patch, node, stars);
    PatchSave(patch, saved);
  } else {
    PatchFail(patch, PATCH_NO_MEMORY);
  }
  for (; stars && saved && count && !filled && !patch->failure && slab->choices_left > 0; count--) {
    const int pick = PickStar(slab, node, stars, count);
    slab->choices_left--;
    PatchRestore(patch, saved);
    filled = PatchAssume(patch, node, stars[pick], 0) && Fill(slab);
    stars[pick] = stars[count - 1];
  }
  free(stars);
  free(saved);
  return filled;
}

bool ExpanderSeed(Expander *expander, int seed, SurfaceSink sink, void *context) {
  Patch *patch = expander->patch;
  Slab slab = {patch, expander->torus->b_height / 2, Mix(seed), .noise = 1};
  for (int attempt = 0; attempt < BLIND_ATTEMPTS + GUIDED_ATTEMPTS; attempt++) {
    slab.guided_axes = attempt < BLIND_ATTEMPTS ? 0 : 2 + (attempt + seed) % 2;
    slab.noise = 25 << attempt / 2 % 4;
    PatchClear(patch);
    patch->top = slab.half_thickness + expander->torus->b_height;
    patch->bottom = -patch->top;
    patch->floor = INT32_MIN;
    slab.choices_left = CHOICES_PER_ATTEMPT;
    if (PatchAddNew(patch, (Site){{0, 0, 0}}) && PatchSettle(patch) && Fill(&slab))
      return ExpanderEmit(expander, 0, sink, context);
    if (patch->failure && !strcmp(patch->failure, PATCH_NO_MEMORY)) return false;
  }
  return true;
}
