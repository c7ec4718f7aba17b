#include "words.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool StartsWith(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

/* Gives the length of the one that the text starts with, or 0. The list ends with NULL. */
static size_t Match(const char *text, const char *const *list) {
  for (; *list; list++)
    if (StartsWith(text, *list)) return strlen(*list);
  return 0;
}

enum { WORD_MAX_DIGITS = 1000 };

static const char DIGITS[] = "0123456789";

/* Text pasted from a document has the later ones. */
static const char *const BLANKS[] = {" ", "\t", "\n", "\u00a0", "\u2009", "\u202f", NULL};
static const char *const MINUSES[] = {"-", "−", "–", "—", "\u2010", "\u2011", NULL};
static const char *const TIMES[] = {"*", "×", "·", "⋅", "∗", NULL};
static const char *const SLASHES[] = {"/", "÷", "\u2044", "\u2215", NULL};
static const char *const RAISED[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", NULL};
static const char *const OTHER_SIGNS[] = {"°", "√", "²", "³", NULL};

void WordSkipBlanks(const char **at) {
  while (Match(*at, BLANKS)) *at += Match(*at, BLANKS);
}

static bool TakeAny(const char **at, const char *const *list) {
  WordSkipBlanks(at);
  const size_t length = Match(*at, list);
  *at += length;
  return length > 0;
}

bool WordTake(const char **at, const char *text) {
  return TakeAny(at, (const char *const[]){text, NULL});
}

int WordTakeSign(const char **at) {
  if (WordTake(at, "+")) return 1;
  return TakeAny(at, MINUSES) ? -1 : 0;
}

bool WordTakeTimes(const char **at) { return TakeAny(at, TIMES); }

bool WordTakeSlash(const char **at) { return TakeAny(at, SLASHES); }

static bool IsDigit(char byte) { return byte >= '0' && byte <= '9'; }

static bool IsLetter(const char *at) {
  if ((unsigned char)*at < 0x80) return *at == '_' || ((*at | 32) >= 'a' && (*at | 32) <= 'z');
  return !Match(at, BLANKS) && !Match(at, MINUSES) && !Match(at, TIMES) && !Match(at, SLASHES) &&
         !Match(at, OTHER_SIGNS);
}

Word WordTakeName(const char **at) {
  WordSkipBlanks(at);
  const char *start = *at;
  while (IsLetter(*at) || (*at > start && IsDigit(**at))) (*at)++;
  return (Word){start, (size_t)(*at - start)};
}

bool WordTakeWhole(const char **at, int *whole) {
  WordSkipBlanks(at);
  if (!IsDigit(**at)) return false;
  for (*whole = 0; IsDigit(**at); (*at)++)
    if (*whole <= 1000000) *whole = 10 * *whole + (**at - '0');
  const size_t zeros = **at == '.' ? strspn(*at + 1, "0") : 0;
  if (zeros && !IsDigit((*at)[1 + zeros])) *at += 1 + zeros;
  return true;
}

bool WordTakeNumber(const char **at, double *number) {
  char plain[WORD_MAX_DIGITS + 16];
  int exponent = 0;
  WordSkipBlanks(at);
  const char *end = *at + strspn(*at, DIGITS);
  const bool point = *end == '.';
  if (point) end += 1 + strspn(end + 1, DIGITS);
  const int length = (int)(end - *at);
  if (length == point || length > WORD_MAX_DIGITS) return false;
  if (*end && strchr("eEdD", *end)) {
    const size_t minus = Match(end + 1, MINUSES);
    const char *digit = end + 1 + minus + (end[1] == '+');
    for (; IsDigit(*digit); end = ++digit)
      if (abs(exponent) <= 1000000)
        exponent = 10 * exponent + (minus ? '0' - *digit : *digit - '0');
  }
  (void)snprintf(plain, sizeof plain, "%.*se%d", length, *at, exponent);
  *number = strtod(plain, NULL);
  *at = end;
  return true;
}

bool WordTakeRaised(const char **at, int *whole) {
  const char *next = *at;
  const int sign = WordTake(&next, "⁻") ? -1 : 1;
  if (!Match(next, RAISED)) return false;
  for (*whole = 0; Match(next, RAISED); next += Match(next, RAISED))
    for (int digit = 0; RAISED[digit] && abs(*whole) <= 1000000; digit++)
      if (StartsWith(next, RAISED[digit])) *whole = 10 * *whole + sign * digit;
  *at = next;
  return true;
}

bool WordIs(Word word, const char *text) {
  return strlen(text) == word.length && StartsWith(word.start, text);
}
