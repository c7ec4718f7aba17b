/* Builds an HTML page that needs no other file. All text is escaped, whatever it holds. */
#ifndef PHASON_OUTPUT_REPORT_PAGE_H
#define PHASON_OUTPUT_REPORT_PAGE_H

#include "phason/output/fit_report.h"
#include "phason/output/plot.h"
#include "phason/output/report.h"

enum { PAGE_NAME_SIZE = 64 };

typedef struct {
  const char *folder;
  DeferredError *deferred; /* after a failure, the calls do no harm and nothing more is saved */
  ReportCounts counts;
  Hamiltonian hamiltonian; /* of the tables and figures that follow, each of which names it */
  StringBuffer contents, body;
  int sections;
  bool in_gallery;
  /* The table that is open. */
  StringBuffer csv;
  char table[PAGE_NAME_SIZE];
  int cells, text_columns;
} Page;

/* Takes a page that has its folder and its deferred error, and is otherwise 0. */
bool PageBegin(Page *page);

/* Saves the page in place of any earlier one and its files, and frees it. */
void PageEnd(Page *page, const char *title);

/* Takes the texts of the page that was replaced and of the new one. */
void PageRemoveOldFiles(const Page *page, const char *old, const char *current);

void PageSection(Page *page, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
void PageSubsection(Page *page, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
void PageText(Page *page, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

/* A paragraph that opens with a few words in bold. */
void PageStatement(Page *page, const char *lead, const char *text);

/* Writes the plot's files and shows it. Figures that follow each other stand side by side. */
void PagePlot(Page *page, Plot *plot, const char *caption, ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

/* The same for NAME.svg and NAME.csv, which are in the folder already. */
void PagePicture(Page *page, const char *name, const char *caption);

typedef enum { ROW_PLAIN, ROW_QUOTED, ROW_STRONG } RowStyle;

/* The headings are separated by |. The table goes to NAME.csv too. */
void PageTableBegin(Page *page, const char *name, int text_columns, const char *headings);

/* Starts a row with the cells that are given, as strings. PageCell and PageValue add more. */
#define PAGE_ROW(page, style, ...) PageRow(page, style, (const char *[]){__VA_ARGS__, NULL})
void PageRow(Page *page, RowStyle style, const char *const *cells);
void PageCell(Page *page, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
void PageValue(Page *page, Measured measured);
void PageTableEnd(Page *page);

/* Writes text with the signs of HTML and SVG escaped. */
void PagePutText(FILE *stream, const char *text);

#endif
