/* One component of the stacking graph, in the form that its transfer matrix is made from.
 *
 * Only the junctions, where paths have met and part again, are kept as rows. An edge of the chain
 * is a whole path from one junction to the next, so closed walks and their weights are unchanged.
 * A row holds the paths that end at its junction. Nothing here depends on the field. */
#ifndef PHASON_TRANSFER_CHAIN_H
#define PHASON_TRANSFER_CHAIN_H

#include "halo.h"
#include "phason/base/checkpoint.h"
#include "phason/base/mapped_buffer.h"
#include "phason/graph/components.h"
#include "phason/model/model.h"

/* A multiple of every number up to 10, and of 12 and 16, so any usual share of a tile is exact. */
enum { TILE_PARTS = 5040 };

/* The sums along a path, in the frame of the component's root as seen from the path's row. */
typedef struct {
  int64_t link; /* column * MIRROR_COUNT + mirror, since edges are most of the solver's memory */
  double rise, shift[TILING_MAX_AXES];
  int32_t parts[]; /* of the tiles of each kind, in units of 1 / TILE_PARTS */
} ChainEdge;

typedef struct {
  MPI_Comm comm; /* the graph's, PETSC_COMM_SELF, or MPI_COMM_NULL if another rank has it all */
  bool dealt;    /* whole to one rank */
  unsigned cycle_mirrors; /* as in Component; every edge's mirror is among them */
  GlobalIndex first_row, all_rows;
  LocalIndex rows, edge_count, longest_row;
  LocalIndex *edge_start; /* rows + 1 offsets */
  size_t edge_bytes;
  MappedBuffer edges;
  MappedBuffer edge_rows; /* until it is arranged: each edge's junction, as an int32_t */
  Halo halo;              /* column rows + k is its ghost k */
  /* Junction first_row + i, in an order that does not depend on the ranks, is this rank's row
   * row_of_junction[i]. */
  int32_t *row_of_junction;
} Chain;

typedef struct {
  int64_t dealt_states;     /* a component with no more states than this goes whole to one rank */
  int only;                 /* the one component to build, or COMPONENT_NONE for all */
  PetscBool every_surface;  /* keep every surface as a row */
  Checkpoints *checkpoints; /* for stops; nothing is saved */
} ChainRequest;

static inline ChainEdge *ChainEdgeAt(const Chain *chain, LocalIndex edge) {
  return (ChainEdge *)((char *)chain->edges.data + edge * chain->edge_bytes);
}

static inline double ChainEdgeTiles(const ChainEdge *edge, int kind) {
  return edge->parts[kind] * (1.0 / TILE_PARTS);
}

static inline int64_t ChainEdgeColumn(const ChainEdge *edge) {
  return edge->link >> TILING_MAX_AXES;
}

static inline unsigned ChainEdgeMirror(const ChainEdge *edge) {
  return (unsigned)(edge->link & (MIRROR_COUNT - 1));
}

static inline int64_t ChainLink(int64_t column, unsigned mirror) {
  return column * MIRROR_COUNT + mirror;
}

/* True on one rank: that with the first row. */
static inline PetscBool ChainIsLeader(const Chain *chain) {
  return chain->rows > 0 && chain->first_row == 0 ? PETSC_TRUE : PETSC_FALSE;
}

/* Collective. Gives an array with a chain for each component, whose edges are in any order and
 * have junctions in their links. The caller destroys it, after a stop too. */
PetscErrorCode ChainsTrace(const Graph *graph, const Components *components, const Tiling *tiling,
                           const ChainRequest *request, Chain **chains);

/* Collective. Finishes traced chains, which no longer needs the graph. */
PetscErrorCode ChainsArrange(int count, Chain *chains, Checkpoints *checkpoints);

/* Accepts NULL. */
PetscErrorCode ChainsDestroy(int count, Chain **chains);

/* Collective on comm. Refuses a matrix whose indices, or those of `vectors` vectors stored as one,
 * would not fit a PetscInt. */
PetscErrorCode ChainCheckSize(MPI_Comm comm, int64_t rows, int64_t vectors, int64_t rank_entries);

/* Lowers the largest index that passes that check, from now on. 0 restores PETSc's own. */
void ChainSetIndexLimit(int64_t limit);

#endif
