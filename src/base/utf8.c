#include "phason/base/utf8.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static bool ContinuesLetter(char byte) { return (byte & 0xC0) == 0x80; }

void Utf8FormatList(char *text, size_t size, const char *format, va_list values) {
  static const char dots[] = "...";
  const int length = vsnprintf(text, size, format, values);
  if (length >= 0 && (size_t)length < size) return;
  text[length < 0 || size < sizeof dots ? 0 : size - 1] = '\0';
  if (!text[0]) return;
  size_t end = size - sizeof dots;
  while (end && ContinuesLetter(text[end])) end--;
  memcpy(text + end, dots, sizeof dots);
}

void Utf8Format(char *text, size_t size, const char *format, ...) {
  va_list values;
  va_start(values, format);
  Utf8FormatList(text, size, format, values);
  va_end(values);
}

Excerpt Utf8Excerpt(const char *text) {
  Excerpt excerpt;
  Utf8Format(excerpt.text, sizeof excerpt.text, "%s", text);
  return excerpt;
}

const char *Utf8Tail(const char *text, size_t most) {
  const size_t length = strlen(text);
  if (length <= most) return text;
  for (text += length - most; ContinuesLetter(*text);) text++;
  return text;
}

void Utf8Mend(char *text) {
  char *to = text;
  for (const char *from = text; *from;) {
    const unsigned lead = (unsigned char)*from;
    const int needed = 1 + (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    int length = 1;
    while (length < needed && ContinuesLetter(from[length])) length++;
    if (length == needed && !ContinuesLetter(*from))
      to = (char *)memmove(to, from, length) + length;
    else
      *to++ = '?';
    from += length;
  }
  *to = '\0';
}
