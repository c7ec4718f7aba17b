#include "phason/tiling/packing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "canonical.h"
#include "trace.h"

struct Packing {
  Point period;
  int count;
  Point node[];
};

double BoxLength(const Box *box, int axis) {
  return IcosahedralEta() * GoldenReal(BoxSide(box, axis));
}

int32_t BoxRise(const Box *box, int axis) { return GoldenHeight(BoxSide(box, axis)); }

ExactStep PackingReadStep(Tiling *tiling, const uint8_t *bytes) {
  const Axis *axis = CanonicalExpander(tiling)->torus->axis;
  const Site move = CanonicalStepMove(tiling, bytes);
  return (ExactStep){CoordinateHeight(move.at[2]),
                     {axis[0].place[move.at[0]].perp, axis[1].place[move.at[1]].perp}};
}

TilingStatus PackingReadSurface(Tiling *tiling, const uint8_t *surface, size_t surface_bytes,
                                SurfaceTraits *traits) {
  Expander *expander = CanonicalExpander(tiling);
  Outline *outline = &expander->outline;
  if (!OutlineDecode(surface, surface_bytes, expander->torus, expander->partials, outline))
    return CanonicalTraceFailed(tiling, "a surface is damaged");
  *traits = (SurfaceTraits){.nodes = outline->count};
  for (const OpenNode *node = outline->node; node < outline->node + outline->count; node++) {
    for (int i = 0; i < 2; i++)
      traits->shift_sum[i] += expander->torus->axis[i].place[node->site.at[i]].perp;
    traits->capped |= node->waiting != 0;
  }
  return TILING_OK;
}

static Point Transformed(Point point, int symmetry) {
  Point turned;
  for (int i = 0; i < 3; i++) turned.at[(i + symmetry / BOX_MIRRORS) % 3] = point.at[i];
  return PointMirror(turned, (unsigned)symmetry % BOX_MIRRORS);
}

static Packing *Allocate(Point period, int count) {
  Packing *packing = malloc(sizeof *packing + (size_t)count * sizeof(Point));
  if (packing) *packing = (Packing){period, count};
  return packing;
}

Packing *PackingAllocate(const Box *box, int count, Point **points) {
  Packing *packing = Allocate((Point){{BoxSide(box, 0), BoxSide(box, 1), BoxSide(box, 2)}}, count);
  *points = packing ? packing->node : NULL;
  return packing;
}

TilingStatus PackingOfWalk(Tiling *tiling, const Box *box, int turn, const TilingWalk *walk,
                           Packing **packing) {
  NodeSet nodes = NodeSetStart(
      (Point){{BoxSide(box, turn), BoxSide(box, (turn + 1) % 3), BoxSide(box, (turn + 2) % 3)}});
  TilingStatus status = CanonicalWalkNodes(tiling, walk, &nodes);
  const int back = turn * BOX_MIRRORS, count = nodes.points.count;
  *packing = status == TILING_OK ? Allocate(Transformed(nodes.period, back), count) : NULL;
  if (status == TILING_OK && !*packing) status = CanonicalTraceFailed(tiling, PATCH_NO_MEMORY);
  for (int i = 0; *packing && i < count; i++)
    (*packing)->node[i] = Transformed(NodeSetAt(&nodes, i), back);
  NodeSetFree(&nodes);
  return status;
}

int PackingNodeCount(const Packing *packing) { return packing->count; }

/* In proportion to the periodic perp coordinate. */
static int32_t Lift(const Packing *packing, Point point, int axis) {
  const Golden side = packing->period.at[axis];
  return point.at[axis].q * side.p - point.at[axis].p * side.q;
}

/* An order that translations keep. */
static int CompareLifts(const Packing *packing, Point a, Point b) {
  int order = 0;
  for (int axis = 0; axis < 3 && !order; axis++) order = Lift(packing, PointSubtract(a, b), axis);
  return order;
}

static Point SeenFrom(const Packing *packing, int symmetry, int node, Point origin) {
  return PointModulo(PointSubtract(Transformed(packing->node[node], symmetry), origin),
                     packing->period);
}

/* A sum over the nodes needs no sorting. */
static Fingerprint NameFrom(const Packing *packing, int symmetry, Point origin) {
  Fingerprint sum = {0, 0};
  for (int i = 0; i < packing->count; i++) {
    const Point node = SeenFrom(packing, symmetry, i, origin);
    uint64_t word = MIX_STRIDE;
    for (int axis = 0; axis < 3; axis++)
      word = Mix(word + ((uint64_t)node.at[axis].p << 32) + (uint64_t)node.at[axis].q);
    sum.high += word;
    sum.low += Mix(word);
  }
  return sum;
}

/* The origin is the least node in perp space. Several tie only where a side's p/q can be reduced.
 */
static Fingerprint ChooseOrigin(const Packing *packing, int symmetry, Point *origin) {
  Fingerprint best = {UINT64_MAX, UINT64_MAX};
  *origin = (Point){0};
  for (int i = 0; i < packing->count; i++) {
    const Point node = Transformed(packing->node[i], symmetry);
    if (!i || CompareLifts(packing, node, *origin) < 0) *origin = node;
  }
  for (int i = 0; i < packing->count; i++) {
    const Point node = Transformed(packing->node[i], symmetry);
    if (CompareLifts(packing, node, *origin)) continue;
    const Fingerprint name = NameFrom(packing, symmetry, node);
    if (name.high > best.high) continue;
    best = name;
    *origin = node;
  }
  return best;
}

Fingerprint PackingName(const Packing *packing, int symmetry) {
  Point origin;
  return ChooseOrigin(packing, symmetry, &origin);
}

Packing *PackingImage(const Packing *packing, int symmetry) {
  Packing *image = Allocate(packing->period, packing->count);
  Point origin;
  if (!image) return NULL;
  (void)ChooseOrigin(packing, symmetry, &origin);
  for (int i = 0; i < packing->count; i++) image->node[i] = SeenFrom(packing, symmetry, i, origin);
  qsort(image->node, image->count, sizeof(Point), PointCompareHeights);
  return image;
}

/* `stars` is NULL, or is set to whether all nodes have stars. Without them the sink gets nothing.
 */
static TilingStatus Report(Tiling *tiling, const Packing *packing, bool *stars,
                           const TileSink *sink) {
  const Geometry *geometry = CanonicalExpander(tiling)->geometry;
  NodeSet nodes = NodeSetStart(packing->period);
  bool worked = true;
  for (int i = 0; i < packing->count && worked; i++)
    worked = NodeSetAdd(&nodes, packing->node[i], 0);
  if (stars) *stars = NodeSetHasOnlyStars(&nodes, geometry);
  if (worked && (!stars || *stars)) worked = NodeSetReport(&nodes, geometry, sink);
  NodeSetFree(&nodes);
  return worked ? TILING_OK : CanonicalTraceFailed(tiling, PATCH_NO_MEMORY);
}

TilingStatus PackingTrace(Tiling *tiling, const Packing *packing, const TileSink *sink) {
  return Report(tiling, packing, NULL, sink);
}

static bool PassNode(void *context, const Vertex *node) {
  (void)context, (void)node;
  return true;
}

static bool CountCell(void *context, const Tile *tile) {
  ((int *)context)[tile->kind]++;
  return true;
}

/* With a star at each node, the cells cover the box a whole number of times. */
TilingStatus PackingCheck(Tiling *tiling, const Packing *packing, bool *fills,
                          int cells[TILING_MAX_KINDS]) {
  double covers = 0;
  memset(cells, 0, TILING_MAX_KINDS * sizeof *cells);
  const TilingStatus status =
      Report(tiling, packing, fills, &(TileSink){PassNode, CountCell, cells});
  for (int kind = 0; kind < CELL_TYPES; kind++)
    covers += cells[kind] * tiling->shape.kind_volume[kind];
  for (int i = 0; i < 3; i++) covers /= IcosahedralEta() * GoldenReal(packing->period.at[i]);
  *fills = *fills && fabs(covers - 1) < 1e-9;
  return status;
}

static double SideNormSquared(const Packing *packing, int axis) {
  const Golden side = packing->period.at[axis];
  return side.p * side.p + side.q * side.q;
}

void PackingNode(const Packing *packing, int symmetry, int node, double real[3], double perp[3]) {
  const Point point = Transformed(packing->node[node], symmetry);
  for (int i = 0; i < 3; i++) {
    real[i] = IcosahedralEta() * GoldenReal(point.at[i]);
    perp[i] = Lift(packing, point, i) / sqrt(SideNormSquared(packing, i));
  }
}

/* Integers up to the last division, so that equal variances are equal on any machine. */
double PackingPerpVariance(const Packing *packing) {
  const int64_t count = packing->count;
  __extension__ __int128 numerator = 0;
  int64_t denominator = 1;
  for (int axis = 0; axis < 3; axis++) {
    const int64_t norm = (int64_t)SideNormSquared(packing, axis);
    int64_t sum = 0, squares = 0;
    for (int i = 0; i < count; i++) {
      const int64_t lift = Lift(packing, packing->node[i], axis);
      sum += lift;
      squares += lift * lift;
    }
    numerator =
        numerator * norm + __extension__(__int128)(count * squares - sum * sum) * denominator;
    denominator *= norm;
  }
  return (double)numerator / ((double)denominator * (double)(count * count));
}
