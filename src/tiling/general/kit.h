/* The tiles on one cylinder: each orientation as a piece, the shapes of their facets, and which
 * pieces can stand on each shape. */
#ifndef PHASON_TILING_GENERAL_KIT_H
#define PHASON_TILING_GENERAL_KIT_H

#include "cylinder.h"
#include "solid.h"

/* A tile may reach round the cylinder up to KIT_MOST_WINDINGS times. */
enum { KIT_MAX_CANDIDATES = 32, KIT_MOST_WINDINGS = 8 };

/* Bit i stands for a shape's candidate i. */
typedef uint32_t Choices;

/* A facet's anchor is its lowest corner. */
typedef struct {
  Packed anchor;
  Gauge gauge;      /* the anchor's height, and across to the facet's middle */
  int leaves, type; /* the shape and the type of the open face that the piece leaves here */
  int covers;       /* the shape of the open face that it would cover instead, */
  Choices as;       /* and which candidate it is there */
} PieceFacet;

typedef struct {
  int tile;
  bool usable;           /* it does not run into its own image */
  unsigned outer_facets; /* a bit for each that does not meet the piece's own image */
  TileRole role;
  PieceFacet facet[SOLID_MAX_FACETS];
  Packed corner[TILING_MAX_CORNERS];
  Solid solid;
} Piece;

typedef struct {
  int piece, facet;
} Candidate;

/* A face with its anchor at 0, and one side of it that is empty. */
typedef struct {
  int candidate_count, corner_count;
  Candidate candidate[KIT_MAX_CANDIDATES];
  Packed corner[TILING_MAX_CORNERS]; /* in order around it */
  Vector place[TILING_MAX_CORNERS], centre, towards_empty;
  double radius;
  int32_t top; /* in the gauge of height */
} Shape;

/* In gauges from a face's middle and the height of its anchor: across, across, and up. */
typedef struct {
  int32_t low[3], high[3];
} Bounds;

/* Two open faces of one shape differ in type if the tiles behind them forbid different neighbours.
 */
typedef struct {
  int shape;
  Choices allowed;
  int32_t middle[2]; /* across from the anchor */
  uint64_t salt[2];
  Bounds own, zone; /* of the face, and of its candidates */
} FaceType;

/* A gauge's three numbers, which one instruction can add. */
typedef uint32_t Lanes __attribute__((vector_size(16)));

typedef struct {
  Cylinder cylinder;
  Lanes multiples[LATTICE_RANK]
                 [2 * LATTICE_REACH]; /* of each basis vector, from -LATTICE_REACH up */
  double size;                        /* the greatest diameter of a tile */
  int piece_count, shape_count, type_count, most_candidates;
  Piece *piece;
  Shape *shape;
  FaceType *type;
  uint64_t phase_scale[2]; /* times a gauge, and over 2^32 */
  uint16_t near[2];        /* faces whose middles differ more in phase leave each other alone */
} Kit;

/* The caller frees the kit, also after a failure. */
TilingStatus KitMake(const Description *description, const Periods *periods, Kit *kit,
                     char message[TILING_MESSAGE_SIZE]);

/* The part of KitMake that finds how far faces reach. */
void KitBound(Kit *kit);

void KitFree(Kit *kit);

/* Whether a piece with its corners counted from 0 can be part of a tiling with every periodic image
 * of an open face. `apart_from_zero` leaves out the face itself. */
bool PieceFits(const Kit *kit, int piece, int shape, Packed anchor, bool apart_from_zero);

/* The candidates of a face at 0 that fit with another face. */
Choices ChoicesBeside(const Kit *kit, int shape, int other_shape, Packed other_anchor);

#endif
