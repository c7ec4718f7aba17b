/* Takes the nodes around a hole from a tiling into the patch, and a filling back. */
#include <stdlib.h>

#include "box.h"

static double Separation(const BoxTables *tables, const BoxNode *node, double apart[3]) {
  double squared = 0;
  for (int axis = 0; axis < 3; axis++) {
    apart[axis] = NearestImage(node->real[axis] - tables->hole.centre[axis], tables->length[axis]);
    squared += apart[axis] * apart[axis];
  }
  return squared;
}

/* Of its images, the one nearest the hole's centre. */
static Point ImageOf(const BoxTables *tables, const BoxNode *node) {
  Point image = node->point;
  for (int axis = 0; axis < 3; axis++) {
    const double twice = 2 * (node->real[axis] - tables->hole.centre[axis]),
                 length = tables->length[axis];
    image.at[axis] = GoldenSubtract(
        image.at[axis], GoldenScale(tables->period.at[axis], (twice > length) - (twice < -length)));
  }
  return image;
}

Site HoleSiteOf(const BoxTables *tables, const BoxNode *node) {
  Site site = SiteOf(PointSubtract(ImageOf(tables, node), tables->hole.origin));
  for (int axis = 0; axis < 3; axis++)
    site.at[axis] = tables->torus->axis[axis].place[site.at[axis]].wrapped;
  return site;
}

double HoleLocate(const BoxTables *tables, Site site, double apart[3]) {
  double squared = 0;
  for (int axis = 0; axis < 3; axis++) {
    apart[axis] =
        NearestImage(GoldenReal(CoordinateValue(site.at[axis])) + tables->hole.offset[axis],
                     tables->length[axis]);
    squared += apart[axis] * apart[axis];
  }
  return squared;
}

/* |d + l|^2 < R^2. The links are sorted, so the last is minus the first, and so on. */
LinkSet HoleLinksInside(const BoxTables *tables, const double apart[3], double squared) {
  const double radius = tables->hole.radius, room = radius * radius - squared;
  const int count = tables->geometry->link_count;
  LinkSet inside = 0;
  if (radius > tables->b && squared < (radius - tables->b) * (radius - tables->b))
    return LinkBit(count) - 1;
  if (!tables->hole.wraps) {
    double twice[MAX_LINKS / 2];
    for (int link = 0; link < MAX_LINKS / 2; link++)
      twice[link] = 2 * (apart[0] * tables->link[0][link] + apart[1] * tables->link[1][link] +
                         apart[2] * tables->link[2][link]);
    LinkSet opposite = 0;
    for (int link = 0; link < count / 2; link++) {
      const int back = count / 2 - 1 - link;
      inside = 2 * inside + (twice[back] < room - tables->link_squared[back]);
      opposite = 2 * opposite + (-twice[link] < room - tables->link_squared[link]);
    }
    return inside | opposite << count / 2;
  }
  for (int link = 0; link < count; link++) {
    double end = 0;
    for (int axis = 0; axis < 3; axis++) {
      const double along = fabs(apart[axis] + tables->link[axis][link]),
                   round = fabs(tables->length[axis] - along);
      end += along < round ? along * along : round * round;
    }
    inside |= (LinkSet)(end < radius * radius) << link;
  }
  return inside;
}

/* The origin is the node nearest the centre, which keeps the sites' integers small. */
bool HoleFind(BoxTiling *tiling, double reach) {
  BoxTables *tables = tiling->tables;
  Hole *hole = &tables->hole;
  double least = INFINITY, apart[3];

  hole->near_count =
      BoxTilingGather(tiling, hole->centre, reach, tables->patch->capacity, hole->kept);
  hole->origin = (Point){0};
  for (int i = 0; i < hole->near_count; i++) {
    const double squared = Separation(tables, hole->kept[i], apart);
    if (squared >= least) continue;
    least = squared;
    hole->origin = ImageOf(tables, hole->kept[i]);
  }
  hole->wraps = false;
  for (int axis = 0; axis < 3; axis++) {
    hole->offset[axis] =
        NearestImage(GoldenReal(hole->origin.at[axis]) - hole->centre[axis], tables->length[axis]);
    hole->wraps |= tables->length[axis] < 2 * (hole->radius + tables->b);
  }
  return hole->near_count >= 0;
}

bool HoleLoad(BoxTiling *tiling, bool confined) {
  BoxTables *tables = tiling->tables;
  Hole *hole = &tables->hole;
  Patch *patch = tables->patch;
  const double radius = hole->radius, linked = (radius + tables->b) * (radius + tables->b);

  PatchClear(patch);
  patch->floor = patch->bottom = INT32_MIN;
  patch->top = INT32_MAX;
  tables->saved_bytes = 0;
  tables->out_of_memory = false;
  hole->kept_count = hole->erased_count = 0;
  for (int i = 0; i < hole->near_count; i++) {
    BoxNode *node = hole->kept[i];
    double apart[3];
    const double squared = Separation(tables, node, apart);
    if (squared < radius * radius) {
      hole->erased[hole->erased_count++] = node;
      continue;
    }
    const LinkSet inside = squared < linked ? HoleLinksInside(tables, apart, squared) : 0;
    if (node->star >= 0 && !(node->links & inside)) continue;
    tables->distance[hole->kept_count] = squared;
    hole->kept[hole->kept_count++] = node;
    const Site site = HoleSiteOf(tables, node);
    if (!PatchAddOld(patch, site, node->links & ~inside,
                     confined ? inside : patch->allowed(patch, site)))
      return false;
  }
  return true;
}

int HoleBranchNode(const BoxTables *tables, double reach, int outward) {
  const Patch *patch = tables->patch;
  int best = -1, fewest = MAX_LINKS;
  for (int node = 0; node < patch->state->count; node++) {
    const LinkSet undecided = PatchUndecided(patch, node);
    if (!undecided || tables->distance[node] >= reach * reach) continue;
    const int count = LinkCount(undecided);
    if (count > fewest ||
        (count == fewest && outward * (tables->distance[node] - tables->distance[best]) <= 0))
      continue;
    best = node;
    fewest = count;
  }
  return best;
}

bool HolePush(BoxTables *tables, size_t *place) {
  *place = tables->saved_bytes;
  tables->saved_bytes += PatchStateBytes(tables->patch->state->count);
  if (tables->saved_bytes > tables->saved_room) {
    char *saved = realloc(tables->saved, 2 * tables->saved_bytes);
    tables->out_of_memory = !saved;
    if (!saved) return false;
    tables->saved = saved;
    tables->saved_room = 2 * tables->saved_bytes;
  }
  PatchSave(tables->patch, (PatchState *)(tables->saved + *place));
  return true;
}

void HolePop(BoxTables *tables, size_t place) {
  PatchRestore(tables->patch, (const PatchState *)(tables->saved + place));
  tables->saved_bytes = place;
}

void HoleKeep(BoxTables *tables) {
  const Patch *patch = tables->patch;
  Outcome *outcome = &tables->outcome;
  outcome->count = patch->state->count;
  memcpy(outcome->site, patch->site, outcome->count * sizeof(Site));
  for (int node = 0; node < outcome->count; node++) outcome->links[node] = PatchLinks(patch, node);
}

/* Removing from the end of the list leaves the earlier nodes of each cell in their places. */
bool HoleClose(BoxTiling *tiling) {
  const Hole *hole = &tiling->tables->hole;
  const Outcome *outcome = &tiling->tables->outcome;
  for (int i = 0; i < hole->kept_count; i++)
    BoxNodeSetLinks(tiling, hole->kept[i], outcome->links[i]);
  for (int i = hole->erased_count - 1; i >= 0; i--) BoxTilingRemove(tiling, hole->erased[i]);
  for (int i = hole->kept_count; i < outcome->count; i++)
    if (!BoxTilingAdd(tiling, PointAdd(hole->origin, SitePoint(outcome->site[i])),
                      outcome->links[i]))
      return false;
  return true;
}
