/* Lists the stars, by fitting corners around a node in every way. */
#include <math.h>
#include <stdlib.h>

#include "geometry.h"

enum { MAX_CORNERS_ON_FACE = 4 };

/* A face at the node is an arc from one link to another, and a corner lies to its left. */
typedef struct {
  int count;
  int corner[MAX_CORNERS_ON_FACE];
} ArcCorners;

typedef struct {
  Geometry *geometry;
  ArcCorners left_of[MAX_LINKS][MAX_LINKS];
  LinkSet clashing[MAX_LINKS];
  const Corner *placed[MAX_LINKS][MAX_LINKS];
  Star star;
} StarSearch;

static int NextLink(const Corner *corner, int i) {
  return corner->link[(i + 1) % corner->link_count];
}

static bool Fits(const StarSearch *search, const Corner *corner) {
  const Point *vector = search->geometry->link;
  for (int i = 0; i < corner->link_count; i++) {
    const int from = corner->link[i], to = NextLink(corner, i);
    if (search->placed[from][to] || search->clashing[from] & search->star.links) return false;
    /* Two B cells on one rectangle are counted as the octahedron. */
    const Corner *across = search->placed[to][from];
    if (across && across->kind == CELL_B && corner->kind == CELL_B &&
        !GoldenSign(PointDot(vector[from], vector[to])))
      return false;
  }
  return true;
}

static void MarkArcs(StarSearch *search, const Corner *corner, const Corner *mark) {
  for (int i = 0; i < corner->link_count; i++)
    search->placed[corner->link[i]][NextLink(corner, i)] = mark;
}

static const ArcCorners *FindOpenArc(const StarSearch *search) {
  for (int k = 0; k < search->star.corner_count; k++) {
    const Corner *corner = &search->geometry->corner[search->star.corner[k]];
    for (int i = 0; i < corner->link_count; i++)
      if (!search->placed[NextLink(corner, i)][corner->link[i]])
        return &search->left_of[NextLink(corner, i)][corner->link[i]];
  }
  return NULL;
}

static bool KeepStar(StarSearch *search) {
  Geometry *geometry = search->geometry;
  if (geometry->star_count == MAX_STARS || LinkCount(search->star.links) > MAX_STAR_LINKS)
    return false;
  geometry->star[geometry->star_count++] = search->star;
  return true;
}

/* Closed corners cover the sphere a whole number of times, so rounding cannot matter here. Each
 * star is found once, from its first corner. */
static bool Place(StarSearch *search, int index, double solid_angle) {
  const Corner *corner = &search->geometry->corner[index];
  Star *star = &search->star;
  solid_angle += corner->solid_angle;
  if (solid_angle > 4 * M_PI + 1e-6 || !Fits(search, corner)) return true;
  if (star->corner_count == MAX_STAR_CORNERS) return false;
  const LinkSet links_before = star->links;
  star->links |= corner->links;
  star->corner[star->corner_count++] = (uint16_t)index;
  MarkArcs(search, corner, corner);
  const ArcCorners *open = FindOpenArc(search);
  bool room = open || KeepStar(search);
  for (int i = 0; open && room && i < open->count; i++)
    if (open->corner[i] > star->corner[0]) room = Place(search, open->corner[i], solid_angle);
  MarkArcs(search, corner, NULL);
  star->corner_count--;
  star->links = links_before;
  return room;
}

static bool IndexCorners(StarSearch *search) {
  const Geometry *geometry = search->geometry;
  for (int a = 0; a < geometry->link_count; a++)
    for (int b = 0; b < geometry->link_count; b++)
      if (NodesClash(geometry, PointSubtract(geometry->link[a], geometry->link[b])))
        search->clashing[a] |= LinkBit(b);
  for (int index = 0; index < geometry->corner_count; index++) {
    const Corner *corner = &geometry->corner[index];
    for (int i = 0; i < corner->link_count; i++) {
      ArcCorners *arc = &search->left_of[corner->link[i]][NextLink(corner, i)];
      if (arc->count == MAX_CORNERS_ON_FACE) return false;
      arc->corner[arc->count++] = index;
    }
  }
  return true;
}

static int CompareStars(const void *left, const void *right) {
  const LinkSet a = ((const Star *)left)->links, b = ((const Star *)right)->links;
  return (a > b) - (a < b);
}

bool StarsDerive(Geometry *geometry) {
  StarSearch *search = calloc(1, sizeof *search);
  if (!search) return false;
  search->geometry = geometry;
  bool room = IndexCorners(search);
  for (int first = 0; room && first < geometry->corner_count; first++)
    room = Place(search, first, 0);
  free(search);
  qsort(geometry->star, geometry->star_count, sizeof(Star), CompareStars);
  return room;
}
