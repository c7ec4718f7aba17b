/* The parts of a report. Each leaves the page as it is if no run gives it anything to show. */
#ifndef PHASON_OUTPUT_REPORT_SECTIONS_H
#define PHASON_OUTPUT_REPORT_SECTIONS_H

#include "page.h"
#include "phason/structure/structure.h"

/* The towers of one tiling. */
typedef struct {
  TowerSet towers;
  bool fitted;   /* there are enough of them to extrapolate */
  bool of_paper; /* they are the paper's: canonical cells, with no energies */
  Extrapolation fit;
  char prefix[PAGE_NAME_SIZE / 2]; /* of its files' names */
} Family;

typedef struct {
  char text[PAGE_NAME_SIZE];
} FileName;

FileName FileNameOf(const char *format, ...) PETSC_ATTRIBUTE_FORMAT(1, 2);

/* "exact", "sampled, stored" and so on. */
const char *TowerOrigin(const Tower *tower);

/* ", stored" or "". */
static inline const char *StoredMark(const Run *run) { return run->stored ? ", stored" : ""; }

void SectionFindings(Page *page, const Family *family);
void SectionTable(Page *page, const Family *family, const RunSet *runs);
void SectionScans(Page *page, const RunSet *runs);
void SectionLimits(Page *page, const Family *family);
void SectionConstants(Page *page, const Family *family);
void SectionScattering(Page *page, const Family *family, const RunSet *runs);
void SectionCubes(Page *page, const RunSet *runs);
PetscErrorCode SectionPicture(Page *page, const Family *family, const RunSet *runs);

/* In place of the findings, the table, the constants and the limits, if it is not icosahedral. */
void SectionEntropies(Page *page, const Family *family);
void SectionRuns(Page *page, const RunSet *runs);

/* Prints the towers of the main table on standard output. */
void TablePrint(const Family *family);

/* Writes NAME.svg, and NAME.csv with the corners of what it shows. */
void PictureWrite(const Structure *structure, bool by_layer, const char *name, Page *page);

#endif
