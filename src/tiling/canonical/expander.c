#include "expander.h"

#include <stdlib.h>

enum { ORIGIN = 0 };

bool ExpanderEmit(Expander *expander, int32_t above, SurfaceSink sink, void *context) {
  Patch *patch = expander->patch;
  OpenNode *open = expander->outline.node;
  Shares added = 0;
  for (int i = 0; i < patch->state->count; i++) {
    const Node *node = &patch->node[i];
    const Knowledge *knowledge = &patch->state->of[i];
    const PartialStar *partial =
        PartialStarWith(expander->partials, node->old | knowledge->certain);
    if (!partial) return PatchFail(patch, PATCH_NO_MEMORY);
    added += partial->shares - node->old_shares;
    *open = (OpenNode){patch->site[i], partial, knowledge->certain & ~knowledge->built};
    open += PatchIsOpen(patch, i) & (node->height > above);
  }
  expander->outline.count = (int)(open - expander->outline.node);
  return !expander->outline.count || sink(context, &expander->outline, added);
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
    return PatchFail(patch, "it is damaged, or " PATCH_NO_MEMORY);
  for (int i = 0; i < expander->outline.count; i++) {
    const OpenNode *node = &expander->outline.node[i];
    if (!PatchAddOld(patch, node->site, node->partial, node->waiting)) return false;
  }
  return PatchSettle(patch) ? Branch(expander, 0, sink, context) : !patch->failure;
}

static bool CreateParts(Expander *expander, const Base *base, const Kernels *kernels) {
  expander->geometry = GeometryCreate();
  if (!expander->geometry) return false;
  expander->torus = TorusCreate(expander->geometry, base);
  expander->partials = PartialStarsCreate(expander->geometry, kernels);
  if (!expander->torus || !expander->partials) return false;
  expander->contacts = ContactsCreate(expander->geometry, expander->torus);
  if (!expander->contacts) return false;
  expander->patch = PatchCreate(expander->torus, expander->contacts, expander->partials);
  if (!expander->patch) return false;
  const int capacity = expander->patch->capacity;
  for (int depth = 0; depth < MAX_STAR_LINKS; depth++) {
    expander->saved[depth] = malloc(PatchStateBytes(capacity));
    if (!expander->saved[depth]) return false;
  }
  expander->outline = (Outline){0, capacity, calloc(capacity, sizeof(OpenNode))};
  return expander->outline.node != NULL;
}

Expander *ExpanderCreate(const Base *base, const Kernels *kernels) {
  Expander *expander = calloc(1, sizeof *expander);
  if (expander && CreateParts(expander, base, kernels)) return expander;
  ExpanderDestroy(expander);
  return NULL;
}

void ExpanderDestroy(Expander *expander) {
  if (!expander) return;
  free(expander->outline.node);
  for (int depth = 0; depth < MAX_STAR_LINKS; depth++) free(expander->saved[depth]);
  PatchDestroy(expander->patch);
  free(expander->contacts);
  PartialStarsDestroy(expander->partials);
  free(expander->torus);
  free(expander->geometry);
  free(expander);
}
