/* A scan's results, as a tree and as a table. docs/reference/formats/results.md describes the keys.
 */
#ifndef PHASON_OUTPUT_SCAN_RESULTS_H
#define PHASON_OUTPUT_SCAN_RESULTS_H

#include "phason/output/results.h"
#include "phason/scan/entropy_fit.h"

extern const char *const PROTOCOL_NAMES[2];

/* Collective. Without a maximum the tree has only the points, and is not "finished". The caller
 * releases *tree with json_decref. */
PetscErrorCode ResultsOfScan(const Problem *problem, const Graph *graph, const Scan *scan,
                             const EntropyFit *fit, json_t **tree);

/* Prints on the calling rank. */
void ResultsPrintScan(const Problem *problem, const Scan *scan, const EntropyFit *fit);

#endif
