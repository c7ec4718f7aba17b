/* Reads a run's small files back, without knowing its problem. For one rank. */
#ifndef PHASON_OUTPUT_RUN_SUMMARY_H
#define PHASON_OUTPUT_RUN_SUMMARY_H

#include "phason/base/deferred_error.h"
#include "phason/output/run_folder.h"

enum { RUN_SUMMARY_SIZE = 1024 };

/* What the other files must agree with. Empty where it is not known. */
typedef struct {
  char name[NAME_MAX + 1], base[TILING_NAME_SIZE];
  Hamiltonian hamiltonian;
  bool finished; /* the results are not just a stopped run's estimate */
} RunSummary;

/* Each says in a line what its file holds, or notes what is wrong with it. The first fills the
 * summary. */
typedef bool (*RunFileReader)(const char *folder, RunSummary *summary, char line[RUN_SUMMARY_SIZE],
                              DeferredError *deferred);
bool RunSummaryOfProblem(const char *folder, RunSummary *summary, char line[RUN_SUMMARY_SIZE],
                         DeferredError *deferred);
bool RunSummaryOfResults(const char *folder, RunSummary *summary, char line[RUN_SUMMARY_SIZE],
                         DeferredError *deferred);
bool RunSummaryOfHdf5(const char *folder, RunSummary *summary, char line[RUN_SUMMARY_SIZE],
                      DeferredError *deferred);

#endif
