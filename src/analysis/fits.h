/* The parts of an extrapolation. Towers come smallest area first. */
#ifndef PHASON_ANALYSIS_FITS_H
#define PHASON_ANALYSIS_FITS_H

#include <math.h>

#include "phason/analysis/extrapolation.h"

#define NOT_MEASURED ((Measured){NAN, NAN})

static inline bool QuantityIsEntropy(Quantity quantity) {
  return quantity == ENTROPY || quantity == ENTROPY_PER_NODE;
}

/* The limit is NaN unless two towers that have the quantity differ in its leading correction. */
PetscErrorCode TrendFit(const Tower *towers, int count, Quantity quantity, double power,
                        Trend *trend);

/* The square towers of least |B|, least first, and then NULL. */
void PairsChoose(const Tower *towers, int count, const Tower *paired[PAIRS_TOWERS]);

/* Draws a line in B through the first tower and each other one. Gives the mean of where they reach
 * B = 0, with an error that spans them. */
Measured PairsLimit(const Tower *const paired[PAIRS_TOWERS], Quantity quantity);

/* The constants are NaN if the limits that are known do not fix them. */
PetscErrorCode ConstantsFit(const Measured limit[ELASTIC_QUANTITIES], Constants *constants);

#endif
