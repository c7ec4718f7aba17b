/* A tiling whose stacking graph is a list of edges, written by hand or drawn at random. */
#ifndef PHASON_SUPPORT_LISTED_TILING_H
#define PHASON_SUPPORT_LISTED_TILING_H

#include "phason/solver/solver.h"

enum { LISTED_MAX_EDGES = 1024, LISTED_KINDS = 2 };

typedef struct {
  int from, to;
  Step step;
} ListedEdge;

typedef struct {
  int surfaces, count;
  ListedEdge edges[LISTED_MAX_EDGES];
} EdgeList;

/* The base has this area, and mirrors along x and y. A tile of each kind has one node. */
#define LISTED_AREA 2.0

typedef struct {
  Tiling tiling;
  Graph *graph;
  Components *components;
} ListedTower;

void EdgeListAdd(EdgeList *list, int from, int to, Step step);

/* A strongly connected graph with parallel edges, forced runs and some negative rises. The mirrors
 * around its cycles make the group that `first` and `second` generate. */
void EdgeListDraw(uint64_t seed, int surfaces, unsigned first, unsigned second, EdgeList *list);

/* Collective. The surfaces are numbered from above 2^32, and every third rank has none. */
PetscErrorCode ListedTowerCreate(const EdgeList *list, ListedTower *tower);
PetscErrorCode ListedTowerDestroy(ListedTower *tower);

/* Collective. With serial_states 0, all ranks share every component. */
PetscErrorCode EdgeListSolve(const EdgeList *list, const Field *field, int64_t serial_states,
                             Solution **solution);

#endif
