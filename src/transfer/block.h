/* A rank's rows of a transfer matrix, as one PETSc AIJ matrix whose columns are its own rows and
 * then its ghosts. MATMPIAIJ would split every short row in two, and keep large tables of ghosts.
 */
#ifndef PHASON_TRANSFER_BLOCK_H
#define PHASON_TRANSFER_BLOCK_H

#include <petscmat.h>

#include "chain.h"

typedef struct {
  const Chain *chain;
  int copies;     /* rows for each of the chain's */
  Mat entries;    /* on this rank alone */
  Vec columns;    /* a value for each of its columns, which any function here may overwrite */
  Vec rows[2];    /* views of this rank's part of a vector */
  double *buffer; /* for the halo */
} Block;

/* This rank's memory for a block. */
double BlockBytes(const Chain *chain, int copies);

/* Collective on the chain's communicator, as all that follows is. *whole is the matrix of all
 * ranks' blocks, which can be multiplied and scaled. *block must stay in place while it lives. */
PetscErrorCode BlockCreate(const Chain *chain, int copies, Block *block, Mat *whole);

/* Accepts one that is all 0. */
PetscErrorCode BlockDestroy(Block *block);

/* Sets `columns`, which is like the block's, to a vector's value at each column. */
PetscErrorCode BlockSpread(const Block *block, Vec vector, Vec columns);

#endif
