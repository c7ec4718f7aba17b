#include "phason/base/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define NO_BREAK_SPACE "\xC2\xA0"

/* NULL for text of single bytes. */
static const char *WideEncoding(const char *bytes, size_t size) {
  if (size >= 4 && memcmp(bytes, "\xFF\xFE\0\0", 4) == 0) return "UTF-32LE";
  if (size >= 4 && memcmp(bytes, "\0\0\xFE\xFF", 4) == 0) return "UTF-32BE";
  if (size >= 2 && memcmp(bytes, "\xFF\xFE", 2) == 0) return "UTF-16LE";
  if (size >= 2 && memcmp(bytes, "\xFE\xFF", 2) == 0) return "UTF-16BE";
  /* With no mark, the zero halves of the ASCII characters give the byte order. */
  size_t zeros[2] = {0, 0};
  for (size_t i = 0; i < size; i++) zeros[i % 2] += bytes[i] == 0;
  if (8 * (zeros[0] + zeros[1]) <= size) return NULL;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

/* `text` has room for twice the size. */
static bool Convert(const char *encoding, const char *bytes, size_t *size, char *text) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == (iconv_t)-1) return false; // NOLINT(performance-no-int-to-ptr): iconv's failure
  char *from = (char *)bytes, *to = text;
  size_t room = 2 * *size;
  const bool ok = iconv(converter, &from, size, &to, &room) != (size_t)-1;
  (void)iconv_close(converter);
  *size = (size_t)(to - text);
  return ok;
}

/* Makes line ends and blanks plain. Byte-order marks go wherever they are, as in joined files. */
static void Normalize(char *text) {
  static const struct {
    const char *from;
    char to;
  } changes[] = {{"\r\n", '\n'}, {"\r", '\n'}, {NO_BREAK_SPACE, ' '}, {BYTE_ORDER_MARK, 0}};
  const size_t count = sizeof changes / sizeof *changes;
  char *to = text;
  for (const char *from = text; *from;) {
    size_t i = 0;
    while (i < count && strncmp(from, changes[i].from, strlen(changes[i].from)) != 0) i++;
    if (i == count) {
      *to++ = *from++;
      continue;
    }
    from += strlen(changes[i].from);
    if (changes[i].to) *to++ = changes[i].to;
  }
  *to = '\0';
}

char *TextDecode(const char *bytes, size_t size, const char **reason) {
  char *text = calloc(2 * size + 1, 1);
  *reason = strerror(ENOMEM);
  if (!text) return NULL;
  const char *encoding = WideEncoding(bytes, size);
  if (!encoding) memcpy(text, bytes, size);
  if ((encoding && !Convert(encoding, bytes, &size, text)) || strlen(text) != size) {
    *reason = "It is not text in UTF-8 or UTF-16";
    free(text);
    return NULL;
  }
  Normalize(text);
  return text;
}

/* Reads to the end without asking for the size, so that pipes work too. */
static char *ReadUpTo(size_t most, const char *too_large, const char *path, const char **reason) {
  FILE *file = fopen(path, "rb");
  char *bytes = file ? malloc(most + 1) : NULL, *text = NULL;
  const size_t size = bytes ? fread(bytes, 1, most + 1, file) : 0;
  if (!bytes || ferror(file))
    *reason = strerror(errno);
  else if (size > most)
    *reason = too_large;
  else
    text = TextDecode(bytes, size, reason);
  free(bytes);
  if (file) (void)fclose(file);
  return text;
}

char *TextFileRead(const char *path, const char **reason) {
  return ReadUpTo(1 << 20, "It is larger than 1 MiB", path, reason);
}

char *TextFileReadLarge(const char *path, const char **reason) {
  return ReadUpTo(64 << 20, "It is larger than 64 MiB", path, reason);
}

/* `from` is at a #, and the word so far ends at `to`. With a blank and more text behind it, a # is
 * a comment even after a path. */
static bool StartsComment(const char *before, const char *word, char *to, const char *from,
                          HashRule *keeps_hash) {
  const size_t blanks = strspn(from + 1, TEXT_BLANKS);
  if (!keeps_hash || (blanks && from[1 + blanks])) return true;
  const char held = *to;
  *to = '\0';
  const bool kept = keeps_hash(before, word);
  *to = held;
  return !kept;
}

/* Removes the quotes from the word at *cursor, and moves past it. A quote opens only at the start
 * or after =, which lets a folder's name have an apostrophe. */
static bool TakeWord(char **cursor, const char *before, HashRule *keeps_hash) {
  char *from = *cursor, *to = *cursor, quote = 0;
  bool closed = false;
  for (; *from && (quote || !strchr(TEXT_BLANKS, *from)); from++) {
    if (!quote && *from == '#' && (closed || StartsComment(before, *cursor, to, from, keeps_hash)))
      break;
    closed = quote && *from == quote;
    if (closed)
      quote = 0;
    else if (!quote && strchr("\"'", *from) && (to == *cursor || to[-1] == '='))
      quote = *from;
    else
      *to++ = *from;
  }
  const bool more = *from && *from != '#';
  *from = *to = '\0';
  *cursor = from + more;
  return !quote;
}

int TextSplitWords(char *line, HashRule *keeps_hash, char **words) {
  for (int count = 0;; count++) {
    line += strspn(line, TEXT_BLANKS);
    if (!*line || *line == '#') return count;
    words[count] = line;
    if (!TakeWord(&line, count ? words[count - 1] : "", keeps_hash)) return -1;
  }
}
