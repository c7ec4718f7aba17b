#include "support/plain_expander.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_NODES = 400 };

typedef struct {
  Point at;
  LinkSet old, certain, banned, built;
  Shares old_shares;
  bool settled;
} PlainNode;

typedef struct {
  const Geometry *geometry;
  const Base *base;
  int count;
  PlainNode node[MAX_NODES];
} PlainPatch;

static bool InContact(const Geometry *geometry, Point apart) {
  if (GoldenCompare(PointDot(apart, apart), geometry->diagonal_squared) > 0) return false;
  for (int link = 0; link < geometry->link_count; link++)
    if (LinkFind(geometry, PointSubtract(apart, geometry->link[link])) != LINK_NONE) return true;
  return false;
}

static void HearOf(const Geometry *geometry, Point apart, bool is_news, PlainNode *node) {
  const int link = LinkFind(geometry, apart);
  if (link != LINK_NONE && is_news) {
    node->certain |= LinkBit(link);
    node->built |= LinkBit(link);
  }
  if (NodesClash(geometry, apart)) node->banned = ~(LinkSet)0;
  for (int other = 0; other < geometry->link_count; other++)
    if (NodesClash(geometry, PointSubtract(apart, geometry->link[other])))
      node->banned |= LinkBit(other);
  node->settled = false;
}

/* The first and last image along an axis that may be in contact. */
static void ImagesInReach(const PlainPatch *patch, Point apart, int axis, int images[2]) {
  const double reach = sqrt(GoldenReal(patch->geometry->diagonal_squared)) + 0.01;
  const double side = GoldenReal(patch->base->side[axis]), along = GoldenReal(apart.at[axis]);
  images[0] = (int)ceil((-reach - along) / side);
  images[1] = (int)floor((reach - along) / side);
}

static void Introduce(PlainPatch *patch, PlainNode *a, PlainNode *b, bool is_news) {
  const Point apart = PointSubtract(b->at, a->at);
  int x[2], y[2];
  ImagesInReach(patch, apart, 0, x);
  ImagesInReach(patch, apart, 1, y);
  for (int i = x[0]; i <= x[1]; i++)
    for (int j = y[0]; j <= y[1]; j++) {
      const Point shift = {
          {GoldenScale(patch->base->side[0], i), GoldenScale(patch->base->side[1], j), {0, 0}}};
      const Point image = PointAdd(apart, shift);
      if (!InContact(patch->geometry, image)) continue;
      HearOf(patch->geometry, image, is_news, a);
      HearOf(patch->geometry, PointScale(image, -1), is_news, b);
    }
}

static void Add(PlainPatch *patch, PlainNode node, bool is_news) {
  if (patch->count == MAX_NODES) abort();
  patch->node[patch->count++] = node;
  for (int i = 0; i < patch->count; i++)
    Introduce(patch, &patch->node[i], &patch->node[patch->count - 1], is_news);
}

static bool Allows(const PlainNode *node, LinkSet star) {
  return !((node->old | node->certain) & ~star) && !(star & node->banned & ~node->old);
}

static bool Narrow(const Geometry *geometry, PlainNode *node) {
  LinkSet all = ~(LinkSet)0, any = 0;
  if (node->certain & node->old) return false;
  for (int i = 0; i < geometry->star_count; i++)
    if (Allows(node, geometry->star[i].links)) {
      all &= geometry->star[i].links;
      any |= geometry->star[i].links;
    }
  node->certain = all & ~node->old;
  node->banned = ~any;
  node->settled = true;
  return any != 0;
}

static bool Build(PlainPatch *patch, const PlainNode *node) {
  const Geometry *geometry = patch->geometry;
  const Golden top = GoldenScale(geometry->link[geometry->link_count - 1].at[2], FORCING_HEIGHT);
  for (int link = 0; link < geometry->link_count; link++) {
    if (!(node->certain & ~node->built & LinkBit(link))) continue;
    const Point end = PointAdd(node->at, geometry->link[link]);
    if (GoldenSign(end.at[2]) <= 0) return false;
    if (GoldenCompare(end.at[2], top) <= 0) Add(patch, (PlainNode){.at = end}, true);
  }
  return true;
}

static bool Settle(PlainPatch *patch) {
  for (bool again = true; again;) {
    again = false;
    for (int i = 0; i < patch->count; i++) {
      if (patch->node[i].settled) continue;
      if (!Narrow(patch->geometry, &patch->node[i]) || !Build(patch, &patch->node[i])) return false;
      again = true;
    }
  }
  return true;
}

static bool Emit(const PlainPatch *patch, Expander *expander, SurfaceSink sink, void *context) {
  Outline *outline = &expander->outline;
  Shares added = 0;
  outline->count = 0;
  for (int i = 0; i < patch->count; i++) {
    const PlainNode *node = &patch->node[i];
    const PartialStar *partial = PartialStarWith(expander->partials, node->old | node->certain);
    const LinkSet waiting = node->certain & ~node->built;
    added += partial->shares - node->old_shares;
    Site site = SiteOf(node->at);
    for (int axis = 0; axis < 2; axis++)
      site.at[axis] = expander->torus->axis[axis].place[site.at[axis]].wrapped;
    if (partial->star_count > 1 || waiting)
      outline->node[outline->count++] = (OpenNode){site, partial, waiting};
  }
  return sink(context, outline, added);
}

bool PlainExpand(Expander *expander, const uint8_t *surface, size_t size, SurfaceSink sink,
                 void *context) {
  static PlainPatch start, branch;
  const Geometry *geometry = expander->geometry;
  if (!OutlineDecode(surface, size, expander->torus, expander->partials, &expander->outline))
    return false;
  start = (PlainPatch){.geometry = geometry, .base = &expander->torus->base};
  for (int i = 0; i < expander->outline.count; i++) {
    const OpenNode *open = &expander->outline.node[i];
    Add(&start,
        (PlainNode){.at = SitePoint(open->site),
                    .old = open->partial->links & ~open->waiting,
                    .certain = open->waiting,
                    .old_shares = open->partial->shares},
        false);
  }
  if (!Settle(&start)) return true;
  for (int i = 0; i < geometry->star_count; i++) {
    if (!Allows(&start.node[0], geometry->star[i].links)) continue;
    branch = start;
    branch.node[0].certain = geometry->star[i].links & ~branch.node[0].old;
    branch.node[0].settled = false;
    if (Settle(&branch) && !Emit(&branch, expander, sink, context)) return false;
  }
  return true;
}
