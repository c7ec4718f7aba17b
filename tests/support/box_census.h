/* The list of a box's tilings that `cubes` makes, to look up those that a chain meets. */
#ifndef PHASON_TESTS_BOX_CENSUS_H
#define PHASON_TESTS_BOX_CENSUS_H

#include "phason/structure/cubes.h"
#include "support/box_sample.h"

typedef struct {
  Fingerprint name;
  int number; /* from 0, in the order of the list */
  int class;
} CensusEntry;

typedef struct {
  Cubes cubes;
  CensusEntry *entries; /* by name */
  double *placements;   /* of a member of each class; 1 unless a translation maps it to itself */
} BoxCensus;

/* A failure ends the program. */
BoxCensus BoxCensusTake(const char *box, int seeds);
void BoxCensusFree(BoxCensus *census);

/* NULL if the tiling is not listed. */
const CensusEntry *BoxCensusFind(const BoxCensus *census, const BoxSample *sample);

#endif
