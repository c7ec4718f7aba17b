/* Chooses a rank for each row, so that a product with the matrix fetches few values from others. */
#ifndef PHASON_MATRIX_PARTITION_H
#define PHASON_MATRIX_PARTITION_H

#include "phason/matrix/contracted_graph.h"

/* The places of a matrix's entries, on the ranks that hold their vertices. */
typedef struct {
  MPI_Comm comm;
  const int64_t *vertex_start; /* of each rank */
  LocalIndex rows;
  LocalIndex *start;        /* rows + 1 offsets */
  GlobalIndex *columns;     /* a row's own vertex, and then that of each of its paths */
  Checkpoints *checkpoints; /* for stops */
} Pattern;

/* Collective. Sets part[i], for each of this rank's rows, by -mat_partitioning_type if that is
 * given, and otherwise by label propagation. */
PetscErrorCode PartitionRows(const Pattern *pattern, int64_t *part);

#endif
