/* The results of mc: the keys of results.json, and the printed table. */
#ifndef PHASON_OUTPUT_MC_RESULTS_H
#define PHASON_OUTPUT_MC_RESULTS_H

#include "phason/mc/mc.h"
#include "phason/output/problem.h"

typedef struct {
  const Problem *problem;
  const McRequest *request;
  double flattest; /* the perp variance that stands for the ideal quasicrystal */
  double edge;     /* in angstroms, or 0 */
} McContext;

/* NULL if memory runs out. The caller releases it with json_decref. */
json_t *ResultsOfChains(const McContext *context, const McEstimate *estimate);

void ResultsPrintChains(const McContext *context, const McEstimate *estimate);

#endif
