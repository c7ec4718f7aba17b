#include "numbers.h"

#include <math.h>
#include <string.h>

/* What a minus becomes when it is copied from a typeset page. */
#define MINUS_SIGN "\xE2\x88\x92"

/* Reads the number that fills the first `length` bytes, blanks aside. */
static bool ReadNumber(const char *text, size_t length, double *number) {
  const char *start = text + strspn(text, " \t");
  const bool typeset_minus = strncmp(start, MINUS_SIGN, strlen(MINUS_SIGN)) == 0;
  if (typeset_minus) start += strlen(MINUS_SIGN);
  if (typeset_minus && strspn(start, "+-")) return false;
  char *end = NULL;
  const double value = strtod(start, &end);
  const bool decimal = end > start && end == start + strspn(start, "+-.0123456789eE");
  if (!decimal || !isfinite(value) || end + strspn(end, " \t") != text + length) return false;
  *number = typeset_minus ? -value : value;
  if (value == 0) *number = 0;
  return true;
}

bool NumbersRead(const char *option, const char *text, int count, const char *each, double *numbers,
                 DeferredError *deferred) {
  int found = 1;
  for (const char *at = strchr(text, ','); at; at = strchr(at + 1, ',')) found++;
  if (found != count)
    return DEFER_FAILURE(
        deferred, PETSC_ERR_USER_INPUT,
        "%s %s has %d %s, but needs %d numbers, %s. Put commas between them, and a "
        "point before decimals.",
        option, text, found, found == 1 ? "entry" : "entries", count, each);
  const char *entry = text;
  for (int i = 0; i < count; i++) {
    const size_t length = strcspn(entry, ",");
    if (!ReadNumber(entry, length, &numbers[i]))
      return DEFER_FAILURE(
          deferred, PETSC_ERR_USER_INPUT,
          "\"%.*s\" in %s %s is not a finite number. Write numbers such as 0.01 or "
          "-2e-3.",
          (int)length, entry, option, text);
    entry += length + 1;
  }
  return true;
}
