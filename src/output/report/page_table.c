/* A page's tables, each also a CSV file. */
#include <stdarg.h>
#include <string.h>

#include "page.h"

enum { CELL_SIZE = 1024, LONG_CELL = 26 };

static void PutCell(Page *page, const char *tag, const char *text) {
  const char *kind = page->cells >= page->text_columns ? ""
                     : strlen(text) > LONG_CELL        ? " class=\"text long\""
                                                       : " class=\"text\"";
  (void)fprintf(page->body.stream, "<%s%s>", tag, kind);
  PagePutText(page->body.stream, text);
  (void)fprintf(page->body.stream, "</%s>", tag);
  if (page->csv.stream && page->cells) (void)fputc(',', page->csv.stream);
  if (page->csv.stream) CsvPutText(page->csv.stream, text);
  page->cells++;
}

static void EndRow(Page *page) {
  (void)fputs("</tr>\n", page->body.stream);
  if (page->csv.stream) (void)fputc('\n', page->csv.stream);
  page->cells = 0;
}

void PageTableBegin(Page *page, const char *name, int text_columns, const char *headings) {
  char copy[CELL_SIZE], *rest = copy;
  PageLeaveGallery(page);
  (void)DraftOpen(&page->csv);
  (void)snprintf(page->table, sizeof page->table, "%s", name);
  (void)snprintf(copy, sizeof copy, "%s", headings);
  page->text_columns = text_columns;
  (void)fputs("<div class=\"table\"><table>\n<tr>", page->body.stream);
  while (rest) PutCell(page, "th", strsep(&rest, "|"));
}

void PageRow(Page *page, RowStyle style) {
  static const char *const kinds[] = {"", " class=\"quoted\"", " class=\"strong\""};
  EndRow(page);
  (void)fprintf(page->body.stream, "<tr%s>", kinds[style]);
}

void PageCell(Page *page, const char *format, ...) {
  char text[CELL_SIZE];
  PAGE_FORMAT(text, format);
  PutCell(page, "td", text);
}

void PageValue(Page *page, Measured measured) {
  const Words words = WordsOfMeasured(measured);
  PutCell(page, "td", isnan(measured.value) ? "" : isinf(measured.value) ? "∞" : words.text);
}

void PageTableEnd(Page *page) {
  EndRow(page);
  (void)fprintf(page->body.stream, "</table><small>%s.csv</small></div>\n", page->table);
  (void)DraftSave(&page->csv, page->folder, page->table, ".csv", page->deferred);
}
