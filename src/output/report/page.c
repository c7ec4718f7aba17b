#include "page.h"

#include <stdarg.h>
#include <string.h>

enum { TEXT_SIZE = 2048 };

static const char style[] =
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
    "figure{margin:0}img{width:100%;max-height:38rem}figcaption,small{font-size:.85rem;color:#444}"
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
  const bool opened = DraftOpen(&page->contents);
  if (DraftOpen(&page->body) && opened) return true;
  DeferError(page->deferred, PETSC_ERR_MEM, "There is no memory left for the report.");
  DraftDiscard(&page->contents);
  DraftDiscard(&page->body);
  return false;
}

void PageLeaveGallery(Page *page) {
  if (page->in_gallery) (void)fputs("</div>\n", page->body.stream);
  page->in_gallery = false;
}

void PageEnd(Page *page, const char *title) {
  Draft whole = {0};
  PageLeaveGallery(page);
  if (DraftFlush(&page->contents) && DraftFlush(&page->body) && DraftOpen(&whole))
    (void)fprintf(
        whole.stream,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
        "<link rel=\"icon\" href=\"data:,\">\n"
        "<title>%s</title>\n<style>%s</style>\n</head>\n<body>\n<h1>%s</h1>\n<nav>\n%s</nav>\n"
        "%s</body>\n</html>\n",
        title, style, title, page->contents.text, page->body.text);
  (void)DraftSave(&whole, page->folder, REPORT_PAGE, "", page->deferred);
  DraftDiscard(&page->contents);
  DraftDiscard(&page->body);
}

static void PutElement(FILE *stream, const char *tag, const char *attributes, const char *text) {
  (void)fprintf(stream, "<%s%s>", tag, attributes);
  PagePutText(stream, text);
  (void)fprintf(stream, "</%s>\n", tag);
}

void PageSection(Page *page, const char *format, ...) {
  char text[TEXT_SIZE], attribute[PAGE_NAME_SIZE];
  PAGE_FORMAT(text, format);
  PageLeaveGallery(page);
  (void)snprintf(attribute, sizeof attribute, " id=\"part%d\"", ++page->sections);
  PutElement(page->body.stream, "h2", attribute, text);
  (void)snprintf(attribute, sizeof attribute, " href=\"#part%d\"", page->sections);
  PutElement(page->contents.stream, "a", attribute, text);
}

void PageSubsection(Page *page, const char *format, ...) {
  char text[TEXT_SIZE];
  PAGE_FORMAT(text, format);
  PageLeaveGallery(page);
  PutElement(page->body.stream, "h3", "", text);
}

void PageText(Page *page, const char *format, ...) {
  char text[TEXT_SIZE];
  PAGE_FORMAT(text, format);
  PageLeaveGallery(page);
  PutElement(page->body.stream, "p", "", text);
}

/* Words made for a terminal get their subscripts here. */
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
  PageLeaveGallery(page);
  (void)fputs("<p><strong>", page->body.stream);
  PutWithSubscripts(page->body.stream, lead);
  (void)fputs("</strong> ", page->body.stream);
  PutWithSubscripts(page->body.stream, text);
  (void)fputs("</p>\n", page->body.stream);
}
