/* The transfer matrix of one image of one component, and the state of its solution.
 *
 * The matrix is held as exp(log weight + potential(column) - potential(row)). The potential is the
 * logarithm of the right eigenvector, so that a solved matrix is stochastic and cannot overflow
 * however strong the field, and its left eigenvector is the probability of each row.
 *
 * s, potential and probability are the whole state, and any values of them are a valid start.
 * Every function is collective on the chain's communicator. */
#ifndef PHASON_TRANSFER_TRANSFER_H
#define PHASON_TRANSFER_TRANSFER_H

#include <petscmat.h>

#include "unfolding.h"

/* Why there is no result. It is noted and not raised, because a small component is solved by one
 * rank alone and all ranks should fail together. */
typedef enum {
  TROUBLE_NONE,
  TROUBLE_STIFFNESS,
  TROUBLE_DEGENERATE,
  TROUBLE_EIGENVECTOR,
  TROUBLE_BALANCE,
  TROUBLE_RANGE
} Trouble;

/* Averages over the edges, weighted by their probability. */
typedef struct {
  double log_eigenvalue, rise, shift[TILING_MAX_AXES], tiles[TILING_MAX_KINDS];
} Means;

typedef struct {
  const Chain *chain;
  const TilingShape *shape;
  MPI_Comm audience; /* its first rank prints the progress */
  int component;
  Unfolding unfolding;
  Field field;
  Mat matrix;

  double s;
  Vec potential, probability;
  double *column_potential; /* from TransferSpread */

  double tolerance; /* that Newton's method has reached in this field */
  PetscBool hard;   /* this field needs a large Krylov basis */
  Means means;
  double right_residual, left_residual; /* the largest relative one of any row */
  int64_t products;
  Trouble trouble;
} Transfer;

/* One edge of the unfolded chain. */
typedef struct {
  const ChainEdge *edge;
  PetscInt column; /* this rank's rows come first, then its ghosts */
  unsigned mirror; /* what is left of the edge's mirror after unfolding */
  double share;    /* of its row's weight */
} Entry;

typedef struct {
  PetscInt index; /* on this rank */
  unsigned frame;
  double log_sum;
  int count;
  Entry *entries;
} Row;

typedef PetscErrorCode (*RowVisitor)(const Row *row, void *context);

/* matrix.c */

/* Takes a Transfer that has chain, shape, audience, component and unfolding, and is otherwise 0. */
PetscErrorCode TransferSetUp(Transfer *transfer);
PetscErrorCode TransferTearDown(Transfer *transfer);

/* Sets the matrix to the shares, negated where an entry's mirror reverses any of `odd_axes`.
 * log_sums may be NULL. */
PetscErrorCode TransferFill(Transfer *transfer, unsigned odd_axes, Vec log_sums);

/* Counts matrix-vector products, and prints a progress line if one is due. All ranks reach it
 * together, after every product. */
PetscErrorCode TransferTick(Transfer *transfer, int products);

/* weights.c */

/* Notes TROUBLE_RANGE if rounding in the weights would show in the results. */
PetscErrorCode TransferSetField(Transfer *transfer, const Field *field);

/* Works out the weights of this rank's rows, at the present s and potential. */
PetscErrorCode TransferVisitRows(const Transfer *transfer, RowVisitor visit, void *context);

/* Gives a vector's value at each Entry's column. Allocates *values if that is NULL. */
PetscErrorCode TransferSpread(const Transfer *transfer, Vec vector, double **values);

PetscErrorCode TransferShiftPotential(Transfer *transfer, double factor, Vec change);

/* eigenvector.c */

/* Each improves one eigenvector of the filled matrix, to about `tolerance` in the root mean square
 * over the rows, and sets its residual. The right one is absorbed in the potential and the matrix.
 */
PetscErrorCode TransferImproveRight(Transfer *transfer, double tolerance);
PetscErrorCode TransferImproveLeft(Transfer *transfer, double tolerance);

/* newton.c */

/* Finds the s at which the leading eigenvalue is 1, and the means there. The residuals end below
 * their goals, or trouble is noted. The right one alone bounds the error of s. */
PetscErrorCode TransferConverge(Transfer *transfer, double right_goal, double left_goal);

/* fluctuation.c */

typedef struct {
  double stiffness[TILING_MAX_AXES];
  double residual;
} Stiffnesses;

/* Solves for the stiffnesses to the relative residual `tolerance`. Notes trouble if they, or the
 * means, are less certain than results must be. */
PetscErrorCode TransferStiffnesses(Transfer *transfer, double tolerance, Stiffnesses *stiffnesses);

/* spectrum.c */

/* Sets a Transfer up, finds the `count` eigenvalues of largest real part where the first is 1, and
 * tears it down. */
PetscErrorCode TransferSpectrum(Transfer *transfer, const Field *field, int count,
                                Eigenvalue *eigenvalues);

#endif
