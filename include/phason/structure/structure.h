/* A piece of a tiling in real space, as nodes and tiles. Lengths are in basis vectors. */
#ifndef PHASON_STRUCTURE_STRUCTURE_H
#define PHASON_STRUCTURE_STRUCTURE_H

#include <petscsys.h>

#include "phason/tiling/tiling.h"

/* Entries beyond the structure's dimension and perp axes are 0. */
typedef struct {
  double real[3], perp[TILING_MAX_AXES];
} Position;

/* A convex polygon or polyhedron, with its corners in the order of a Tile. */
typedef struct {
  int kind;
  int layer; /* the step that completed it, from 0; all 0 in a periodic box */
  int corner_count;
  int32_t corner[TILING_MAX_CORNERS]; /* places in Structure.points */
} StructureTile;

/* It fills the box from 0 to `side`: the nodes lie in it, and so do the centres of the tiles. A
 * tower is periodic along all axes but the last. */
typedef struct {
  int dimension; /* 2 or 3 */
  int axes;      /* in perp space */
  double side[3];
  bool periodic[3];
  int kinds, layers;
  char kind_name[TILING_MAX_KINDS][TILING_NAME_SIZE];
  size_t node_count, point_count, tile_count;
  Position *nodes;
  Position *points; /* the tiles' corners, unwrapped, and so some outside the box */
  StructureTile *tiles;
} Structure;

/* Accepts NULL. */
void StructureDestroy(Structure **structure);

#endif
