/* The Monte Carlo move. It erases a ball, lists every filling, and takes one.
 *
 * The list, and whether it is given up, depend on the nodes outside the ball alone. The choice is
 * a Metropolised heat bath: of the other fillings, j is proposed in proportion to its weight w_j,
 * and accepted with the probability (W - w_old) / (W - w_j), where W is the sum of all weights.
 * That keeps detailed balance, and changes the tiling more often than a plain heat bath does. */
#include "box.h"

enum { MOST_BRANCHES = 2000 };

typedef struct {
  BoxTables *tables;
  Refill *refill;
  uint64_t random, old_name;
  bool has_old;
  double log_old, log_chosen, log_others; /* ln w_old, ln w_j and ln (W - w_old) */
} Listing;

static LinkSet LinksIntoBall(const Patch *patch, Site site) {
  const BoxTables *tables = patch->context;
  double apart[3];
  const double squared = tables->distance[patch->state->count] = HoleLocate(tables, site, apart);
  return HoleLinksInside(tables, apart, squared);
}

/* A filling's name is the sum of these. */
static uint64_t SiteName(Site site) {
  return Mix((uint64_t)1 << 48 | (uint64_t)site.at[0] << 32 | (uint64_t)site.at[1] << 16 |
             site.at[2]);
}

static void NoteFilling(Listing *listing) {
  BoxTables *tables = listing->tables;
  const Patch *patch = tables->patch;
  double log_weight = 0;
  uint64_t name = 0;

  listing->refill->fillings++;
  for (int node = tables->hole.kept_count; node < patch->state->count; node++)
    name += SiteName(patch->site[node]);
  for (int node = 0; node < patch->state->count && tables->has_energy; node++)
    log_weight -= tables->star_energy[StarWithLinks(tables, PatchLinks(patch, node))];
  /* The sum's rounding depends on the order of the nodes, and must not sway the choice. */
  log_weight = round(log_weight * 0x1p26) * 0x1p-26;
  if (name == listing->old_name) {
    listing->has_old = true;
    listing->log_old = log_weight;
    return;
  }
  const double larger = fmax(listing->log_others, log_weight);
  listing->log_others = larger + log(exp(listing->log_others - larger) + exp(log_weight - larger));
  if (RandomFraction(&listing->random) >= exp(log_weight - listing->log_others)) return;
  listing->log_chosen = log_weight;
  HoleKeep(tables);
}

/* Goes on from a settled patch. False if the list is given up. */
static bool List(Listing *listing) {
  BoxTables *tables = listing->tables;
  Patch *patch = tables->patch;
  for (int node; (node = HoleBranchNode(tables, INFINITY, 1)) >= 0;) {
    const LinkSet link = LinkBit(LinkFirst(PatchUndecided(patch, node)));
    size_t place;
    if (++listing->refill->branches > MOST_BRANCHES || !HolePush(tables, &place)) return false;
    if (PatchAssume(patch, node, link, 0) && !List(listing)) return false;
    HolePop(tables, place);
    if (!PatchAssume(patch, node, 0, link)) return true;
  }
  NoteFilling(listing);
  return true;
}

TilingStatus BoxTilingRefill(BoxTiling *tiling, double radius, uint64_t key, Refill *refill) {
  BoxTables *tables = tiling->tables;
  Hole *hole = &tables->hole;
  Listing listing = {.tables = tables, .refill = refill, .random = key, .log_others = -INFINITY};

  *refill = (Refill){0};
  hole->radius = radius * tables->b;
  for (int axis = 0; axis < 3; axis++) {
    hole->centre[axis] = RandomFraction(&listing.random) * tables->length[axis];
    refill->centre[axis] = hole->centre[axis] / tables->b;
  }
  tables->patch->allowed = LinksIntoBall;
  tables->patch->context = tables;
  if (tiling->open_count || !HoleFind(tiling, hole->radius + tables->b) ||
      !HoleLoad(tiling, true) || !PatchSettle(tables->patch))
    return TILING_FAILED;
  refill->erased = hole->erased_count;
  if (!hole->kept_count) return TILING_OK;
  for (int i = 0; i < hole->erased_count; i++)
    listing.old_name += SiteName(HoleSiteOf(tables, hole->erased[i]));
  if (!List(&listing)) {
    refill->fillings = 0;
    return tables->out_of_memory ? TILING_FAILED : TILING_OK;
  }
  if (!listing.has_old) return TILING_FAILED;
  if (refill->fillings == 1) return TILING_OK;
  /* (W - w_j) / (W - w_old) */
  const double odds =
      1 - exp(listing.log_chosen - listing.log_others) + exp(listing.log_old - listing.log_others);
  refill->changed = RandomFraction(&listing.random) * odds < 1;
  return !refill->changed || HoleClose(tiling) ? TILING_OK : TILING_FAILED;
}
