/* The transfer matrix of one mirror image of one component, as a PETSc matrix. With the weights w
 * of model.h, and an estimate r of the leading right eigenvector, it is held as
 *
 *     T_ij = (r_j / r_i) x (the sum of w over the paths from branch vertex j to branch vertex i).
 *
 * That similarity transform keeps the eigenvalues. Once r and s are exact every row adds up to 1,
 * so nothing overflows however strong the field, and the left eigenvector is the probability of
 * each row. src/matrix/assembly.c computes the entries.
 *
 * All that returns an error code is collective on the contracted graph's communicator. */
#ifndef PHASON_MATRIX_TRANSFER_MATRIX_H
#define PHASON_MATRIX_TRANSFER_MATRIX_H

#include <petscmat.h>

#include "phason/matrix/contracted_graph.h"

/* The stacking graph counts a surface and its mirror images as one, but a field can tell them
 * apart. So each row of a contracted graph unfolds into a copy for each frame that the field sees.
 */
typedef struct {
  int copies;
  unsigned frame[MIRROR_COUNT]; /* of each copy */
  int copy_of[MIRROR_COUNT];    /* for each frame that a walk can reach */
  unsigned unbroken;            /* bit i: a remaining mirror reverses axis i, so its strain is 0 */
} Unfolding;

/* Unfolds, along `axes`, the image of a component that the mirror `image` makes. */
Unfolding UnfoldingCreate(unsigned cycle_mirrors, unsigned axes, unsigned image);

/* The least of the images that a field along `axes` cannot tell from this one. */
unsigned UnfoldingFirstImage(unsigned cycle_mirrors, unsigned axes, unsigned image);

/* A new one has its first three members set, and the rest 0. */
typedef struct {
  const ContractedGraph *graph;
  const TilingShape *shape;
  Unfolding unfolding;
  Field field;
  double s;
  Vec log_right; /* ln r; any values will do */
  /* The rest only while it is allocated. */
  /* MATMPIAIJ, or MATSEQAIJ on one rank. It holds what TransferMatrixAssemble last set, until the
   * solver scales its rows to make T. */
  Mat mat;
  Vec log_right_columns; /* see TransferMatrixGetColumns */
} TransferMatrix;

/* One path of a row. */
typedef struct {
  const Path *path;
  PetscInt column;    /* this rank's rows come first, then its ghosts */
  unsigned mirror;    /* what is left of the path's mirror after unfolding */
  double probability; /* of the transition: the path's term in T, over the sum of the row */
} Entry;

typedef struct {
  PetscInt index; /* on this rank */
  unsigned frame;
  double log_sum; /* ln sum_j T_ij */
  int count;
  Entry *entries;
} Row;

typedef PetscErrorCode (*RowVisitor)(const Row *row, void *context);

/* On all ranks together. */
static inline int64_t TransferMatrixRows(const TransferMatrix *matrix) {
  return matrix->graph->all_rows * matrix->unfolding.copies;
}

/* This rank's memory for a vector, and for the allocated matrix. */
double TransferMatrixVectorBytes(const TransferMatrix *matrix);
double TransferMatrixBytes(const TransferMatrix *matrix);

PetscErrorCode TransferMatrixCreateVector(const TransferMatrix *matrix, Vec *vector);

/* *too_strong says that rounding in the weights would show in the results. */
PetscErrorCode TransferMatrixSetField(TransferMatrix *matrix, const Field *field, bool *too_strong);

/* Makes `mat`, which all the functions further down need, and log_right = 0 if there is none. */
PetscErrorCode TransferMatrixAllocate(TransferMatrix *matrix);

/* Frees `mat`, if there is one, and keeps log_right. */
PetscErrorCode TransferMatrixFree(TransferMatrix *matrix);

/* Computes this rank's rows one at a time, at the present s and r. It does not use `mat`. */
PetscErrorCode TransferMatrixVisitRows(const TransferMatrix *matrix, RowVisitor visit,
                                       void *context);

/* Sets `mat` to the transition probabilities, negated where an entry's mirror reverses any of
 * `odd_axes`. Multiplying its rows by exp(log_sums) then gives T. log_sums may be NULL. */
PetscErrorCode TransferMatrixAssemble(TransferMatrix *matrix, unsigned odd_axes, Vec log_sums);

/* Of an assembled matrix, on all ranks together. */
PetscErrorCode TransferMatrixCountEntries(const TransferMatrix *matrix, int64_t *entries);

/* Sets a local vector to the value of `vector` at each Entry.column. If *columns is NULL it is
 * made, and the caller destroys it. Otherwise nothing is sent unless `vector` has changed. */
PetscErrorCode TransferMatrixGetColumns(const TransferMatrix *matrix, Vec vector, Vec *columns);

/* Of an Entry.column. Not collective. */
int64_t TransferMatrixGlobalColumn(const TransferMatrix *matrix, int64_t column);

/* Copies between a vector and `values`, which has the copies of each of this rank's branch
 * vertices. Their order does not depend on the ranks, as that of the rows does. It needs no `mat`.
 */
PetscErrorCode TransferMatrixByVertex(const TransferMatrix *matrix, Vec vector, double *values,
                                      bool to_vector);

/* The type that -mat_type gives a matrix on these ranks, such as "mpiaij". */
PetscErrorCode MatrixChosenType(MPI_Comm comm, char type[MATRIX_TYPE_SIZE]);

/* A reference to the matrix, or a copy of that type. The caller destroys it. */
PetscErrorCode MatrixToChosenType(Mat aij, Mat *chosen);

/* factor x mat + shift, as a MATAIJ with a whole diagonal, which factorisations need. The caller
 * destroys it. */
PetscErrorCode MatrixShiftedCopy(Mat mat, double factor, double shift, Mat *copy);

#endif
