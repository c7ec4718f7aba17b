/* The links, cells and stars of the canonical-cell tiling, derived from the six basis vectors.
 * Coordinates are in units of eta, in which they are exact. */
#ifndef PHASON_TILING_CANONICAL_GEOMETRY_H
#define PHASON_TILING_CANONICAL_GEOMETRY_H

#include "phason/tiling/icosahedral.h"

/* Room in the tables. The derivation finds the counts, and fails if they do not fit. */
enum {
  MAX_LINKS = 64,
  MAX_CELLS = 160,
  MAX_CELL_NODES = 6,
  MAX_CORNERS = 640,
  MAX_CORNER_LINKS = 4,
  MAX_STARS = 4096,
  MAX_STAR_LINKS = 14,
  MAX_STAR_CORNERS = 24
};

enum { LINK_NONE = -1, MIRRORS = 4 };

/* Two B cells on one rectangle make an octahedron, whose three splittings are one tiling. */
typedef enum { CELL_A, CELL_B, CELL_C, CELL_D, CELL_OCTAHEDRON, CELL_KINDS } CellKind;

/* Bit l stands for link l. */
typedef uint64_t LinkSet;

/* One orientation of a cell. */
typedef struct {
  CellKind kind;
  int node_count;
  Point node[MAX_CELL_NODES]; /* sorted, with the first at the origin */
} Cell;

/* A cell as one of its nodes sees it. A B cell's apex and an octahedron's node look the same, and
 * are one corner of kind CELL_OCTAHEDRON. */
typedef struct {
  CellKind kind;
  int link_count;
  int link[MAX_CORNER_LINKS]; /* in right-handed order: each and the next span a face */
  LinkSet links;
  double solid_angle;
} Corner;

/* A way in which corners close around a node. Its links are enough to name it. */
typedef struct {
  LinkSet links;
  int corner_count;
  uint16_t corner[MAX_STAR_CORNERS];
} Star;

typedef struct {
  Golden b_squared, c_squared, diagonal_squared; /* the diagonal is the b by c rectangle's */
  int link_count;
  Point link[MAX_LINKS]; /* lowest first */
  int cell_count;
  Cell cell[MAX_CELLS];
  int corner_count;
  Corner corner[MAX_CORNERS];
  int star_count;
  Star star[MAX_STARS];
} Geometry;

/* Gives NULL if there is no memory. The caller frees the result. */
Geometry *GeometryCreate(void);

/* The three parts of GeometryCreate, in order. Each gives false if its table is full. */
bool LinksDerive(Geometry *geometry);
bool CellsDerive(Geometry *geometry);
bool StarsDerive(Geometry *geometry);

/* The link equal to `vector`, or LINK_NONE. */
int LinkFind(const Geometry *geometry, Point vector);

bool LinkIsB(const Geometry *geometry, Point vector);

/* Whether two nodes cannot be this far apart: they are distinct, not linked, and nearer than the
 * diagonal of the rectangle. */
bool NodesClash(const Geometry *geometry, Point separation);

/* In units of the basis vector's length cubed. */
double CellVolume(const Geometry *geometry, const Cell *cell);

static inline LinkSet LinkBit(int link) { return (LinkSet)1 << link; }

static inline int LinkFirst(LinkSet links) { return __builtin_ctzll(links); }

static inline int LinkCount(LinkSet links) { return __builtin_popcountll(links); }

#endif
