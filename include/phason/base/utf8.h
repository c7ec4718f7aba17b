/* Cuts text between its letters, which take up to four bytes each in UTF-8. */
#ifndef PHASON_BASE_UTF8_H
#define PHASON_BASE_UTF8_H

#include <stdarg.h>
#include <stddef.h>

/* As vsnprintf, but what does not fit ends in "...", after a whole letter. The size is above 0. */
__attribute__((format(printf, 3, 0))) void Utf8FormatList(char *text, size_t size,
                                                          const char *format, va_list values);
__attribute__((format(printf, 3, 4))) void Utf8Format(char *text, size_t size, const char *format,
                                                      ...);

/* The start of a text of any length, to quote in a message. The pointer in Utf8Excerpt(...).text
 * holds to the end of the statement. */
typedef struct {
  char text[100];
} Excerpt;
Excerpt Utf8Excerpt(const char *text);

/* The longest end of the text that has at most that many bytes and starts with a whole letter. */
const char *Utf8Tail(const char *text, size_t most);

/* Puts a ? for each letter that lacks some of its bytes, as in text that a library has cut. */
void Utf8Mend(char *text);

#endif
