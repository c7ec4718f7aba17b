/* A rank's rows of a transfer matrix, as one PETSc AIJ matrix whose columns are its own rows and
 * then its ghosts. MATMPIAIJ would split every short row in two, and keep large tables of ghosts.
 */
#ifndef PHASON_MATRIX_AIJ_BLOCK_H
#define PHASON_MATRIX_AIJ_BLOCK_H

#include "phason/matrix/transfer_matrix.h"

typedef struct AijBlock {
  const ContractedGraph *graph;
  int copies;     /* rows for each of the graph's */
  Mat aij;        /* on this rank alone */
  Vec columns;    /* a value for each of its columns, which any function may overwrite */
  Vec rows[2];    /* views of this rank's part of a vector */
  double *buffer; /* for the halo */
} AijBlock;

/* Collective. Sets `columns`, which is like the block's, to a vector's value at each column. */
PetscErrorCode AijBlockScatter(const AijBlock *block, Vec vector, Vec columns);

#endif
