/* An HTML page, built in memory. Each table goes to a CSV file too. Each figure is embedded as
 * an image, in which nothing can run or reach the page. */
#include <limits.h>
#include <stdarg.h>
#include <string.h>

#include "page.h"

enum { TEXT_SIZE = 2048, CELL_SIZE = 1024, CAPTION_SIZE = 1024, LONG_CELL = 26 };

static const char STYLE_SHEET[] =
    "body{font:16px/1.5 system-ui,sans-serif;color:#1c1c1c;background:#fff;max-width:72rem;"
    "margin:0 auto;padding:1rem 1.25rem 4rem}p{max-width:48rem;overflow-wrap:anywhere}"
    "h2{margin-top:2.5rem;border-bottom:1px solid "
    "#ccc}h2,h3{overflow-wrap:anywhere}a{color:#0b62a4}"
    "nav a{margin-right:1.2rem;display:inline-block}.table{overflow-x:auto;margin:1rem 0}"
    "table{border-collapse:collapse;font-size:.88rem;font-variant-numeric:tabular-nums}"
    "th,td{padding:.2rem .55rem;text-align:right;white-space:nowrap;vertical-align:top}"
    "th{border-bottom:2px solid #444}td{border-top:1px solid #ddd}.text{text-align:left}"
    "td.long{white-space:normal;overflow-wrap:anywhere;min-width:10rem}"
    ".quoted td{color:#8a3d00;border-top:0}.strong td{font-weight:600}"
    ".gallery{display:grid;gap:1rem "
    "2rem;grid-template-columns:repeat(auto-fill,minmax(min(26rem,100%),1fr))}"
    "figure{margin:0}img{width:100%;max-height:38rem}caption{text-align:left}"
    "caption,figcaption,small{font-size:.85rem;color:#444}"
    ".undrawn{border:1px dashed #999;padding:2rem 1rem}"
    "@media print{nav{display:none}figure,tr{break-inside:avoid}}";

void PagePutText(FILE *stream, const char *text) {
  for (const unsigned char *at = (const unsigned char *)text; *at; at++)
    if (strchr("<>&\"'", *at))
      (void)fprintf(stream, "&#%d;", *at);
    else
      (void)fputc(*at < ' ' ? ' ' : *at, stream);
}

bool PageBegin(Page *page) {
  const bool opened = StringBufferOpen(&page->contents);
  if (StringBufferOpen(&page->body) && opened) return true;
  DeferError(page->deferred, PETSC_ERR_MEM, "There is no memory left for the report.");
  StringBufferFree(&page->contents);
  StringBufferFree(&page->body);
  return false;
}

static void LeaveGallery(Page *page) {
  if (page->in_gallery) (void)fputs("</div>\n", page->body.stream);
  page->in_gallery = false;
}

void PageEnd(Page *page, const char *title) {
  StringBuffer whole = {0}, old;
  char path[PATH_MAX];
  (void)snprintf(path, sizeof path, "%s/" REPORT_PAGE, page->folder);
  const bool replaces = StringBufferLoad(&old, path);
  LeaveGallery(page);
  if (StringBufferFlush(&page->contents) && StringBufferFlush(&page->body) &&
      StringBufferOpen(&whole))
    (void)fprintf(
        whole.stream,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
        "<link rel=\"icon\" href=\"data:,\">\n"
        "<title>%s</title>\n<style>%s</style>\n</head>\n<body>\n<h1>%s</h1>\n<nav>\n%s</nav>\n"
        "%s</body>\n</html>\n",
        title, STYLE_SHEET, title, page->contents.text, page->body.text);
  if (StringBufferSave(&whole, page->folder, REPORT_PAGE, "", page->deferred) && replaces)
    PageRemoveOldFiles(page, old.text, page->body.text);
  StringBufferFree(&old);
  StringBufferFree(&page->contents);
  StringBufferFree(&page->body);
}

static void PutElement(FILE *stream, const char *tag, const char *attributes, const char *text) {
  (void)fprintf(stream, "<%s%s>", tag, attributes);
  PagePutText(stream, text);
  (void)fprintf(stream, "</%s>\n", tag);
}

void PageSection(Page *page, const char *format, ...) {
  char text[TEXT_SIZE];
  FORMAT_ARGUMENTS(text, format);
  LeaveGallery(page);
  PutElement(page->body.stream, "h2", TextFormat(" id=\"part%d\"", ++page->sections).text, text);
  PutElement(page->contents.stream, "a", TextFormat(" href=\"#part%d\"", page->sections).text,
             text);
}

void PageSubsection(Page *page, const char *format, ...) {
  char text[TEXT_SIZE];
  FORMAT_ARGUMENTS(text, format);
  LeaveGallery(page);
  PutElement(page->body.stream, "h3", "", text);
}

void PageText(Page *page, const char *format, ...) {
  char text[TEXT_SIZE];
  FORMAT_ARGUMENTS(text, format);
  LeaveGallery(page);
  PutElement(page->body.stream, "p", "", text);
}

/* Symbols that are spelt for a terminal get their subscripts here. */
static void PutWithSubscripts(FILE *stream, const char *text) {
  static const char *const symbols[][2] = {
      {"K1", "K₁"}, {"K2", "K₂"}, {"C1", "C₁"}, {"C2", "C₂"}, {"S_V", "Sᵥ"}};
  const size_t count = sizeof symbols / sizeof *symbols;
  while (*text) {
    size_t i = 0;
    while (i < count && strncmp(text, symbols[i][0], strlen(symbols[i][0])) != 0) i++;
    PagePutText(stream, i < count ? symbols[i][1] : (char[]){*text, '\0'});
    text += i < count ? strlen(symbols[i][0]) : 1;
  }
}

void PageStatement(Page *page, const char *lead, const char *text) {
  LeaveGallery(page);
  (void)fputs("<p><strong>", page->body.stream);
  PutWithSubscripts(page->body.stream, lead);
  (void)fputs("</strong> ", page->body.stream);
  PutWithSubscripts(page->body.stream, text);
  (void)fputs("</p>\n", page->body.stream);
}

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

static Text WithHamiltonian(const Page *page) {
  return TextFormat("With %s.", HamiltonianSpell(&page->hamiltonian).text);
}

void PageTableBegin(Page *page, const char *name, int text_columns, const char *headings) {
  char copy[CELL_SIZE], *rest = copy;
  LeaveGallery(page);
  (void)StringBufferOpen(&page->csv);
  (void)snprintf(page->table, sizeof page->table, "%s", name);
  (void)snprintf(copy, sizeof copy, "%s", headings);
  page->text_columns = text_columns;
  (void)fputs("<div class=\"table\"><table>\n", page->body.stream);
  if (page->hamiltonian.recorded)
    PutElement(page->body.stream, "caption", "", WithHamiltonian(page).text);
  (void)fputs("<tr>", page->body.stream);
  while (rest) PutCell(page, "th", strsep(&rest, "|"));
}

void PageRow(Page *page, RowStyle style, const char *const *cells) {
  static const char *const kinds[] = {"", " class=\"quoted\"", " class=\"strong\""};
  EndRow(page);
  (void)fprintf(page->body.stream, "<tr%s>", kinds[style]);
  for (; *cells; cells++) PutCell(page, "td", *cells);
}

void PageCell(Page *page, const char *format, ...) {
  char text[CELL_SIZE];
  FORMAT_ARGUMENTS(text, format);
  PutCell(page, "td", text);
}

void PageValue(Page *page, Measured measured) {
  const Text words = TextOfMeasured(measured);
  PutCell(page, "td", isnan(measured.value) ? "" : isinf(measured.value) ? "∞" : words.text);
}

void PageTableEnd(Page *page) {
  EndRow(page);
  (void)fprintf(page->body.stream, "</table><small>%s.csv</small></div>\n", page->table);
  (void)HamiltonianSaveCsv(&page->hamiltonian, &page->csv, page->folder, page->table,
                           page->deferred);
}

static void PutBase64(FILE *from, FILE *to) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t count = 3; count == 3;) {
    unsigned char bytes[3] = {0};
    count = fread(bytes, 1, 3, from);
    const unsigned bits = bytes[0] << 16 | bytes[1] << 8 | bytes[2];
    for (size_t i = 0; count && i < 4; i++)
      (void)fputc(i <= count ? digits[bits >> (18 - 6 * i) & 63] : '=', to);
  }
}

static void PutImage(Page *page, const char *name, const char *caption) {
  char path[PATH_MAX];
  FILE *body = page->body.stream;
  (void)snprintf(path, sizeof path, "%s/%s.svg", page->folder, name);
  FILE *file = fopen(path, "rbe");
  (void)fputs("<img alt=\"", body);
  PagePutText(body, caption);
  (void)fputs("\" src=\"data:image/svg+xml;base64,", body);
  if (file) PutBase64(file, body);
  (void)fputs("\">\n", body);
  if (!file || ferror(file))
    DeferError(page->deferred, PETSC_ERR_FILE_READ, "Cannot read %s back.", path);
  if (file) (void)fclose(file);
}

static void PutFigure(Page *page, const char *name, bool drawn, const char *caption) {
  FILE *body = page->body.stream;
  (void)fputs(page->in_gallery ? "<figure>" : "<div class=\"gallery\">\n<figure>", body);
  page->in_gallery = true;
  if (drawn)
    PutImage(page, name, caption);
  else
    (void)fprintf(
        body,
        "<p class=\"undrawn\">gnuplot was missing or failed. Run <code>gnuplot %s.gp</code> "
        "in this page's folder to draw the plot.</p>\n",
        name);
  (void)fputs("<figcaption>", body);
  PagePutText(body, caption);
  if (page->hamiltonian.recorded) (void)fprintf(body, " %s", WithHamiltonian(page).text);
  (void)fprintf(body, " <small>(%s.csv)</small></figcaption></figure>\n", name);
}

void PagePlot(Page *page, Plot *plot, const char *caption, ...) {
  char text[CAPTION_SIZE], name[PAGE_NAME_SIZE];
  FORMAT_ARGUMENTS(text, caption);
  (void)snprintf(name, sizeof name, "%s", PlotName(plot));
  const PlotOutcome outcome = PlotWrite(plot, &page->hamiltonian, page->folder, page->deferred);
  if (outcome == PLOT_EMPTY) return;
  page->counts.plots++;
  page->counts.undrawn += outcome == PLOT_UNDRAWN;
  PutFigure(page, name, outcome == PLOT_DRAWN, text);
}

void PagePicture(Page *page, const char *name, const char *caption) {
  if (!page->deferred->code) PutFigure(page, name, true, caption);
}
