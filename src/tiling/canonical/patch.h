/* The nodes of one surface and those added above it, with what is known of their links. */
#ifndef PHASON_TILING_CANONICAL_PATCH_H
#define PHASON_TILING_CANONICAL_PATCH_H

#include "contacts.h"
#include "outline.h"
#include "star_index.h"

/* Fixed once a node has been settled. */
typedef struct {
  StarList stars;             /* all that it may still have, and perhaps more */
  const PartialStar *partial; /* in the surface; NULL for a new node */
  LinkSet old;                /* the links that it had before this step */
  Shares old_shares;
  int32_t height;
} Node;

/* Leaves out a node's old links. Some end on nodes that the surface has forgotten, so nothing may
 * be concluded from them. */
typedef struct {
  LinkSet certain, possible;
  LinkSet built; /* end on a node of the patch */
} Knowledge;

/* All that a branch changes, and so all that undoing it restores. */
typedef struct {
  int count;
  size_t listed; /* how much of Patch.lists is in use */
  Knowledge of[];
} PatchState;

typedef struct Patch {
  const Torus *torus;
  const Kernels *kernels;
  Contacts *contacts;
  StarIndex *star_index;
  Site link[MAX_LINKS];
  int32_t link_height[MAX_LINKS];
  int32_t floor;       /* a new node at or below this height is a contradiction */
  int32_t bottom, top; /* a forced node outside these heights is not added, and its link waits */
  /* May be NULL. The links of a node about to be added that may end on another new one. */
  LinkSet (*allowed)(const struct Patch *patch, Site site);
  void *context;
  const char *failure; /* set when a call gave false for a reason other than a contradiction */
  int capacity;
  Site *site;
  Node *node;
  PhaseBlock *phase;
  uint64_t *unsettled; /* a bit for each node that has learnt something */
  LinkSet *lists;      /* the stars of the new nodes */
  PatchState *state;
} Patch;

/* It has room for `nodes` nodes. The torus must outlive it. Gives NULL if there is no memory. */
Patch *PatchCreate(const Geometry *geometry, const Torus *torus, const Kernels *kernels, int nodes);

/* Accepts NULL. */
void PatchDestroy(Patch *patch);

/* Empties the patch, and sets its heights for a surface whose lowest node is at 0. */
void PatchClear(Patch *patch);

/* Puts a decoded surface into an empty patch. */
void PatchLoad(Patch *patch, const Outline *outline);

/* Adds a node that has these links, and may gain those that are `allowed`. All such nodes must come
 * before any new one. */
bool PatchAddOld(Patch *patch, Site site, LinkSet links, LinkSet allowed);

/* Adds a node and tells its neighbours. */
bool PatchAddNew(Patch *patch, Site site);

/* Draws every conclusion and adds every forced node. False on a contradiction. The outcome does
 * not depend on the order of the nodes. */
bool PatchSettle(Patch *patch);

/* Settles the patch with `present` made certain at one node, and `absent` impossible. */
bool PatchAssume(Patch *patch, int node, LinkSet present, LinkSet absent);

/* Keeps or brings back a settled state. A copy needs PatchStateBytes of at least its count. */
void PatchSave(const Patch *patch, PatchState *copy);
void PatchRestore(Patch *patch, const PatchState *copy);

static inline size_t PatchStateBytes(int count) {
  return sizeof(PatchState) + count * sizeof(Knowledge);
}

static inline LinkSet PatchLinks(const Patch *patch, int node) {
  return patch->node[node].old | patch->state->of[node].certain;
}

static inline LinkSet PatchUndecided(const Patch *patch, int node) {
  return patch->state->of[node].possible & ~patch->state->of[node].certain;
}

/* An open node has a link that is undecided, or that has no node at its end. */
static inline bool PatchIsOpen(const Patch *patch, int node) {
  return patch->state->of[node].possible != patch->state->of[node].built;
}

/* Notes why the patch cannot go on, and gives false. */
static inline bool PatchFail(Patch *patch, const char *reason) {
  patch->failure = reason;
  return false;
}

#define PATCH_NO_MEMORY "there is no memory left"
#define PATCH_TOO_LARGE "it is larger or more strained than its encoding allows"

#endif
