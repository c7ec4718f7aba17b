#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "phason/base/whole_file.h"
#include "phason/output/plot.h"

bool DraftOpen(Draft *draft) {
  *draft = (Draft){0};
  draft->stream = open_memstream(&draft->text, &draft->size);
  return draft->stream != NULL;
}

bool DraftFlush(Draft *draft) {
  return draft->stream && fflush(draft->stream) == 0 && !ferror(draft->stream);
}

void DraftDiscard(Draft *draft) {
  if (draft->stream) (void)fclose(draft->stream);
  free(draft->text);
  *draft = (Draft){0};
}

bool DraftSave(Draft *draft, const char *folder, const char *name, const char *suffix,
               DeferredError *deferred) {
  char file[NAME_MAX + 1];
  (void)snprintf(file, sizeof file, "%s%s", name, suffix);
  if (!DraftFlush(draft))
    DeferError(deferred, PETSC_ERR_MEM, "There is no memory left to write %s.", file);
  if (!deferred->code)
    (void)WholeFilesWrite(folder, &(WholeFile){file, draft->text, draft->size}, 1, deferred);
  DraftDiscard(draft);
  return !deferred->code;
}

void CsvPutText(FILE *stream, const char *text) {
  const bool number = !text[strspn(text, "+-.0123456789e() ")];
  const bool formula = !number && strchr("=+-@", text[0]);
  const char *quote = formula || text[strcspn(text, ",\"")] ? "\"" : "";
  (void)fprintf(stream, "%s%s", quote, formula ? "'" : "");
  for (const char *at = text; *at; at++) {
    if (*at == '"') (void)fputc('"', stream);
    (void)fputc((unsigned char)*at < ' ' ? ' ' : *at, stream);
  }
  (void)fputs(quote, stream);
}
