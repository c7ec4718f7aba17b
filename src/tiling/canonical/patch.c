#include "patch.h"

#include <stdlib.h>
#include <string.h>

/* Close-packed spheres of diameter c come to 2.2 in a cube of side b. */
enum { MAX_NODES_PER_CUBE = 3 };

static int Blocks(int nodes) { return (nodes + NODE_BLOCK - 1) / NODE_BLOCK; }

static void Unsettle(Patch *patch, int node) {
  patch->unsettled[node / NODE_BLOCK] |= (uint64_t)1 << node % NODE_BLOCK;
}

/* Wraps the site and gives it the next place in the patch, still uncounted. */
static inline bool Locate(Patch *patch, Site *site, int16_t phase[3]) {
  const unsigned node = patch->state->count;
  if (node == (unsigned)patch->capacity) return PatchFail(patch, PATCH_TOO_LARGE);
  for (int axis = 0; axis < 3; axis++) {
    const Place *place = &patch->torus->axis[axis].place[site->at[axis]];
    if (!place->wrapped && place->rank == RANK_NONE) return PatchFail(patch, PATCH_TOO_LARGE);
    site->at[axis] = place->wrapped;
    phase[axis] = place->phase;
  }
  patch->site[node] = *site;
  return true;
}

/* The phases are stored last, so that a vector load never waits for them. */
static inline void Admit(Patch *patch, const int16_t phase[3], Node node, Knowledge knowledge) {
  const unsigned index = patch->state->count++;
  for (int axis = 0; axis < 3; axis++)
    patch->phase[index / NODE_BLOCK].at[axis][index % NODE_BLOCK] = phase[axis];
  patch->node[index] = node;
  patch->state->of[index] = knowledge;
}

static inline uint64_t NearNodes(const Patch *patch, int block, const int16_t phase[3]) {
  const uint64_t near = patch->kernels->near(&patch->phase[block], phase, &patch->torus->reach);
  const int left = patch->state->count - block * NODE_BLOCK;
  return left < NODE_BLOCK ? near & (((uint64_t)1 << left) - 1) : near;
}

/* Tells the nodes near a site what a node there demands, and gives what they and its own images
 * demand of it. Between two old nodes the links are old too, and only the bans are news. */
static inline Demand Meet(Patch *patch, Site site, const int16_t phase[3], bool is_new) {
  const Contacts *contacts = patch->contacts;
  Demand demand = ContactBetween(contacts, site, site)->on_to;
  for (int block = 0; block < Blocks(patch->state->count); block++) {
    const Site *sites = &patch->site[(size_t)block * NODE_BLOCK];
    Knowledge *knowledge = &patch->state->of[(size_t)block * NODE_BLOCK];
    uint64_t learnt = 0;
    for (uint64_t near = NearNodes(patch, block, phase); near; near &= near - 1) {
      const int i = __builtin_ctzll(near);
      const Contact *contact = ContactBetween(contacts, sites[i], site);
      const LinkSet required = is_new ? contact->on_from.required : 0;
      const LinkSet lost = knowledge[i].possible & contact->on_from.banned;
      learnt |= (uint64_t)((lost | (required & ~knowledge[i].certain)) != 0) << i;
      knowledge[i].possible ^= lost;
      knowledge[i].certain |= required;
      knowledge[i].built |= required;
      demand.required |= contact->on_to.required;
      demand.banned |= contact->on_to.banned;
    }
    patch->unsettled[block] |= learnt;
  }
  return demand;
}

bool PatchAddOld(Patch *patch, Site site, const PartialStar *partial, LinkSet waiting) {
  int16_t phase[3];
  if (!Locate(patch, &site, phase)) return false;
  const LinkSet old = partial->links & ~waiting, possible = partial->possible & ~old;
  const LinkSet banned = Meet(patch, site, phase, false).banned;
  if (waiting || possible & banned) Unsettle(patch, patch->state->count);
  Admit(patch, phase, (Node){partial, old, partial->shares, CoordinateHeight(site.at[2])},
        (Knowledge){waiting, possible & ~banned, 0});
  return true;
}

bool PatchAddNew(Patch *patch, Site site) {
  int16_t phase[3];
  if (!Locate(patch, &site, phase)) return false;
  const Demand demand = Meet(patch, site, phase, true);
  if (demand.required & demand.banned) return false;
  const PartialStar *partial = PartialStarWith(patch->partials, demand.required);
  if (!partial) return PatchFail(patch, PATCH_NO_MEMORY);
  Unsettle(patch, patch->state->count);
  Admit(patch, phase, (Node){partial, 0, 0, CoordinateHeight(site.at[2])},
        (Knowledge){demand.required, ~demand.banned, demand.required});
  return true;
}

static bool Narrow(Patch *patch, int index) {
  const Node *node = &patch->node[index];
  Knowledge *knowledge = &patch->state->of[index];
  if (knowledge->certain & ~knowledge->possible) return false;
  const LinkSet known = (knowledge->certain | ~knowledge->possible) & ~node->old;
  const CommonLinks common = patch->kernels->sift(node->partial->star, node->partial->padded_count,
                                                  known, knowledge->certain);
  knowledge->certain = common.all & ~node->old;
  knowledge->possible = common.any & ~node->old;
  return common.any != 0;
}

static bool BuildLinks(Patch *patch, int index) {
  const Knowledge *knowledge = &patch->state->of[index];
  for (LinkSet waiting = knowledge->certain & ~knowledge->built; waiting;
       waiting &= (waiting - 1) & ~knowledge->built) {
    const int link = LinkFirst(waiting);
    const int32_t height = patch->node[index].height + patch->link_height[link];
    if (height <= patch->floor) return false;
    if (height < patch->bottom || height > patch->top) continue;
    Site site = patch->site[index];
    for (int axis = 0; axis < 3; axis++) site.at[axis] += patch->link[link].at[axis];
    if (!PatchAddNew(patch, site)) return false;
  }
  return true;
}

bool PatchSettle(Patch *patch) {
  for (int block = 0; block < Blocks(patch->state->count);) {
    uint64_t *unsettled = &patch->unsettled[block];
    if (!*unsettled) {
      block++;
      continue;
    }
    const int node = block * NODE_BLOCK + __builtin_ctzll(*unsettled);
    *unsettled &= *unsettled - 1;
    if (!Narrow(patch, node) || !BuildLinks(patch, node)) return false;
    block = 0;
  }
  return true;
}

bool PatchAssume(Patch *patch, int node, LinkSet present, LinkSet absent) {
  patch->state->of[node].certain |= present;
  patch->state->of[node].possible &= ~absent;
  Unsettle(patch, node);
  return PatchSettle(patch);
}

static void ForgetUnsettled(Patch *patch) {
  memset(patch->unsettled, 0, Blocks(patch->capacity) * sizeof *patch->unsettled);
}

void PatchSave(const Patch *patch, PatchState *copy) {
  memcpy(copy, patch->state, PatchStateBytes(patch->state->count));
}

void PatchRestore(Patch *patch, const PatchState *copy) {
  memcpy(patch->state, copy, PatchStateBytes(copy->count));
  ForgetUnsettled(patch);
}

void PatchClear(Patch *patch) {
  patch->state->count = 0;
  patch->floor = patch->bottom = 0;
  patch->top = FORCING_HEIGHT * patch->torus->b_height;
  patch->failure = NULL;
  ForgetUnsettled(patch);
}

Patch *PatchCreate(const Torus *torus, const Contacts *contacts, PartialStars *partials) {
  Patch *patch = malloc(sizeof *patch);
  if (!patch) return NULL;
  const Geometry *geometry = partials->geometry;
  const double area = GoldenReal(GoldenMultiply(torus->base.side[0], torus->base.side[1])) /
                      GoldenReal(geometry->b_squared);
  const int blocks = 1 + Blocks((int)(area * (FORCING_HEIGHT + 1) * MAX_NODES_PER_CUBE));
  const int capacity = blocks * NODE_BLOCK;
  *patch = (Patch){torus,
                   contacts,
                   partials->kernels,
                   partials,
                   .capacity = capacity,
                   .site = calloc(capacity, sizeof(Site)),
                   .node = calloc(capacity, sizeof(Node)),
                   .phase = calloc(blocks, sizeof(PhaseBlock)),
                   .unsettled = calloc(blocks, sizeof(uint64_t)),
                   .state = calloc(1, PatchStateBytes(capacity))};
  for (int link = 0; link < geometry->link_count; link++) {
    patch->link[link] = SiteOf(geometry->link[link]);
    patch->link_height[link] = CoordinateHeight(patch->link[link].at[2]);
  }
  if (patch->site && patch->node && patch->phase && patch->unsettled && patch->state) return patch;
  PatchDestroy(patch);
  return NULL;
}

void PatchDestroy(Patch *patch) {
  if (!patch) return;
  free(patch->site);
  free(patch->node);
  free(patch->phase);
  free(patch->unsettled);
  free(patch->state);
  free(patch);
}
