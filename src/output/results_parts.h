/* What the files that make results share. `results` is the JSON object of results.json. */
#ifndef PHASON_OUTPUT_RESULTS_PARTS_H
#define PHASON_OUTPUT_RESULTS_PARTS_H

#include "phason/output/results.h"
#include "phason/output/text.h"
#include "phason/output/values.h"

/* results.c */

/* The names of the kinds of tile, as a list. */
json_t *ResultsTileNames(const TilingShape *shape);

/* A row of a printed table, and beneath it one of errors unless those are NULL. */
void ResultsPrintRow(const char *label, const double *values, const double *errors, int count);

/* results_hdf5.c */

/* The bytes of results.h5, or NULL on failure. The caller frees them. */
void *ResultsHdf5Image(json_t *tree, size_t *size);

/* Whether a results.h5 matches the checksum at its end. */
bool ResultsHdf5IsWhole(const char *path);

#endif
