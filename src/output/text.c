#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "phason/base/whole_file.h"
#include "phason/output/text.h"

Text TextFormat(const char *format, ...) {
  Text result;
  FORMAT_ARGUMENTS(result.text, format);
  return result;
}

void TextAppend(char *text, size_t size, const char *format, ...) {
  const size_t used = strlen(text);
  va_list values;
  va_start(values, format);
  Utf8FormatList(text + used, size - used, format, values);
  va_end(values);
}

bool StringBufferOpen(StringBuffer *buffer) {
  *buffer = (StringBuffer){0};
  buffer->stream = open_memstream(&buffer->text, &buffer->size);
  return buffer->stream != NULL;
}

bool StringBufferLoad(StringBuffer *buffer, const char *path) {
  char block[BUFSIZ];
  FILE *file = StringBufferOpen(buffer) ? fopen(path, "rbe") : NULL;
  if (!file) return false;
  for (size_t size; !feof(file) && !ferror(file) && (size = fread(block, 1, sizeof block, file));)
    (void)fwrite(block, 1, size, buffer->stream);
  const bool whole = !ferror(file) && StringBufferFlush(buffer);
  const int error = errno;
  (void)fclose(file);
  errno = error;
  return whole;
}

bool StringBufferFlush(StringBuffer *buffer) {
  return buffer->stream && fflush(buffer->stream) == 0 && !ferror(buffer->stream);
}

void StringBufferFree(StringBuffer *buffer) {
  if (buffer->stream) (void)fclose(buffer->stream);
  free(buffer->text);
  *buffer = (StringBuffer){0};
}

bool StringBufferSave(StringBuffer *buffer, const char *folder, const char *name,
                      const char *suffix, DeferredError *deferred) {
  char file[NAME_MAX + 1];
  (void)snprintf(file, sizeof file, "%s%s", name, suffix);
  if (!StringBufferFlush(buffer))
    DeferError(deferred, PETSC_ERR_MEM, "There is no memory left to write %s.", file);
  if (!deferred->code)
    (void)WholeFilesWrite(folder, &(WholeFile){file, buffer->text, buffer->size}, 1, deferred);
  StringBufferFree(buffer);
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
