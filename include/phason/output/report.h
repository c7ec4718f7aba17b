/* Gathers runs into one page of tables and plots. For one rank. */
#ifndef PHASON_OUTPUT_REPORT_H
#define PHASON_OUTPUT_REPORT_H

#include "phason/output/run_set.h"

#define REPORT_PAGE "report.html"

typedef struct {
  int plots, undrawn;
} ReportCounts;

/* Whether a report has anything to show of this run. */
bool ReportShows(const Run *run);

/* Writes the page into a folder, with each plot and table as files beside it, and prints the main
 * table. It marks the runs that its fits leave out. Errors in the files are only noted. */
PetscErrorCode ReportWrite(RunSet *runs, const char *folder, ReportCounts *counts,
                           DeferredError *deferred);

#endif
