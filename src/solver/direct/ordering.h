/* An order in which to eliminate the rows of a small sparse matrix, and the entries that then
 * arise. Nothing here is collective. */
#ifndef PHASON_SOLVER_DIRECT_ORDERING_H
#define PHASON_SOLVER_DIRECT_ORDERING_H

#include <petscsys.h>
#include <stdint.h>

/* One path's term in an entry. */
typedef struct {
  int32_t row, column;
  double value, shift;
} Triplet;

/* Rows and columns are numbered by their position in the order. Every row has its diagonal entry.
 */
typedef struct {
  int rows;
  int *position, *row_at; /* each is the other's inverse */
  int *start, *diagonal;
  int *columns; /* rising within a row; NULL if the elimination would take too long */
} Ordering;

/* The row `last` comes last. */
PetscErrorCode OrderingCreate(int rows, int triplet_count, const Triplet *triplets, int last,
                              Ordering *ordering);

/* Accepts one that is all 0. */
PetscErrorCode OrderingDestroy(Ordering *ordering);

#endif
