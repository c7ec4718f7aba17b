/* A run's results: one tree of values, from which results.json and results.h5 are both written. */
#ifndef PHASON_OUTPUT_RESULTS_H
#define PHASON_OUTPUT_RESULTS_H

#include "phason/output/run_folder.h"
#include "phason/sample/sample.h"
#include "phason/solver/solution.h"

#define RESULTS_FORMAT "phason-results"
enum { RESULTS_FORMAT_VERSION = 1 };

/* What every command's tree starts with: the format, the problem and the method. NULL if memory
 * runs out. */
json_t *ResultsBegin(const Problem *problem, const char *method);

/* Collective. Fails if a result is not a number. The caller releases *tree with json_decref. */
PetscErrorCode ResultsOfSolution(const Problem *problem, const Graph *graph,
                                 const Solution *solution, json_t **tree);

/* Prints the table for people from rank 0 of the graph's ranks. */
PetscErrorCode ResultsPrint(const Problem *problem, const Graph *graph, const Solution *solution);

/* The same two for a sampler's estimate. */
PetscErrorCode ResultsOfEstimate(MPI_Comm comm, const Problem *problem, const Estimate *estimate,
                                 json_t **tree);
PetscErrorCode ResultsPrintEstimate(MPI_Comm comm, const Problem *problem,
                                    const Estimate *estimate);

/* Collective. Adds the provenance, with the stages that have ended, to whatever is under "run", and
 * writes both files. If that fails, earlier results stay whole. */
PetscErrorCode ResultsWrite(const RunFolder *folder, json_t *tree);

/* The versions of the libraries in use, by name. NULL if memory runs out. */
json_t *ResultsLibraries(void);

#endif
