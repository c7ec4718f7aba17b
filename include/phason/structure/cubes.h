/* Every tiling of a periodic box by canonical cells, and their statistics. Nothing here is
 * collective, and errors are raised on PETSC_COMM_SELF. */
#ifndef PHASON_STRUCTURE_CUBES_H
#define PHASON_STRUCTURE_CUBES_H

#include "phason/structure/structure.h"
#include "phason/tiling/packing.h"

enum { CUBES_MOST_TILINGS = 500000, CUBES_DEFAULT_SEEDS = 1024, CUBES_WAVEVECTORS = 2 };

typedef struct {
  Box box;
  int turn;            /* the search's base has this side of the box and the next */
  int seeds;           /* first surfaces */
  double memory_bytes; /* 0 for the node's */
  bool portable;       /* as in TilingRequest */
} CubesRequest;

/* The turn with the smallest base, which is by far the cheapest. */
int CubesBestTurn(const Box *box);

/* Whether the first `sides` sides are all as long as 8/5, and have little strain. A face with such
 * sides has billions of surfaces, so no search need be tried. */
bool CubesSidesAreLarge(const Box *box, int sides);

/* Tilings that the box's symmetries map to each other. */
typedef struct {
  int first, members; /* tilings are numbered from 1, class by class */
  int nodes, cells[TILING_MAX_KINDS];
  double perp_variance;
  Fingerprint name;
  Packing *packing;                      /* of the first member */
  uint8_t symmetry[BOX_MOST_SYMMETRIES]; /* that makes each member from it */
} CubeClass;

/* The classes rise in perp variance. Neither they nor the numbers depend on the turn. */
typedef struct {
  CubesRequest request;
  int tilings, class_count;
  CubeClass *classes;
  int surfaces; /* that the search visited */
  int inferred; /* tilings that it did not meet, but that are images of some that it did */
} Cubes;

/* `tiling` is the canonical-cell one on the box's sides along x and y, here and below. A box too
 * large is refused as bad input, and one with no tiling fails. The caller frees *cubes, also after
 * a failure. */
PetscErrorCode CubesFind(Tiling *tiling, const CubesRequest *request, Cubes *cubes);

void CubesFree(Cubes *cubes);

/* The class of the tiling with this number. */
const CubeClass *CubesClassOf(const Cubes *cubes, int number);

/* A number drawn with the weights exp(-E), for an energy of each kind of cell. */
int CubesDrawNumber(const Cubes *cubes, const double cell_energy[TILING_MAX_KINDS], int64_t seed);

/* The caller destroys *structure. */
PetscErrorCode CubesStructure(Tiling *tiling, const Cubes *cubes, int number,
                              Structure **structure);

/* The same for any tiling of a box. Its origin and order depend on the tiling alone. */
PetscErrorCode StructureOfPacking(Tiling *tiling, const Box *box, const Packing *packing,
                                  int symmetry, Structure **structure);

/* The fluctuations of h(q) = sqrt(V) / N times the sum over the nodes of h exp(i q.r). */
typedef struct {
  double q[3];
  double covariance[3][3]; /* the mean of the real part of h_i h_j^* */
  double stiffness[3];     /* 1 / (q^2 covariance_ii); infinite if h_i(q) is always 0 */
  double k1, k2;           /* fit the inverse of the covariance; NaN if it has none */
  double misfit;           /* the norm of what they leave, relative to that of the inverse */
} CubesMode;

/* Means over all the tilings, with equal weights. */
typedef struct {
  double volume, entropy_per_volume, node_density, tile_density[TILING_MAX_KINDS];
  int figure_count;
  Figure figures[TILING_MAX_FIGURES];
  double least_perp_variance, mean_perp_variance, debye_waller;
  CubesMode modes[CUBES_WAVEVECTORS]; /* at 2 pi (0, 0, 1/Lz) and 2 pi (1/Lx, 1/Ly, 0) */
} CubesStatistics;

CubesStatistics CubesAnalyse(const Tiling *tiling, const Cubes *cubes);

#endif
