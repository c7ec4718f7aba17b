/* One component of the stacking graph, contracted to the form that its transfer matrix is made
 * from.
 *
 * Most dead surfaces have one predecessor or one successor. Only the branch vertices, where walks
 * have merged and part again, are kept as rows. An edge of the contracted graph is a whole path
 * from one branch vertex to the next, so closed walks and their weights are unchanged. A row holds
 * the paths that END at its vertex. Nothing here depends on the field. */
#ifndef PHASON_MATRIX_CONTRACTED_GRAPH_H
#define PHASON_MATRIX_CONTRACTED_GRAPH_H

#include "phason/base/mapped_buffer.h"
#include "phason/graph/components.h"
#include "phason/model/model.h"

/* A multiple of every number up to 10, and of 12 and 16, so any usual share of a tile is exact. */
enum { COUNT_PARTS = 5040 };

enum { MATRIX_TYPE_SIZE = 64 }; /* for PETSc's name of one */

/* The observables summed along a path, in the frame of the component's root as the path's row sees
 * it. Paths are most of the solver's memory, so they are packed. */
typedef struct {
  int64_t link; /* column * MIRROR_COUNT + mirror */
  double reals[OBSERVABLE_FIRST_COUNT];
  int32_t counts[]; /* the other observables, in units of 1 / COUNT_PARTS */
} Path;

typedef struct {
  MPI_Comm comm; /* the graph's, PETSC_COMM_SELF, or MPI_COMM_NULL if another rank has it all */
  bool serial;   /* it lies whole on one rank */
  unsigned cycle_mirrors; /* as in Component; every path's mirror is among them */
  GlobalIndex first_row, all_rows;
  LocalIndex rows, path_count, longest_row;
  LocalIndex *path_start; /* rows + 1 offsets */
  size_t path_bytes;
  MappedBuffer paths;
  MappedBuffer path_rows; /* until the rows are ordered: each path's vertex, as an int32_t */

  /* The rest is set when the rows are ordered. Until then a row is its branch vertex, and these are
   * numbered and held as their surfaces are. */
  int64_t *row_start; /* of each rank */
  LocalIndex ghost_count;
  GlobalIndex *ghosts;   /* other ranks' rows, in rising order: column rows + k is ghosts[k] */
  LocalIndex vertices;   /* the branch vertices among this rank's surfaces */
  int64_t *vertex_start; /* of each rank */
  GlobalIndex *row_of_vertex;
} ContractedGraph;

typedef struct {
  int64_t serial_states;    /* a component with no more states than this goes whole to one rank */
  int only;                 /* the one component to contract, or COMPONENT_NONE for all */
  bool every_surface;       /* keep every surface as a row */
  Checkpoints *checkpoints; /* for stops; nothing is saved */
} Contraction;

static inline Path *PathAt(const ContractedGraph *graph, LocalIndex index) {
  return (Path *)((char *)graph->paths.data + index * graph->path_bytes);
}

static inline int64_t PathLink(int64_t column, unsigned mirror) {
  return column * MIRROR_COUNT + mirror;
}

static inline int64_t PathColumn(const Path *path) { return path->link >> TILING_MAX_AXES; }

static inline unsigned PathMirror(const Path *path) {
  return (unsigned)(path->link & (MIRROR_COUNT - 1));
}

static inline void PathSetColumn(Path *path, int64_t column) {
  path->link = PathLink(column, PathMirror(path));
}

/* Unpacks the first `count` observables, which include all the reals, as `mirror` shows them. */
static inline void PathObservables(const Path *path, unsigned mirror, int count,
                                   double observables[OBSERVABLES]) {
  for (int k = 0; k < OBSERVABLE_FIRST_COUNT; k++)
    observables[k] = ObservableSign(mirror, k) * path->reals[k];
  for (int k = OBSERVABLE_FIRST_COUNT; k < count; k++)
    observables[k] = path->counts[k - OBSERVABLE_FIRST_COUNT] * (1.0 / COUNT_PARTS);
}

/* True on exactly one rank. */
static inline bool HasFirstRow(const ContractedGraph *graph) {
  return graph->rows > 0 && graph->first_row == 0;
}

/* Collective. Sets is_branch[i] to 1 or 0 for each of this rank's surfaces. A branch vertex is a
 * component's root, or the first surface with a choice of successors after two walks have met.
 * Every cycle has one, and there are no more paths between them than edges. */
PetscErrorCode BranchVerticesFind(const Graph *graph, const Components *components,
                                  Checkpoints *checkpoints, int32_t *is_branch);

/* Collective. Gives an array with a contracted graph for each component. Their paths are in any
 * order, and their columns are global. The caller destroys the array, after a stop too. */
PetscErrorCode GraphContract(const Graph *graph, const Components *components, const Tiling *tiling,
                             const Contraction *request, ContractedGraph **contracted);

/* Adds a path to a graph whose rows are not yet ordered. */
PetscErrorCode ContractedGraphAppend(ContractedGraph *graph, int32_t row, const Path *path);

/* Collective. Partitions the rows, sorts the paths by row and makes the columns local, unless that
 * has been done. It is a step of its own so that the caller can free the stacking graph first. */
PetscErrorCode ContractedGraphsOrder(int count, ContractedGraph *contracted,
                                     Checkpoints *checkpoints);

/* Accepts NULL. */
PetscErrorCode ContractedGraphsDestroy(int count, ContractedGraph **contracted);

/* Collective. Refuses a matrix whose indices, or those of `vectors` vectors stored as one, would
 * not fit a PetscInt. */
PetscErrorCode MatrixCheckSize(MPI_Comm comm, int64_t rows, int64_t vectors, int64_t rank_entries);

/* Collective. Refuses a -mat_partitioning_type that fails on a small matrix. */
PetscErrorCode MatrixCheckPartitioner(MPI_Comm comm);

/* Lowers the largest index that passes that check, from now on. 0 restores PETSc's own. */
void MatrixSetIndexLimit(int64_t limit);

#endif
