/* A page's figures. Each is embedded as an image, in which nothing can run or reach the page. */
#include <limits.h>
#include <stdarg.h>

#include "page.h"

enum { CAPTION_SIZE = 1024 };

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
  (void)fprintf(body, " <small>(%s.csv)</small></figcaption></figure>\n", name);
}

void PagePlot(Page *page, Plot *plot, const char *caption, ...) {
  char text[CAPTION_SIZE], name[PAGE_NAME_SIZE];
  PAGE_FORMAT(text, caption);
  (void)snprintf(name, sizeof name, "%s", PlotName(plot));
  const PlotOutcome outcome = PlotWrite(plot, page->folder, page->deferred);
  if (outcome == PLOT_EMPTY) return;
  page->counts.plots++;
  page->counts.undrawn += outcome == PLOT_UNDRAWN;
  PutFigure(page, name, outcome == PLOT_DRAWN, text);
}

void PagePicture(Page *page, const char *name, const char *caption) {
  if (!page->deferred->code) PutFigure(page, name, true, caption);
}
