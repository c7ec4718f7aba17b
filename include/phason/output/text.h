/* Formatted text: short strings that are passed by value, and buffers that grow. */
#ifndef PHASON_OUTPUT_TEXT_H
#define PHASON_OUTPUT_TEXT_H

#include <stdio.h>

#include "phason/base/deferred_error.h"
#include "phason/base/utf8.h"

/* As in puts(TextFormat(...).text), which needs no array. That pointer holds only to the end of
 * the statement. */
typedef struct {
  char text[512];
} Text;

/* Both end what does not fit with "...". */
Text TextFormat(const char *format, ...) PETSC_ATTRIBUTE_FORMAT(1, 2);
void TextAppend(char *text, size_t size, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

/* Formats the arguments after `format` into an array. */
#define FORMAT_ARGUMENTS(text, format)                                                             \
  do {                                                                                             \
    va_list values;                                                                                \
    va_start(values, format);                                                                      \
    Utf8FormatList(text, sizeof(text), format, values);                                            \
    va_end(values);                                                                                \
  } while (0)

/* Text that grows in memory. A failed write shows when it is saved. */
typedef struct {
  FILE *stream;
  char *text;
  size_t size;
} StringBuffer;

/* False if there is no memory. The buffer must stay where it is until it is closed. */
bool StringBufferOpen(StringBuffer *buffer);

/* Opens one that holds a file's bytes. False with errno set on failure. The caller frees it. */
bool StringBufferLoad(StringBuffer *buffer, const char *path);

/* Brings its text up to date. False if a write has failed. */
bool StringBufferFlush(StringBuffer *buffer);

/* Frees a buffer, also one that failed to open. */
void StringBufferFree(StringBuffer *buffer);

/* Writes the file whole, unless a failure is noted already, and frees the buffer. */
bool StringBufferSave(StringBuffer *buffer, const char *folder, const char *name,
                      const char *suffix, DeferredError *deferred);

/* Writes one field of a CSV file, which a spreadsheet will not take for a formula. */
void CsvPutText(FILE *stream, const char *text);

#endif
