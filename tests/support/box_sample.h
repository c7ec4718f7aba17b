/* Tilings of periodic boxes, for tests and benchmarks. A failure ends the program. */
#ifndef PHASON_TESTS_BOX_SAMPLE_H
#define PHASON_TESTS_BOX_SAMPLE_H

#include "phason/tiling/box_tiling.h"

typedef struct {
  Box box;
  BoxTables *tables;
  BoxTiling *tiling;
} BoxSample;

/* It has no node yet. `cell_energy` may be NULL. */
BoxSample BoxSampleCreate(const char *box, const double *cell_energy, bool portable);
void BoxSampleFree(BoxSample *sample);

/* Whether it found a first tiling in so many rounds. */
bool BoxSampleGrow(const BoxSample *sample, uint64_t seed, int rounds);

/* Takes the nodes of an image of the packing. */
void BoxSampleSet(const BoxSample *sample, const Packing *packing, int symmetry);

/* The caller frees the result. */
Point *BoxSamplePoints(const BoxSample *sample);

Point BoxSamplePeriod(const BoxSample *sample);

/* Whether cell_cover.h finds no gap and no overlap in the whole box. */
bool BoxSampleIsCovered(const BoxSample *sample);

#endif
