/* An order in which to eliminate the rows of a small sparse matrix, and the entries that then
 * arise. Nothing here is collective. */
#ifndef PHASON_TRANSFER_PATTERN_H
#define PHASON_TRANSFER_PATTERN_H

#include <petscsys.h>
#include <stdint.h>

/* One term of an entry. */
typedef struct {
  int32_t row, column;
  double value, shift;
} Term;

/* Rows and columns are numbered by their turn. Every row has its diagonal entry. */
typedef struct {
  int rows;
  int *turn, *row_at; /* each is the other's inverse */
  int *start, *diagonal;
  int *columns; /* rising within a row; NULL if the elimination would take too long */
} Pattern;

/* The row `last` gets the last turn. */
PetscErrorCode PatternCreate(int rows, int term_count, const Term *terms, int last,
                             Pattern *pattern);

/* Accepts one that is all 0. */
PetscErrorCode PatternDestroy(Pattern *pattern);

#endif
