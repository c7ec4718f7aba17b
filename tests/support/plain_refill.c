#include "support/plain_refill.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../../src/tiling/canonical/geometry.h"
#include "../../src/tiling/mix.h"

enum { MOST_NEAR = 4000, MOST_NAMES = 1 << 16 };

/* The squares of a c link and of a rectangle's diagonal. */
static const double c_squared = 0.75, diagonal_squared = 1.75, tolerance = 1e-9;

typedef struct {
  Point at;
  double real[3];
  LinkSet certain, possible, built;
  bool settled;
} PlainNode;

/* The nodes within b of the ball, and then those inside. */
typedef struct {
  int count;
  PlainNode node[MOST_NEAR];
} Filling;

struct PlainBox {
  Geometry *geometry;
  Point period;
  double b, side[3], link[MAX_LINKS][3];
  int count;
  PlainNode *nodes;
  double centre[3], radius;
  uint64_t random, far_name, names[MOST_NAMES];
  int fillings;
  Filling work, chosen;
};

static PlainNode NodeAt(const PlainBox *box, Point point) {
  PlainNode node = {0};
  for (int axis = 0; axis < 3; axis++) {
    node.at.at[axis] = GoldenModulo(point.at[axis], box->period.at[axis]);
    node.real[axis] = GoldenReal(node.at.at[axis]) / box->b;
  }
  return node;
}

static uint64_t NameOf(const PlainNode *node) {
  uint64_t name = 1;
  for (int axis = 0; axis < 3; axis++)
    name = Mix(Mix(name + (uint64_t)node->at.at[axis].p) + (uint64_t)node->at.at[axis].q);
  return name;
}

/* From `from` to the nearest image of `to`. Gives the square of its length. */
static double Apart(const PlainBox *box, const double from[3], const double to[3],
                    double apart[3]) {
  double squared = 0;
  for (int axis = 0; axis < 3; axis++) {
    apart[axis] = to[axis] - from[axis];
    if (2 * apart[axis] > box->side[axis]) apart[axis] -= box->side[axis];
    if (2 * apart[axis] < -box->side[axis]) apart[axis] += box->side[axis];
    squared += apart[axis] * apart[axis];
  }
  return squared;
}

/* The square of the distance from the end of a link to a place. */
static double FromEnd(const PlainBox *box, const PlainNode *node, int link, const double place[3]) {
  double end[3], apart[3];
  for (int axis = 0; axis < 3; axis++) end[axis] = node->real[axis] + box->link[link][axis];
  return Apart(box, end, place, apart);
}

static LinkSet LinksInside(const PlainBox *box, const PlainNode *node) {
  LinkSet inside = 0;
  for (int link = 0; link < box->geometry->link_count; link++)
    if (FromEnd(box, node, link, box->centre) < box->radius * box->radius) inside |= LinkBit(link);
  return inside;
}

static bool TooNear(double squared) {
  return squared < diagonal_squared - tolerance && squared > tolerance &&
         fabs(squared - 1) > tolerance && fabs(squared - c_squared) > tolerance;
}

static LinkSet LinkTo(const PlainBox *box, const PlainNode *from, const PlainNode *to) {
  for (int link = 0; link < box->geometry->link_count; link++)
    if (FromEnd(box, from, link, to->real) < tolerance) return LinkBit(link);
  return 0;
}

/* A node has the link that ends on another, and none that ends too near it. */
static void Tell(const PlainBox *box, PlainNode *node, const PlainNode *other, double squared) {
  const LinkSet link = squared < 1 + tolerance ? LinkTo(box, node, other) : 0;
  node->settled &= !(link & ~node->certain);
  node->certain |= link;
  node->built |= link;
  for (LinkSet left = node->possible & ~node->certain; left; left &= left - 1)
    if (TooNear(FromEnd(box, node, LinkFirst(left), other->real))) {
      node->possible ^= LinkBit(LinkFirst(left));
      node->settled = false;
    }
}

/* A new node's links must end in the ball, or on a node. */
static bool Add(const PlainBox *box, Filling *filling, PlainNode node) {
  const double reach = 1 + sqrt(diagonal_squared);
  if (filling->count == MOST_NEAR) abort();
  for (PlainNode *other = filling->node; other < filling->node + filling->count; other++) {
    double apart[3];
    const double squared = Apart(box, node.real, other->real, apart);
    if (squared > reach * reach) continue;
    if (TooNear(squared)) return false;
    Tell(box, &node, other, squared);
    Tell(box, other, &node, squared);
  }
  node.possible |= node.built;
  filling->node[filling->count++] = node;
  return true;
}

static bool Narrow(const PlainBox *box, PlainNode *node) {
  LinkSet all = ~(LinkSet)0, any = 0;
  for (int s = 0; s < box->geometry->star_count; s++) {
    const LinkSet star = box->geometry->star[s].links;
    if ((node->certain & ~star) || (star & ~node->possible)) continue;
    all &= star;
    any |= star;
  }
  node->certain = all;
  node->possible = any;
  node->settled = true;
  return any != 0;
}

static bool Settle(const PlainBox *box, Filling *filling) {
  for (bool again = true; again;) {
    again = false;
    for (PlainNode *node = filling->node; node < filling->node + filling->count; node++) {
      if (node->settled) continue;
      again = true;
      if (!Narrow(box, node)) return false;
      while (node->certain & ~node->built) {
        const Point link = box->geometry->link[LinkFirst(node->certain & ~node->built)];
        PlainNode added = NodeAt(box, PointAdd(node->at, link));
        added.possible = LinksInside(box, &added);
        if (!Add(box, filling, added)) return false;
      }
    }
  }
  return true;
}

static size_t BytesOf(const Filling *filling) {
  return (size_t)((const char *)&filling->node[filling->count] - (const char *)filling);
}

static void Note(PlainBox *box, const Filling *filling) {
  uint64_t name = box->far_name;
  if (box->fillings == MOST_NAMES) abort();
  for (int i = 0; i < filling->count; i++) name += NameOf(&filling->node[i]);
  box->names[box->fillings++] = name;
  if (MixNext(&box->random) % (uint64_t)box->fillings == 0)
    memcpy(&box->chosen, filling, BytesOf(filling));
}

/* It branches at the first node that has an undecided link. */
static void List(PlainBox *box, Filling *filling) {
  while (Settle(box, filling)) {
    PlainNode *node = filling->node, *end = node + filling->count;
    while (node < end && node->certain == node->possible) node++;
    if (node == end) {
      Note(box, filling);
      return;
    }
    const LinkSet link = LinkBit(LinkFirst(node->possible & ~node->certain));
    const size_t bytes = BytesOf(filling);
    void *saved = malloc(bytes);
    if (!saved) abort();
    node->settled = false;
    memcpy(saved, filling, bytes);
    node->certain |= link;
    List(box, filling);
    memcpy(filling, saved, bytes);
    free(saved);
    node->possible &= ~link;
  }
}

int PlainBoxRefill(PlainBox *box, const double centre[3], double radius, uint64_t key) {
  int far = 0;
  memcpy(box->centre, centre, sizeof box->centre);
  box->radius = radius;
  box->random = key;
  box->far_name = 0;
  box->fillings = box->work.count = 0;
  for (int i = 0; i < box->count; i++) {
    PlainNode node = box->nodes[i];
    double apart[3];
    const double distance = sqrt(Apart(box, centre, node.real, apart));
    if (distance > radius + 1) {
      box->nodes[far++] = node;
      box->far_name += NameOf(&node);
    } else if (distance >= radius) {
      const LinkSet inside = LinksInside(box, &node);
      node.built = node.certain &= ~inside;
      node.possible = node.certain | inside;
      node.settled = false;
      if (!Add(box, &box->work, node)) abort();
    }
  }
  List(box, &box->work);
  if (!box->fillings) abort();
  memcpy(box->nodes + far, box->chosen.node, box->chosen.count * sizeof(PlainNode));
  box->count = far + box->chosen.count;
  return box->fillings;
}

bool PlainBoxListed(const PlainBox *box, int count, const Point *points) {
  uint64_t name = 0;
  for (int i = 0; i < count; i++) {
    const PlainNode node = NodeAt(box, points[i]);
    name += NameOf(&node);
  }
  for (int i = 0; i < box->fillings; i++)
    if (box->names[i] == name) return true;
  return false;
}

PlainBox *PlainBoxCreate(Point period, int count, const Point *points) {
  PlainBox *box = calloc(1, sizeof *box);
  if (!box) abort();
  box->geometry = GeometryCreate();
  box->nodes = calloc(2 * (size_t)count, sizeof *box->nodes);
  if (!box->geometry || !box->nodes) abort();
  box->period = period;
  box->count = count;
  box->b = sqrt(GoldenReal(box->geometry->b_squared));
  for (int axis = 0; axis < 3; axis++) {
    box->side[axis] = GoldenReal(period.at[axis]) / box->b;
    for (int link = 0; link < box->geometry->link_count; link++)
      box->link[link][axis] = GoldenReal(box->geometry->link[link].at[axis]) / box->b;
  }
  for (int i = 0; i < count; i++) {
    PlainNode *node = &box->nodes[i];
    *node = NodeAt(box, points[i]);
    for (PlainNode *other = box->nodes; other < node; other++) {
      double apart[3];
      if (Apart(box, node->real, other->real, apart) > 1 + tolerance) continue;
      node->certain |= LinkTo(box, node, other);
      other->certain |= LinkTo(box, other, node);
    }
  }
  return box;
}

void PlainBoxDestroy(PlainBox *box) {
  free(box->geometry);
  free(box->nodes);
  free(box);
}
