/* The open faces of a growing tiling, each with the pieces that can still stand on it. */
#ifndef PHASON_TILING_GENERAL_FRONT_H
#define PHASON_TILING_GENERAL_FRONT_H

#include "pairs.h"

/* For a function that takes the number of sides, so that the compiler makes a copy for each. */
#define FOR_EACH_DIMENSION static inline __attribute__((always_inline))

enum { FRONT_MAX_FACES = 4096 };

/* The periodic image whose anchor lies between 0 and a turn. */
typedef struct {
  Packed anchor;
  Gauge gauge; /* the anchor's height, and across to the face's middle */
  Choices choices;
  uint32_t type;
} Face;

typedef struct {
  int count;
  uint32_t tiles[TILING_MAX_KINDS]; /* placed so far */
  Face face[FRONT_MAX_FACES];
  uint16_t phase[2][FRONT_MAX_FACES]; /* of each face's middle, along each side */
} Front;

void FrontCopy(const Kit *kit, const Front *from, Front *to);

/* Sets the phases, once the faces have been written. */
void FrontIndex(const Kit *kit, Front *front);

typedef struct {
  int piece;
  Packed origin;
} Placement;

typedef struct {
  Packed apart;
  Face *face;
} Neighbour;

/* What growing a front needs. */
typedef struct {
  Kit kit;
  Pairs pairs;
  const char *failure; /* NULL, or why growth had to stop at something other than a dead end */
  Placement *log;      /* NULL, or room for FRONT_MAX_LOG pieces as they are placed */
  int logged;
  Neighbour nearby[FRONT_MAX_FACES];
} Grower;

enum { FRONT_MAX_LOG = UINT16_MAX };

/* Each of these gives false at a dead end or on a failure, and the front is then of no use. */

/* Makes a front of one piece. */
bool FrontStart(Grower *grower, Front *front, int piece);

/* Stands one of its choices on a face. */
bool FrontPlace(Grower *grower, Front *front, int face, int choice);

/* Stands its piece on every face that has one choice, and its anchor between two heights. */
bool FrontForce(Grower *grower, Front *front, int32_t low, int32_t high);

#endif
