#include "patch.h"

#include <stdlib.h>
#include <string.h>

static int Blocks(int nodes) { return (nodes + NODE_BLOCK - 1) / NODE_BLOCK; }

static void Unsettle(Patch *patch, unsigned node, bool has_learnt) {
  patch->unsettled[node / NODE_BLOCK] |= (uint64_t)has_learnt << node % NODE_BLOCK;
}

static inline void StorePhases(Patch *patch, unsigned node, const int16_t phase[3]) {
  for (int axis = 0; axis < 3; axis++)
    patch->phase[node / NODE_BLOCK].at[axis][node % NODE_BLOCK] = phase[axis];
}

/* Wraps the site. False if it is beyond the tables. */
static inline bool Locate(const Torus *torus, Site *site, int16_t phase[3]) {
  bool inside = true;
  for (int axis = 0; axis < 3; axis++) {
    const Place *place = &torus->axis[axis].place[site->at[axis]];
    inside &= place->wrapped || place->rank != RANK_NONE;
    site->at[axis] = place->wrapped;
    phase[axis] = place->phase;
  }
  return inside;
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

/* All phases are stored before any is read, since a vector load stalls on a recent narrow store. */
void PatchLoad(Patch *patch, const Outline *outline) {
  int16_t phase[3];
  for (int i = 0; i < outline->count; i++) {
    patch->site[i] = outline->node[i].site;
    Locate(patch->torus, &patch->site[i], phase);
    StorePhases(patch, i, phase);
  }
  for (int i = 0; i < outline->count; i++) {
    const OpenNode *open = &outline->node[i];
    const PartialStar *partial = open->partial;
    for (int axis = 0; axis < 3; axis++)
      phase[axis] = patch->phase[i / NODE_BLOCK].at[axis][i % NODE_BLOCK];
    const LinkSet banned = Meet(patch, open->site, phase, false).banned;
    const LinkSet old = partial->links & ~open->waiting, possible = partial->possible & ~old;
    Unsettle(patch, i, (open->waiting | (possible & banned)) != 0);
    patch->node[i] = (Node){{partial->star, WholeBlocks(partial->star_count)},
                            partial,
                            old,
                            partial->shares,
                            CoordinateHeight(open->site.at[2])};
    patch->state->of[patch->state->count++] = (Knowledge){open->waiting, possible & ~banned, 0};
  }
}

bool PatchAddNew(Patch *patch, Site site) {
  PatchState *state = patch->state;
  int16_t phase[3];
  if (state->count == patch->capacity || !Locate(patch->torus, &site, phase))
    return PatchFail(patch, PATCH_TOO_LARGE);
  const Demand demand = Meet(patch, site, phase, true);
  const LinkSet allowed = patch->allowed ? patch->allowed(patch, site) | demand.required
                                         : patch->star_index->every_link;
  const int node = state->count++;
  const LinkSet possible = allowed & ~demand.banned;
  state->of[node] = (Knowledge){demand.required, possible, demand.required};
  patch->site[node] = site;
  patch->node[node] = (Node){.height = CoordinateHeight(site.at[2])};
  StorePhases(patch, node, phase);
  Unsettle(patch, node, true);
  return true;
}

/* This waits until a new node's stars are first needed, when they are fewer. */
static StarList ListStars(Patch *patch, LinkSet known, LinkSet present) {
  const StarList around = StarsAround(patch->star_index, present);
  LinkSet *stars = patch->lists + patch->state->listed;
  const int count = FillLastBlock(
      stars, patch->kernels->select(around.star, around.count, known, present, stars));
  patch->state->listed += count;
  return (StarList){stars, count};
}

bool PatchAddOld(Patch *patch, Site site, LinkSet links, LinkSet allowed) {
  PatchState *state = patch->state;
  int16_t phase[3];
  if (state->count == patch->capacity || !Locate(patch->torus, &site, phase))
    return PatchFail(patch, PATCH_TOO_LARGE);
  const LinkSet possible = allowed & ~links & ~Meet(patch, site, phase, false).banned;
  const int node = state->count++;
  state->of[node] = (Knowledge){0, possible, 0};
  patch->site[node] = site;
  patch->node[node] = (Node){.stars = ListStars(patch, ~possible, links), .old = links};
  StorePhases(patch, node, phase);
  Unsettle(patch, node, true);
  return true;
}

static bool Narrow(Patch *patch, int index) {
  Node *node = &patch->node[index];
  Knowledge *knowledge = &patch->state->of[index];
  if (knowledge->certain & ~knowledge->possible) return false;
  const LinkSet known = (knowledge->certain | ~knowledge->possible) & ~node->old;
  if (!node->stars.star) node->stars = ListStars(patch, known, knowledge->certain);
  const CommonLinks common =
      patch->kernels->sift(node->stars.star, node->stars.count, known, knowledge->certain);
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
  Unsettle(patch, node, true);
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
  patch->state->listed = 0;
  patch->floor = patch->bottom = 0;
  patch->top = FORCING_HEIGHT * patch->torus->b_height;
  patch->failure = NULL;
  ForgetUnsettled(patch);
}

Patch *PatchCreate(const Geometry *geometry, const Torus *torus, const Kernels *kernels,
                   int nodes) {
  Patch *patch = malloc(sizeof *patch);
  if (!patch) return NULL;
  const int blocks = 1 + Blocks(nodes);
  const int capacity = blocks * NODE_BLOCK;
  /* Only the first node of a slab has no link, and with one a node has under half of the stars. */
  const size_t most_listed = (size_t)(capacity + 2) * (geometry->star_count / 2);
  *patch = (Patch){torus,
                   kernels,
                   ContactsCreate(geometry, torus),
                   StarIndexCreate(geometry, kernels),
                   .lists = malloc(most_listed * sizeof(LinkSet)),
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
  if (patch->contacts && patch->star_index && patch->lists && patch->site && patch->node &&
      patch->phase && patch->unsettled && patch->state)
    return patch;
  PatchDestroy(patch);
  return NULL;
}

void PatchDestroy(Patch *patch) {
  if (!patch) return;
  free(patch->contacts);
  free(patch->star_index);
  free(patch->lists);
  free(patch->site);
  free(patch->node);
  free(patch->phase);
  free(patch->unsettled);
  free(patch->state);
  free(patch);
}
