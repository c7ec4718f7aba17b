/* Reads a small text file however an editor saved it, and splits its lines into words. */
#ifndef PHASON_BASE_TEXT_FILE_H
#define PHASON_BASE_TEXT_FILE_H

#include <stdbool.h>
#include <stddef.h>

/* Turns UTF-8, UTF-16 or UTF-32 into UTF-8 with no byte-order mark and \n for each line end. Other
 * bytes pass as they are. Gives NULL and the reason for what is not text. The caller frees it. */
char *TextDecode(const char *bytes, size_t size, const char **reason);

/* The same for a file of up to 1 MiB, and of up to 64. */
char *TextFileRead(const char *path, const char **reason);
char *TextFileReadLarge(const char *path, const char **reason);

#define TEXT_BLANKS " \t\n\r\f\v"

/* Whether a # belongs to the `word` that it follows. `before` is the word before that, or empty. */
typedef bool HashRule(const char *before, const char *word);

/* Splits a line in place at blanks. Quotes keep blanks in a word. A # starts a comment, but for one
 * within a word that `keeps_hash`, if not NULL, claims. `words` needs room for strlen(line) / 2
 * + 1. Returns their number, or -1 if a quote is left open. */
int TextSplitWords(char *line, HashRule *keeps_hash, char **words);

#endif
