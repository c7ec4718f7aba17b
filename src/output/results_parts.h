/* The parts of a solution's tree and table, from which a scan's are made too. */
#ifndef PHASON_OUTPUT_RESULTS_PARTS_H
#define PHASON_OUTPUT_RESULTS_PARTS_H

#include "phason/output/results.h"

void ResultsAddProblem(json_t **tree, const Problem *problem);
void ResultsAddThermodynamics(json_t **tree, const TilingShape *shape, const Thermodynamics *best);
void ResultsAddSolver(json_t **tree, const Solution *solution);
json_t *ResultsGraphSummary(const Graph *graph, const Solution *solution);

/* A tree is NULL if one of its numbers was not finite. */
PetscErrorCode ResultsCheckFinite(MPI_Comm comm, const json_t *tree);

void ResultsPrintHeading(const char *method, const Problem *problem);
void ResultsPrintThermodynamics(const TilingShape *shape, const Thermodynamics *best,
                                const Thermodynamics *error);

#endif
