/* The convex hull of a tile's corners, in two dimensions or three. A facet is a polygon's edge or a
 * polyhedron's face. A ridge is where two facets meet: a corner or an edge. */
#ifndef PHASON_TILING_GENERAL_SOLID_H
#define PHASON_TILING_GENERAL_SOLID_H

#include "phason/tiling/tiling.h"
#include "space.h"

enum {
  SOLID_MAX_FACETS = 2 * TILING_MAX_CORNERS - 4,
  SOLID_MAX_RIDGES = 3 * TILING_MAX_CORNERS - 6
};

typedef struct {
  int count;
  int corner[TILING_MAX_CORNERS]; /* in order around it */
  unsigned corners;               /* the same, a bit each */
  Vector normal;                  /* outwards, of length 1 */
  double offset;                  /* of its plane along that */
} Facet;

typedef struct {
  int end[2]; /* the same corner twice, in a polygon */
  int facet[2];
  double angle; /* inside the tile */
} Ridge;

typedef struct {
  int corner_count, facet_count, ridge_count;
  Vector corner[TILING_MAX_CORNERS], centre;
  Facet facet[SOLID_MAX_FACETS];
  Ridge ridge[SOLID_MAX_RIDGES];
  double radius, diameter, volume;
  double depth; /* the least height that it has when it stands on a facet */
  double nodes; /* its corners' angles, in whole turns or spheres */
} Solid;

/* Not convex means that a corner is repeated, or lies within the hull of the others. */
typedef enum { SOLID_OK, SOLID_FLAT, SOLID_NOT_CONVEX } SolidFault;

SolidFault SolidMake(int dimension, int count, const Vector *corners, Solid *solid);

#endif
