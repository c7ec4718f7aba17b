#include "support/cell_cover.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum { MAX_AROUND = 128 };

/* The smallest cell holds about ten points. */
static const double spacing = 0.2, tolerance = 1e-6;

typedef struct {
  int count;
  Spot node[6];
} Hull;

typedef struct {
  Spot corner; /* of the grid; generic, so that no point lies on a face */
  double step[3];
  int size[3];
  int *covers;
  int around_count;
  Spot around[MAX_AROUND]; /* within 1.7 of one node, which is the first */
} Grid;

static Spot Minus(Spot a, Spot b) {
  return (Spot){{a.at[0] - b.at[0], a.at[1] - b.at[1], a.at[2] - b.at[2]}};
}

static double Dot(Spot a, Spot b) {
  return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static Spot Normal(Spot a, Spot b, Spot c) {
  const Spot u = Minus(b, a), v = Minus(c, a);
  return (Spot){{u.at[1] * v.at[2] - u.at[2] * v.at[1], u.at[2] * v.at[0] - u.at[0] * v.at[2],
                 u.at[0] * v.at[1] - u.at[1] * v.at[0]}};
}

static double Squared(Spot a, Spot b) { return Dot(Minus(a, b), Minus(a, b)); }

static bool Apart(Spot a, Spot b, double squared) {
  return fabs(Squared(a, b) - squared) < tolerance;
}

static bool Linked(Spot a, Spot b) { return Apart(a, b, 1) || Apart(a, b, 0.75); }

/* A point is outside if some plane through three nodes has it alone on one side. */
static bool Contains(const Hull *hull, Spot point) {
  for (int i = 0; i < hull->count; i++)
    for (int j = 0; j < i; j++)
      for (int k = 0; k < j; k++) {
        const Spot normal = Normal(hull->node[i], hull->node[j], hull->node[k]);
        const double sign = Dot(normal, Minus(point, hull->node[i])) > 0 ? 1 : -1;
        bool has_company = false;
        for (int m = 0; m < hull->count; m++)
          has_company |= sign * Dot(normal, Minus(hull->node[m], hull->node[i])) > tolerance;
        if (!has_company) return false;
      }
  return true;
}

static void Paint(Grid *grid, const Hull *hull) {
  int first[3], last[3];
  for (int axis = 0; axis < 3; axis++) {
    double least = INFINITY, most = -INFINITY;
    for (int i = 0; i < hull->count; i++) {
      least = fmin(least, hull->node[i].at[axis] - grid->corner.at[axis]);
      most = fmax(most, hull->node[i].at[axis] - grid->corner.at[axis]);
    }
    first[axis] = (int)ceil(least / grid->step[axis]);
    last[axis] = (int)floor(most / grid->step[axis]);
  }
  const int *size = grid->size;
  for (int z = first[2] > 0 ? first[2] : 0; z <= last[2] && z < size[2]; z++)
    for (int y = first[1]; y <= last[1]; y++)
      for (int x = first[0]; x <= last[0]; x++) {
        const Spot back = {{-x * grid->step[0], -y * grid->step[1], -z * grid->step[2]}};
        const int row = (y % size[1] + size[1]) % size[1],
                  column = (x % size[0] + size[0]) % size[0];
        grid->covers[(z * size[1] + row) * size[0] + column] +=
            Contains(hull, Minus(grid->corner, back));
      }
}

/* The two B cells on one rectangle count as their octahedron, and not alone. */
static bool IsLonePyramid(const Grid *grid, const Hull *hull) {
  for (int i = 0; i < grid->around_count; i++) {
    int links = 0;
    for (int j = 0; j < hull->count; j++) links += Linked(grid->around[i], hull->node[j]);
    bool is_member = false;
    for (int j = 0; j < hull->count; j++) is_member |= Apart(grid->around[i], hull->node[j], 0);
    if (links == 4 && !is_member) return false;
  }
  return true;
}

/* A cell is known by its counts of nodes, links and rectangles' diagonals. */
static bool IsCell(const Grid *grid, const Hull *hull, int diagonals) {
  if (hull->count == 4) return diagonals == 0;
  if (hull->count == 5) return diagonals == 2 && IsLonePyramid(grid, hull);
  return hull->count == 6 && (diagonals == 3 || diagonals == 6);
}

/* Goes through the sets of nodes in which every pair is a link or a diagonal. */
static void Gather(Grid *grid, Hull *hull, int next, int diagonals) {
  if (IsCell(grid, hull, diagonals)) Paint(grid, hull);
  for (int i = next; i < grid->around_count && hull->count < 6; i++) {
    const Spot node = grid->around[i];
    const Spot generic = {{1, 0.01 * M_PI, 0.001 * M_E}};
    if (Dot(generic, Minus(node, hull->node[0])) < 0) continue;
    int links = 0, more = 0;
    for (int j = 0; j < hull->count; j++) {
      links += Linked(node, hull->node[j]);
      more += Apart(node, hull->node[j], 1.75);
    }
    if (links + more < hull->count) continue;
    hull->node[hull->count++] = node;
    Gather(grid, hull, i + 1, diagonals + more);
    hull->count--;
  }
}

static void FindAround(Grid *grid, const Spot *nodes, int count, const double side[2], int centre) {
  grid->around[0] = nodes[centre];
  grid->around_count = 1;
  for (int i = 0; i < count; i++) {
    const Spot apart = Minus(nodes[i], nodes[centre]);
    for (int image = 0; image < 25 && fabs(apart.at[2]) < 1.7; image++) {
      const int along[2] = {image % 5 - 2, image / 5 - 2};
      Spot node = nodes[i];
      for (int axis = 0; axis < 2; axis++)
        node.at[axis] += (along[axis] - round(apart.at[axis] / side[axis])) * side[axis];
      const double squared = Squared(node, nodes[centre]);
      if (squared > 1.7 * 1.7 || (i == centre && squared < tolerance)) continue;
      if (grid->around_count == MAX_AROUND) abort();
      grid->around[grid->around_count++] = node;
    }
  }
}

Cover CellCoverMeasure(const Spot *nodes, int count, const double side[2], double low,
                       double high) {
  Grid grid = {.corner = {{0.01 * M_E, 0.02 * M_PI, low + 0.03 * M_LN2}}};
  const double extent[3] = {side[0], side[1], high - low};
  Cover cover = {.points = 1};
  for (int axis = 0; axis < 3; axis++) {
    grid.size[axis] = (int)ceil(extent[axis] / spacing);
    grid.step[axis] = extent[axis] / grid.size[axis];
    cover.points *= grid.size[axis];
  }
  grid.covers = calloc(cover.points, sizeof *grid.covers);
  if (!grid.covers) abort();
  for (int i = 0; i < count; i++) {
    FindAround(&grid, nodes, count, side, i);
    Gather(&grid, &(Hull){1, {nodes[i]}}, 1, 0);
  }
  for (long i = 0; i < cover.points; i++) {
    cover.in_gaps += grid.covers[i] == 0;
    cover.in_overlaps += grid.covers[i] > 1;
  }
  free(grid.covers);
  return cover;
}
