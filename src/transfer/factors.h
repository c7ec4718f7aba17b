/* The factors of 1 - T for a small matrix of shares, which every rank of the chain holds whole.
 *
 * A pivot is the sum of the ways to leave its row, and never a difference (Grassmann, Taksar and
 * Heyman), so the factors keep their relative accuracy however seldom the rows reach each other.
 * Every function is collective on the chain's communicator. */
#ifndef PHASON_TRANSFER_FACTORS_H
#define PHASON_TRANSFER_FACTORS_H

#include "pattern.h"
#include "transfer.h"

struct Factors {
  Pattern pattern;
  double *values; /* in the pattern's order */
  bool singular;  /* no share is negated */
  bool usable;
};

/* Factors the present shares, negated as by TransferFill. Without odd axes it also sets the
 * probability. They are not usable if that takes too long, or if shares have underflowed so that
 * the rows fall apart. *factors starts as all 0. */
PetscErrorCode FactorsUpdate(Transfer *transfer, unsigned odd_axes, Factors *factors);
PetscErrorCode FactorsDestroy(Factors *factors);

/* Solves (1 - T) x = b. If that is singular, x is the sum of b along a walk until it comes to a
 * certain likely row. If `absolute`, the factors' signs are dropped, so that nothing cancels. x may
 * be b. */
PetscErrorCode FactorsSolve(const Factors *factors, bool absolute, Vec b, Vec x);

/* terms.c */

typedef struct {
  unsigned odd_axes;         /* as for TransferFill */
  int axis;                  /* of the terms' shifts */
  const double *probability; /* if not NULL, the shares are multiplied by their row's */
  const double *global;      /* for TermsGather's own use */
  int count;
  Term *terms;
} Listing;

/* Gives every rank all terms, in the order of their rows. The caller frees them. */
PetscErrorCode TermsGather(const Transfer *transfer, Listing *listing);

/* Makes a vector like the block's columns, with the global row of each. */
PetscErrorCode TermsNumberColumns(const Transfer *transfer, Vec *global);

/* gauge.c */

/* For an axis that mirrors reverse, sets g at the block's columns so that shift + g(column) -
 * g(row) is 0 on a tree of the likeliest entries. A mirror negates g(column). */
PetscErrorCode GaugeFind(Transfer *transfer, int axis, Vec columns);

#endif
