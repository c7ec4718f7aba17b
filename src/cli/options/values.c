#include "values.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

/* Gives what follows the number, or NULL if there is none. */
static const char *ReadDecimal(const char *text, double *number) {
  char *end = NULL;
  *number = strtod(text, &end);
  const bool plain = isdigit((unsigned char)text[text[0] == '.']) && !strpbrk(text, "xX");
  return plain && isfinite(*number) ? end + strspn(end, " ") : NULL;
}

static bool ReadClock(const char *text, double *seconds) {
  const bool has_days = strchr(text, '-') != NULL;
  int fields = 0;
  *seconds = 0;
  for (char separator = has_days ? '-' : ':';; separator = ':') {
    const size_t digits = strspn(text, "0123456789");
    const double field = (double)strtol(text, NULL, 10),
                 per_unit = has_days && fields == 1 ? 24 : 60;
    if (!digits || digits > 6 || (fields > 0 && field >= per_unit)) return false;
    *seconds = *seconds * per_unit + field;
    fields++;
    text += digits;
    if (!*text) break;
    if (*text++ != separator) return false;
  }
  if (has_days) *seconds *= pow(60, 4 - fields);
  return fields <= (has_days ? 4 : 3);
}

bool QuantityReadSeconds(const char *text, double *seconds) {
  static const struct {
    const char *unit;
    double seconds;
  } units[] = {{"", 1}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}};
  const char *unit = ReadDecimal(text, seconds);
  if (!unit) return false;
  for (size_t i = 0; i < sizeof units / sizeof *units; i++)
    if (strcasecmp(unit, units[i].unit) == 0) return (*seconds *= units[i].seconds) > 0;
  return ReadClock(text, seconds) && *seconds > 0;
}

bool QuantityReadBytes(const char *text, double *bytes) {
  static const char prefixes[] = "KMGTP";
  const char *unit = ReadDecimal(text, bytes);
  const char *prefix = unit && *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
  if (!prefix) return false;
  *bytes *= pow(1024, (double)(prefix - prefixes) + 1);
  return *bytes > 0 && (!unit[1] || !strcasecmp(unit + 1, "B") || !strcasecmp(unit + 1, "iB"));
}
