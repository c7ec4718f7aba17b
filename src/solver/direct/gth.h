/* LU factors of 1 - T for a small matrix of transition probabilities, which every rank of the
 * problem holds whole.
 *
 * A pivot is the sum of the ways to leave its row, and never a difference (Grassmann, Taksar and
 * Heyman), so the factors keep their relative accuracy however seldom the rows reach each other.
 * Every function is collective on the problem's ranks. */
#ifndef PHASON_SOLVER_DIRECT_GTH_H
#define PHASON_SOLVER_DIRECT_GTH_H

#include "../eigenproblem.h"
#include "ordering.h"

typedef struct Gth {
  Ordering ordering;
  double *values; /* in the order of its entries */
  bool singular;  /* no entry is negated */
  bool usable;
} Gth;

/* Factors the present matrix, negated as by TransferMatrixAssemble. Without odd axes it also sets
 * the probability. The factors are not usable if that takes too long, or if entries have
 * underflowed so that the rows fall apart. *gth starts as all 0. */
PetscErrorCode GthFactor(Eigenproblem *problem, unsigned odd_axes, Gth *gth);
PetscErrorCode GthDestroy(Gth *gth);

/* Solves (1 - T) x = b. If that is singular, x is the sum of b along a walk until it comes to a
 * certain likely row. If `absolute`, the factors' signs are dropped, so that nothing cancels. x may
 * be b. */
PetscErrorCode GthSolve(const Gth *gth, bool absolute, Vec b, Vec x);

/* entries.c */

typedef struct {
  unsigned odd_axes;            /* as for TransferMatrixAssemble */
  int axis;                     /* of the triplets' shifts */
  const double *probability;    /* if not NULL, the values are multiplied by their row's */
  const TransferMatrix *matrix; /* for TripletsGather's own use */
  int count;
  Triplet *triplets;
} TripletList;

/* Gives every rank all triplets, in the order of their rows. The caller frees them. */
PetscErrorCode TripletsGather(const TransferMatrix *matrix, TripletList *list);

/* gauge.c */

/* For an axis that mirrors reverse, makes a vector g over the columns such that shift + g(column) -
 * g(row) is 0 on a tree of the likeliest entries. A mirror negates g(column). */
PetscErrorCode GaugeFind(Eigenproblem *problem, int axis, Vec *columns);

#endif
