/* The parts of a report. Each leaves the page as it is if no run gives it anything to show. */
#ifndef PHASON_OUTPUT_REPORT_SECTIONS_H
#define PHASON_OUTPUT_REPORT_SECTIONS_H

#include "page.h"
#include "phason/output/values.h"

/* The towers and boxes of one tiling. */
typedef struct {
  TowerSet towers;
  bool fitted;    /* there are enough towers to extrapolate */
  bool published; /* published values hold: no energies, and no other tiling under the name */
  bool of_paper;  /* they are the paper's: canonical cells, with no energies */
  Extrapolation fit;
  char prefix[PAGE_NAME_SIZE / 2]; /* of its files' names */
} TowerSeries;

/* ", stored" or "". */
static inline const char *StoredMark(const Run *run) { return run->stored ? ", stored" : ""; }

void SectionFindings(Page *page, const TowerSeries *series);
void SectionTable(Page *page, const TowerSeries *series, const RunSet *runs);
void SectionScans(Page *page, const RunSet *runs);
void SectionLimits(Page *page, const TowerSeries *series);
void SectionConstants(Page *page, const TowerSeries *series);
void SectionBoxes(Page *page, const TowerSeries *series);
void SectionScattering(Page *page, const TowerSeries *series, const RunSet *runs);
void SectionCubes(Page *page, const RunSet *runs);
PetscErrorCode SectionPicture(Page *page, const TowerSeries *series, const RunSet *runs);

/* In place of the findings, the table, the constants and the limits, if it is not icosahedral. */
void SectionEntropies(Page *page, const TowerSeries *series);

/* Prints the towers of the main table on standard output. */
void TablePrint(const TowerSeries *series);

#endif
