/* Compares the visits of a Monte Carlo chain with the exact weights of a box's tilings. */
#ifndef PHASON_TESTS_BOX_VISITS_H
#define PHASON_TESTS_BOX_VISITS_H

#include "support/box_census.h"

enum { VISIT_BATCHES = 16 };

typedef struct {
  const BoxCensus *census;
  int *counts; /* [batch][tiling] */
  int tilings_met, classes_met;
  bool sound; /* every tiling was listed, and the last has no gap or overlap */
} Visits;

/* A chain with the box's default radii, from the flattest tiling. The caller frees `counts`. */
Visits VisitsOfChain(const BoxCensus *census, const double cell_energy[TILING_MAX_KINDS], int moves,
                     uint64_t seed);

typedef enum { BY_TILING, BY_CLASS, BY_CELLS } Grouping;

/* Chi squared for each degree of freedom, with the weights that these energies give. Successive
 * visits are alike, so it is divided by the same figure for the batches about their own mean.
 * BY_CELLS groups the tilings by their number of D cells. */
double VisitsChiSquared(const Visits *visits, const double cell_energy[TILING_MAX_KINDS],
                        Grouping grouping);

#endif
