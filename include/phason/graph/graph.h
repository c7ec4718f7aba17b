/* The stacking graph, spread over the ranks. */
#ifndef PHASON_GRAPH_GRAPH_H
#define PHASON_GRAPH_GRAPH_H

#include <petscsys.h>
#include <stdint.h>

#include "phason/base/spread_array.h"
#include "phason/tiling/tiling.h"

/* Numbers a surface among all ranks. It is 64 bits wide whatever PetscInt is. */
typedef int64_t GlobalIndex;

/* Numbers a surface or an edge within one rank. */
typedef int64_t LocalIndex;

/* The numbers of a graph stay below this, which leaves room to pack a mirror beside one. */
#define GRAPH_INDEX_LIMIT ((GlobalIndex)1 << 59)

enum { GRAPH_MAX_SUCCESSORS = UINT16_MAX };

/* Surfaces are numbered in the order of their fingerprints, so the numbers do not depend on the
 * ranks. Each rank holds a run of them, perhaps empty, with the edges that leave them. */
typedef struct {
  MPI_Comm comm;
  GlobalIndex *rank_start; /* rank r holds [rank_start[r], rank_start[r + 1]) */
  LocalIndex count;
  LocalIndex *edge_start; /* count + 1 offsets into target and step */
  GlobalIndex *target;
  uint8_t *step; /* step_bytes an edge, for TilingReadStep */
  size_t step_bytes;
  int64_t visited, edges; /* over all ranks */
  Fingerprint checksum;   /* of the surfaces and edges */
} Graph;

/* Collective. A graph in which this rank has `count` surfaces and `edges` edges, and whose
 * numbers start at `first`. The caller fills edge_start, target, step and checksum, and destroys
 * *graph. */
PetscErrorCode GraphCreate(MPI_Comm comm, GlobalIndex first, LocalIndex count, LocalIndex edges,
                           size_t step_bytes, Graph **graph);

/* Accepts NULL. */
PetscErrorCode GraphDestroy(Graph **graph);

#endif
