/* What a tiling file says, checked, and with its symmetries applied. */
#ifndef PHASON_TILING_GENERAL_DESCRIPTION_H
#define PHASON_TILING_GENERAL_DESCRIPTION_H

#include <stdbool.h>

#include "lattice.h"
#include "phason/tiling/tiling.h"

enum { DESCRIPTION_MAX_TILES = 16, DESCRIPTION_MAX_ORIENTATIONS = 512 };
enum { DESCRIPTION_MAX_CONSTANTS = 32, DESCRIPTION_FORMULA_SIZE = 256 };

/* The greatest diameter of any tile, over the least depth of any. */
enum { DESCRIPTION_MAX_ASPECT = 1000 };

/* A tile in one orientation: convex, not flat, and no translate of another of the same tile. */
typedef struct {
  int tile;
  int corner_count;
  Lattice corner[TILING_MAX_CORNERS]; /* in any order; each is a corner of the hull */
} Orientation;

/* Results and energies are by kind. Most tiles are one of their own kind, but a tile may count as
 * several of another's, which then have its volume and its share of nodes. */
typedef struct {
  int kind, multiple;
} TileRole;

typedef struct {
  char name[TILING_NAME_SIZE];
  double value;
} Constant;

typedef struct {
  char key[TILING_NAME_SIZE], label[TILING_NAME_SIZE], formula[DESCRIPTION_FORMULA_SIZE];
} FileFigure;

/* A side p/q is p times the one and q times the other. */
typedef struct {
  Lattice p, q;
} BaseSide;

typedef struct {
  char name[TILING_NAME_SIZE];
  uint64_t content; /* a hash of all that decides the surfaces and steps, and of nothing else */
  int dimension, rank, axes;
  Vector real[LATTICE_RANK], perp[LATTICE_RANK]; /* the basis, padded with 0 */
  int kinds;
  char kind_name[TILING_MAX_KINDS][TILING_NAME_SIZE];
  double kind_energy[TILING_MAX_KINDS];
  int tile_count;
  TileRole tile[DESCRIPTION_MAX_TILES];
  /* Symmetric. Bit n: these two tiles may not share a face that has n corners. */
  uint16_t forbidden[DESCRIPTION_MAX_TILES][DESCRIPTION_MAX_TILES];
  int orientation_count;
  Orientation orientation[DESCRIPTION_MAX_ORIENTATIONS];
  bool has_base;
  BaseSide base[2];
  int constant_count, figure_count;
  Constant constant[DESCRIPTION_MAX_CONSTANTS];
  FileFigure figure[TILING_MAX_FIGURES];
} Description;

/* Writes the file's own results, such as a packing fraction, and gives their number. Their keys
 * and labels belong to the description. */
int DescriptionFigures(const Description *description, const TilingShape *shape,
                       const double *tile_density, Figure *figures);

/* Accepts NULL. */
void DescriptionDestroy(Description *description);

#endif
