/* Builds a first tiling of a box, by growth and repair.
 *
 * The nodes are kept within a ball in perp space, which leaves no room for a dislocation. A round
 * erases the nodes around an open one, and searches depth first for the state with the most nodes.
 * That is accepted as in Metropolis's method, with the nodes as minus the energy. Every accepted
 * state has all its forced nodes, and no contradiction. */
#include "box.h"

/* The radius in perp space, in basis vectors. Each attempt draws one between these. */
static const double narrowest_window = 0.95, widest_window = 1.1;

/* In b: the range of the radius that is erased, and how much further the search branches. */
static const double least_erased = 2, most_erased = 4, beyond_erased = 1.5;

/* A loss of this many nodes is accepted with the probability 1/e. */
static const double temperature = 25;

/* Added at random to the square of a link's distance from the window's centre. */
static const double noise = 0.2;

/* The search ends after this many branches without a new record. */
enum { PATIENCE = 100 };

typedef struct {
  BoxTables *tables;
  double window[3];          /* its centre, from the hole's origin */
  double link[3][MAX_LINKS]; /* in perp space */
  double unit[3], reach, window_squared;
  uint64_t random;
  int stale;
} Growth;

/* As PackingNode gives it. */
static double Perp(const Growth *growth, Golden coordinate, int axis) {
  const Golden side = growth->tables->period.at[axis];
  return (coordinate.q * side.p - coordinate.p * side.q) * growth->unit[axis];
}

/* The square of the distance from the window's centre, of the end of each link. */
static void PerpEnds(const Growth *growth, Site site, double squared[MAX_LINKS]) {
  memset(squared, 0, MAX_LINKS * sizeof *squared);
  for (int axis = 0; axis < 3; axis++) {
    const double from = Perp(growth, CoordinateValue(site.at[axis]), axis) - growth->window[axis];
    for (int link = 0; link < MAX_LINKS; link++)
      squared[link] += (from + growth->link[axis][link]) * (from + growth->link[axis][link]);
  }
}

static LinkSet LinksIntoWindow(const Patch *patch, Site site) {
  const Growth *growth = patch->context;
  double squared[MAX_LINKS], apart[3];
  LinkSet inside = 0;
  growth->tables->distance[patch->state->count] = HoleLocate(growth->tables, site, apart);
  PerpEnds(growth, site, squared);
  for (int link = 0; link < growth->tables->geometry->link_count; link++)
    inside |= (LinkSet)(squared[link] < growth->window_squared) << link;
  return inside;
}

/* The undecided link that ends nearest the window's centre, but for some noise. */
static LinkSet ChooseLink(Growth *growth, int node) {
  const Patch *patch = growth->tables->patch;
  double squared[MAX_LINKS], least = INFINITY;
  LinkSet best = 0;
  PerpEnds(growth, patch->site[node], squared);
  for (LinkSet left = PatchUndecided(patch, node); left; left &= left - 1) {
    const double score = squared[LinkFirst(left)] + noise * RandomFraction(&growth->random);
    if (score < least) best = LinkBit(LinkFirst(left));
    least = fmin(least, score);
  }
  return best;
}

/* Goes on from a settled patch. False once the search is over. */
static bool Search(Growth *growth) {
  BoxTables *tables = growth->tables;
  Patch *patch = tables->patch;
  for (;;) {
    const int node = HoleBranchNode(tables, growth->reach, -1);
    size_t place;
    if (node < 0 || patch->state->count > tables->outcome.count) {
      HoleKeep(tables);
      growth->stale = 0;
    }
    if (node < 0 || ++growth->stale > PATIENCE || !HolePush(tables, &place)) return false;
    const LinkSet link = ChooseLink(growth, node);
    if (PatchAssume(patch, node, link, 0) && !Search(growth)) return false;
    HolePop(tables, place);
    if (!PatchAssume(patch, node, 0, link)) return true;
  }
}

/* The centre lies near an open node, chosen by a hash so that the order of the nodes is of no
 * account. */
static void ChooseHole(const BoxTiling *tiling, Growth *growth) {
  BoxTables *tables = tiling->tables;
  Hole *hole = &tables->hole;
  const uint64_t salt = MixNext(&growth->random);
  const int count =
      BoxTilingGather(tiling, (double[3]){0}, INFINITY, tables->patch->capacity, hole->kept);
  uint64_t least = UINT64_MAX;

  memset(hole->centre, 0, sizeof hole->centre);
  for (int i = 0; i < count; i++) {
    const BoxNode *node = hole->kept[i];
    uint64_t hash = salt;
    if (node->star >= 0) continue;
    for (int axis = 0; axis < 3; axis++)
      hash =
          Mix(hash + ((uint64_t)node->point.at[axis].p << 32) + (uint64_t)node->point.at[axis].q);
    if (hash < least) memcpy(hole->centre, node->real, sizeof hole->centre);
    least = hash < least ? hash : least;
  }
  for (int axis = 0; axis < 3; axis++)
    hole->centre[axis] =
        fmod(hole->centre[axis] + tables->length[axis] + RandomFraction(&growth->random) - 0.5,
             tables->length[axis]);
  hole->radius =
      tables->b * (least_erased + (most_erased - least_erased) * RandomFraction(&growth->random));
  growth->reach = hole->radius + beyond_erased * tables->b;
}

/* The window holds the origin, where the first node is. */
static void PlaceWindow(Growth *growth, uint64_t window) {
  const BoxTables *tables = growth->tables;
  growth->window_squared =
      pow(narrowest_window + (widest_window - narrowest_window) * RandomFraction(&window), 2);
  for (int axis = 0; axis < 3; axis++) {
    const Golden side = tables->period.at[axis];
    growth->unit[axis] = 1 / hypot(side.p, side.q);
    growth->window[axis] = (RandomFraction(&window) - 0.5) / 2;
    for (int link = 0; link < tables->geometry->link_count; link++)
      growth->link[axis][link] = Perp(growth, tables->geometry->link[link].at[axis], axis);
  }
}

TilingStatus BoxTilingGrow(BoxTiling *tiling, uint64_t window, uint64_t key) {
  BoxTables *tables = tiling->tables;
  Hole *hole = &tables->hole;
  Patch *patch = tables->patch;
  Growth growth = {.tables = tables, .random = key};

  PlaceWindow(&growth, window);
  ChooseHole(tiling, &growth);
  patch->allowed = LinksIntoWindow;
  patch->context = &growth;
  if (!HoleFind(tiling, INFINITY)) return TILING_FAILED;
  for (int axis = 0; axis < 3; axis++)
    growth.window[axis] -= Perp(&growth, hole->origin.at[axis], axis);
  tables->outcome.count = 0;
  if (HoleLoad(tiling, false) && (hole->kept_count || PatchAddNew(patch, (Site){{0}})) &&
      PatchSettle(patch))
    (void)Search(&growth);
  if (tables->out_of_memory) return TILING_FAILED;
  const int gain = tables->outcome.count - hole->kept_count - hole->erased_count;
  if (!tables->outcome.count || RandomFraction(&growth.random) >= exp(gain / temperature))
    return TILING_OK;
  return HoleClose(tiling) ? TILING_OK : TILING_FAILED;
}
