/* Canonical cells in a box that is periodic along all three axes. Every Tiling here must be the
 * canonical-cell one. No MPI, PETSc or HDF5. */
#ifndef PHASON_TILING_PACKING_H
#define PHASON_TILING_PACKING_H

#include "phason/tiling/golden.h"
#include "phason/tiling/tiling.h"

#define PACKING_TILING TILING_BUILT_IN

/* Symmetry k moves the axes on by k / 8 places, and then applies the mirrors k % 8. */
enum { BOX_MIRRORS = 8, BOX_MOST_SYMMETRIES = 3 * BOX_MIRRORS };

typedef struct {
  int p, q;
} Ratio;

/* A side p/q is as long as in a base. */
typedef struct {
  Ratio side[3];
} Box;

typedef struct {
  char text[TILING_NAME_SIZE];
} BoxName;

/* Takes three sides, or one for a cube. */
TilingStatus BoxParse(const char *text, Box *box, char message[TILING_MESSAGE_SIZE]);

/* Spells `count` sides, going round from the axis `first`. */
BoxName BoxSpell(const Box *box, int first, int count);

double BoxLength(const Box *box, int axis);

/* The phason strain B that a side imposes along itself. */
double BoxStrain(const Box *box, int axis);

/* How many of the symmetries, from the first on, map the box to itself. */
int BoxSymmetries(const Box *box);

/* A step in integers, each in proportion to its counterpart in Step. */
typedef struct {
  int32_t rise, shift[2];
} ExactStep;

ExactStep PackingReadStep(Tiling *tiling, const uint8_t *bytes);

/* The length of a side, in the unit of ExactStep.rise. */
int32_t BoxRise(const Box *box, int axis);

typedef struct {
  int nodes;
  int32_t shift_sum[2]; /* over its nodes, in the unit of ExactStep.shift */
  bool capped;          /* forcing stopped at its limit in height, and not for want of knowledge */
} SurfaceTraits;

TilingStatus PackingReadSurface(Tiling *tiling, const uint8_t *surface, size_t surface_bytes,
                                SurfaceTraits *traits);

/* Nodes in a box, which may or may not be a tiling of it. One block, to be released with free. */
typedef struct Packing Packing;

/* Folds the nodes that a walk adds into the box. The tiling's axis i is the box's (i + turn) % 3.
 */
TilingStatus PackingOfWalk(Tiling *tiling, const Box *box, int turn, const TilingWalk *walk,
                           Packing **packing);

/* With room for `count` nodes, in units of eta, which the caller puts in *points. NULL if memory
 * runs out. */
Packing *PackingAllocate(const Box *box, int count, Point **points);

int PackingNodeCount(const Packing *packing);

/* Names the image under a symmetry, as a set of nodes and up to translation. */
Fingerprint PackingName(const Packing *packing, int symmetry);

/* That image, with an origin and an order of nodes that depend on its name alone. NULL if memory
 * runs out. */
Packing *PackingImage(const Packing *packing, int symmetry);

/* Sets *fills if a star closes around each node and the cells cover the box once. It has then
 * counted them by kind. */
TilingStatus PackingCheck(Tiling *tiling, const Packing *packing, bool *fills,
                          int cells[TILING_MAX_KINDS]);

/* Gives the sink the nodes and the cells. */
TilingStatus PackingTrace(Tiling *tiling, const Packing *packing, const TileSink *sink);

/* A node of an image. Its perp position is in the basis that has each side's p/q in place of tau,
 * and so is periodic. */
void PackingNode(const Packing *packing, int symmetry, int node, double real[3], double perp[3]);

/* The mean square distance of those perp positions from their mean. */
double PackingPerpVariance(const Packing *packing);

#endif
