/* A tiling's nodes in their grid of cells. */
#include <stdlib.h>

#include "box.h"

static int CellCount(const BoxTables *tables) {
  return tables->grid[0] * tables->grid[1] * tables->grid[2];
}

static BoxNode *CellNodes(const BoxTiling *tiling, int cell) {
  return tiling->nodes + (size_t)cell * tiling->tables->cell_capacity;
}

#define FOR_EACH_NODE(node, tiling)                                                                \
  for (int cell_ = 0; cell_ < CellCount((tiling)->tables); cell_++)                                \
    for ((node) = CellNodes(tiling, cell_);                                                        \
         (node) < CellNodes(tiling, cell_) + (tiling)->filled[cell_]; (node)++)

BoxTiling *BoxTilingCreate(BoxTables *tables) {
  BoxTiling *tiling = malloc(sizeof *tiling);
  if (!tiling) return NULL;
  *tiling = (BoxTiling){
      .tables = tables,
      .filled = calloc(CellCount(tables), sizeof(int)),
      .nodes = calloc((size_t)CellCount(tables) * tables->cell_capacity, sizeof(BoxNode))};
  if (tiling->filled && tiling->nodes) return tiling;
  BoxTilingDestroy(tiling);
  return NULL;
}

void BoxTilingDestroy(BoxTiling *tiling) {
  if (!tiling) return;
  free(tiling->filled);
  free(tiling->nodes);
  free(tiling);
}

int BoxTilingCount(const BoxTiling *tiling) { return tiling->count; }

int BoxTilingOpenCount(const BoxTiling *tiling) { return tiling->open_count; }

bool BoxTilingFindOpen(const BoxTiling *tiling, Point *point) {
  const BoxNode *node;
  FOR_EACH_NODE(node, tiling) {
    *point = node->point;
    if (node->star < 0) return true;
  }
  return false;
}

void BoxNodeSetLinks(BoxTiling *tiling, BoxNode *node, LinkSet links) {
  if (links == node->links) return;
  tiling->open_count -= node->star < 0;
  node->links = links;
  node->star = StarWithLinks(tiling->tables, links);
  tiling->open_count += node->star < 0;
}

static int CellAlong(const BoxTables *tables, int axis, double real) {
  return (int)floor(real / tables->length[axis] * tables->grid[axis]);
}

static int CellOf(const BoxTables *tables, const double real[3]) {
  int cell = 0;
  for (int axis = 0; axis < 3; axis++)
    cell = cell * tables->grid[axis] + CellAlong(tables, axis, real[axis]) % tables->grid[axis];
  return cell;
}

static BoxNode NodeAt(const BoxTables *tables, Point point) {
  BoxNode node = {.point = point, .star = -1};
  for (int axis = 0; axis < 3; axis++) {
    node.real[axis] = GoldenReal(point.at[axis]);
    if (node.real[axis] > 1e-6 && node.real[axis] < tables->length[axis] - 1e-6) continue;
    node.point.at[axis] = GoldenModulo(point.at[axis], tables->period.at[axis]);
    node.real[axis] = GoldenReal(node.point.at[axis]);
  }
  return node;
}

bool BoxTilingAdd(BoxTiling *tiling, Point point, LinkSet links) {
  const BoxNode node = NodeAt(tiling->tables, point);
  const int cell = CellOf(tiling->tables, node.real);
  if (tiling->filled[cell] == tiling->tables->cell_capacity) return false;
  BoxNode *added = CellNodes(tiling, cell) + tiling->filled[cell]++;
  *added = node;
  tiling->count++;
  tiling->open_count++;
  BoxNodeSetLinks(tiling, added, links);
  return true;
}

void BoxTilingRemove(BoxTiling *tiling, BoxNode *node) {
  const int cell = (int)((node - tiling->nodes) / tiling->tables->cell_capacity);
  tiling->count--;
  tiling->open_count -= node->star < 0;
  *node = CellNodes(tiling, cell)[--tiling->filled[cell]];
}

int BoxTilingGather(const BoxTiling *tiling, const double centre[3], double reach, int room,
                    BoxNode **nodes) {
  const BoxTables *tables = tiling->tables;
  const int *grid = tables->grid;
  int first[3], span[3], count = 0;
  for (int axis = 0; axis < 3; axis++) {
    const double half = fmin(reach, tables->length[axis]);
    first[axis] = CellAlong(tables, axis, centre[axis] - half);
    span[axis] =
        (int)fmin(CellAlong(tables, axis, centre[axis] + half) - first[axis] + 1, grid[axis]);
    first[axis] += 2 * grid[axis];
  }
  for (int k = 0; k < span[0] * span[1] * span[2]; k++) {
    const int x = (first[0] + k / (span[1] * span[2])) % grid[0],
              y = (first[1] + k / span[2] % span[1]) % grid[1];
    const int cell = (x * grid[1] + y) * grid[2] + (first[2] + k % span[2]) % grid[2];
    if (count + tiling->filled[cell] > room) return -1;
    BoxNode *node = CellNodes(tiling, cell);
    for (const BoxNode *end = node + tiling->filled[cell]; node < end; node++) {
      double squared = 0;
      for (int axis = 0; axis < 3; axis++) {
        const double apart = fabs(node->real[axis] - centre[axis]),
                     round = tables->length[axis] - apart;
        const double nearest = apart < round ? apart : round;
        squared += nearest * nearest;
      }
      nodes[count] = node;
      count += squared < reach * reach;
    }
  }
  return count;
}

/* With a star at each node, the cells cover the box a whole number of times. */
bool BoxTilingFills(const BoxTiling *tiling, double cells[TILING_MAX_KINDS]) {
  const BoxTables *tables = tiling->tables;
  const Geometry *geometry = tables->geometry;
  double volume[CELL_KINDS] = {0}, covers = 0;
  const BoxNode *node;

  if (tiling->open_count) return false;
  memset(cells, 0, TILING_MAX_KINDS * sizeof *cells);
  FOR_EACH_NODE(node, tiling)
  for (int kind = 0; kind < CELL_TYPES; kind++) cells[kind] += tables->star_cells[node->star][kind];
  for (const Cell *cell = geometry->cell; cell < geometry->cell + geometry->cell_count; cell++)
    if (volume[cell->kind] == 0) volume[cell->kind] = CellVolume(geometry, cell);
  for (int kind = 0; kind < CELL_TYPES; kind++) {
    cells[kind] = round(cells[kind]);
    covers += cells[kind] * volume[kind];
  }
  for (int axis = 0; axis < 3; axis++) covers /= BoxLength(&tables->box, axis);
  return fabs(covers - 1) < 1e-9;
}

static int ComparePoints(const void *left, const void *right) {
  const Golden *a = ((const Point *)left)->at, *b = ((const Point *)right)->at;
  for (int axis = 0; axis < 3; axis++) {
    if (a[axis].p != b[axis].p) return a[axis].p < b[axis].p ? -1 : 1;
    if (a[axis].q != b[axis].q) return a[axis].q < b[axis].q ? -1 : 1;
  }
  return 0;
}

void BoxTilingGet(const BoxTiling *tiling, Point *points) {
  for (int cell = 0; cell < CellCount(tiling->tables); points += tiling->filled[cell++]) {
    for (int i = 0; i < tiling->filled[cell]; i++) points[i] = CellNodes(tiling, cell)[i].point;
    if (tiling->filled[cell]) qsort(points, tiling->filled[cell], sizeof *points, ComparePoints);
  }
}

static bool HasNode(const BoxTiling *tiling, Point point) {
  const BoxNode wanted = NodeAt(tiling->tables, point);
  const int cell = CellOf(tiling->tables, wanted.real);
  for (int i = 0; i < tiling->filled[cell]; i++)
    if (PointEqual(CellNodes(tiling, cell)[i].point, wanted.point)) return true;
  return false;
}

static void Clear(BoxTiling *tiling) {
  tiling->count = tiling->open_count = 0;
  memset(tiling->filled, 0, CellCount(tiling->tables) * sizeof *tiling->filled);
}

static void Link(BoxTiling *tiling) {
  const Geometry *geometry = tiling->tables->geometry;
  BoxNode *node;
  FOR_EACH_NODE(node, tiling) {
    LinkSet links = 0;
    for (int link = 0; link < geometry->link_count; link++)
      if (HasNode(tiling, PointAdd(node->point, geometry->link[link]))) links |= LinkBit(link);
    BoxNodeSetLinks(tiling, node, links);
  }
}

bool BoxTilingSet(BoxTiling *tiling, int count, const Point *points) {
  Clear(tiling);
  for (int i = 0; i < count; i++)
    if (HasNode(tiling, points[i]) || !BoxTilingAdd(tiling, points[i], 0)) return false;
  Link(tiling);
  return true;
}

bool BoxTilingRepeat(BoxTiling *tiling, const BoxTiling *smaller) {
  const BoxNode *node;
  int copies[3];
  Clear(tiling);
  for (int axis = 0; axis < 3; axis++)
    copies[axis] = (int)lround(tiling->tables->length[axis] / smaller->tables->length[axis]);
  FOR_EACH_NODE(node, smaller)
  for (int k = 0; k < copies[0] * copies[1] * copies[2]; k++) {
    Point point = node->point;
    for (int axis = 0, left = k; axis < 3; left /= copies[axis++])
      point.at[axis] = GoldenAdd(
          point.at[axis], GoldenScale(smaller->tables->period.at[axis], left % copies[axis]));
    if (!BoxTilingAdd(tiling, point, node->links)) return false;
  }
  return true;
}

Packing *BoxTilingPacking(const BoxTiling *tiling) {
  Point *points;
  Packing *packing = PackingAllocate(&tiling->tables->box, tiling->count, &points);
  if (packing) BoxTilingGet(tiling, points);
  return packing;
}
