#include "expander.h"

#include <stdlib.h>

enum { ORIGIN = 0 };

/* Close-packed spheres of diameter c come to 2.2 in a cube of side b. */
enum { MAX_NODES_PER_CUBE = 3 };

/* Fetching all the descriptions before reading any lets the cache misses overlap. */
bool ExpanderEmit(Expander *expander, int32_t above, SurfaceSink sink, void *context) {
  const Patch *patch = expander->patch;
  const Knowledge *knowledge = patch->state->of;
  OpenNode *outline = expander->outline.node;
  int changed_count = 0, open_count = 0;
  for (int i = 0; i < patch->state->count; i++) {
    outline[i] = (OpenNode){patch->site[i], patch->node[i].partial,
                            knowledge[i].certain & ~knowledge[i].built};
    expander->changed[changed_count] = i;
    changed_count += knowledge[i].certain != 0;
  }
  for (int k = 0; k < changed_count; k++)
    PartialStarPrefetch(expander->partials, PatchLinks(patch, expander->changed[k]));
  Shares added = 0;
  for (int k = 0; k < changed_count; k++) {
    const int i = expander->changed[k];
    outline[i].partial = PartialStarWith(expander->partials, PatchLinks(patch, i));
    added += outline[i].partial->shares - patch->node[i].old_shares;
  }
  for (int i = 0; i < patch->state->count; i++) {
    outline[open_count] = outline[i];
    open_count += PatchIsOpen(patch, i) & (patch->node[i].height > above);
  }
  expander->outline.count = open_count;
  return !open_count || sink(context, &expander->outline, added);
}

/* Decides the origin's links one at a time, so that stars with links in common share the work. */
static bool Branch(Expander *expander, int depth, SurfaceSink sink, void *context) {
  Patch *patch = expander->patch;
  for (LinkSet undecided; (undecided = PatchUndecided(patch, ORIGIN));) {
    const LinkSet link = undecided & -undecided;
    PatchSave(patch, expander->saved[depth]);
    if (PatchAssume(patch, ORIGIN, link, 0)) Branch(expander, depth + 1, sink, context);
    if (patch->failure) return false;
    PatchRestore(patch, expander->saved[depth]);
    if (!PatchAssume(patch, ORIGIN, 0, link)) return !patch->failure;
  }
  return ExpanderEmit(expander, INT32_MIN, sink, context);
}

bool ExpanderExpand(Expander *expander, const uint8_t *surface, size_t size, SurfaceSink sink,
                    void *context) {
  Patch *patch = expander->patch;
  PatchClear(patch);
  if (!OutlineDecode(surface, size, expander->torus, expander->partials, &expander->outline))
    return PatchFail(patch, "it is damaged");
  PatchLoad(patch, &expander->outline);
  return PatchSettle(patch) ? Branch(expander, 0, sink, context) : !patch->failure;
}

static bool CreateParts(Expander *expander, const Base *base, const Kernels *kernels) {
  expander->geometry = GeometryCreate();
  if (!expander->geometry) return false;
  expander->torus = TorusCreate(expander->geometry, base);
  expander->partials = PartialStarsCreate(expander->geometry);
  if (!expander->torus || !expander->partials) return false;
  const double area = GoldenReal(GoldenMultiply(base->side[0], base->side[1])) /
                      GoldenReal(expander->geometry->b_squared);
  expander->patch = PatchCreate(expander->geometry, expander->torus, kernels,
                                (int)(area * (FORCING_HEIGHT + 1) * MAX_NODES_PER_CUBE));
  if (!expander->patch) return false;
  const int capacity = expander->patch->capacity;
  for (int depth = 0; depth < MAX_STAR_LINKS; depth++) {
    expander->saved[depth] = malloc(PatchStateBytes(capacity));
    if (!expander->saved[depth]) return false;
  }
  expander->outline = (Outline){0, capacity, calloc(capacity, sizeof(OpenNode))};
  expander->changed = calloc(capacity + 1, sizeof *expander->changed);
  return expander->outline.node && expander->changed;
}

Expander *ExpanderCreate(const Base *base, const Kernels *kernels) {
  Expander *expander = calloc(1, sizeof *expander);
  if (expander && CreateParts(expander, base, kernels)) return expander;
  ExpanderDestroy(expander);
  return NULL;
}

void ExpanderDestroy(Expander *expander) {
  if (!expander) return;
  free(expander->changed);
  free(expander->outline.node);
  for (int depth = 0; depth < MAX_STAR_LINKS; depth++) free(expander->saved[depth]);
  PatchDestroy(expander->patch);
  PartialStarsDestroy(expander->partials);
  free(expander->torus);
  free(expander->geometry);
  free(expander);
}
