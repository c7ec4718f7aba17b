#include "values.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define REFUSE(...) DEFER_FAILURE(deferred, PETSC_ERR_USER_INPUT, __VA_ARGS__)

/* The bytes of a minus from a typeset page, or 0: U+2212, and the dashes from U+2010 to U+2013. */
static size_t TypesetMinus(const char *text) {
  const bool dash = !strncmp(text, "\xE2\x80", 2) && text[2] && strchr("\x90\x91\x92\x93", text[2]);
  return dash || !strncmp(text, "\xE2\x88\x92", 3) ? 3 : 0;
}

/* Copies the number that fills the first `length` bytes, blanks aside, as C writes it. */
static bool Respell(const char *text, size_t length, char plain[PATH_MAX]) {
  const char *end = text + length;
  char *to = plain, *stop = NULL;
  if (length >= PATH_MAX) return false;
  for (text += strspn(text, " \t"); text < end && !strchr(" \t", *text); text++) {
    const size_t minus = TypesetMinus(text);
    if (!minus && !strchr("+-.eEdD" DIGITS, *text)) return false;
    *to++ = (char)(minus ? '-' : strchr("dD", *text) ? 'e' : *text);
    if (minus) text += minus - 1;
  }
  *to = '\0';
  return isfinite(strtod(plain, &stop)) && stop > plain && !*stop &&
         text + strspn(text, " \t") == end;
}

bool NumberReadWide(const char *text, long double *number) {
  char plain[PATH_MAX];
  if (!Respell(text, strlen(text), plain)) return false;
  *number = strtold(plain, NULL);
  return true;
}

void NumberSpellPlainly(char *text) {
  char plain[PATH_MAX];
  if (Respell(text, strlen(text), plain)) memcpy(text, plain, strlen(plain) + 1);
}

static bool ReadNumber(const char *text, size_t length, double *number) {
  char plain[PATH_MAX];
  if (!Respell(text, length, plain)) return false;
  *number = strtod(plain, NULL);
  if (*number == 0) *number = 0;
  return true;
}

bool NumberCheckComma(const char *option, const char *text, DeferredError *deferred) {
  const char *comma = strchr(text, ',');
  if (!comma || !isdigit((unsigned char)comma[1])) return true;
  return REFUSE("%s %s has a comma, but takes one number. Write a point in place of a decimal "
                "comma, and nothing between thousands.",
                option, text);
}

/* Whether a comma in a list is a decimal comma by all appearances. It must stand between digits,
 * with a whole number before it and not only zeros behind it. Then a leading zero behind it, as in
 * 0,01, gives it away, or -0 before it, or that the other commas have blanks, as in 0,5, 0. */
static bool IsDecimalComma(const char *text, const char *comma) {
  const char *whole = comma, *decimals = comma + 1;
  while (whole > text && isdigit((unsigned char)whole[-1])) whole--;
  if (whole == comma || (whole > text && strchr(".eEdD", whole[-1]))) return false;
  const size_t digits = strspn(decimals, DIGITS);
  if (strspn(decimals, "0") == digits || decimals[digits] == '.') return false;
  if (decimals[0] == '0') return whole[0] != '0' || whole + 1 == comma; /* 01,02 is padded */
  if (strchr(text, '.')) return false;
  const bool minus =
      (whole > text && whole[-1] == '-') || (whole - text >= 3 && TypesetMinus(whole - 3));
  int balance = 0;
  for (const char *at = strchr(text, ','); at; at = strchr(at + 1, ','))
    balance += at[1] == ' ' ? 1 : -1;
  return (minus && whole[0] == '0' && whole + 1 == comma) || balance >= 0 || strchr(text, ';');
}

bool NumbersRead(const char *option, const char *text, int count, const char *each, double *numbers,
                 DeferredError *deferred) {
  int found = 1;
  bool decimal_comma = false;
  for (const char *at = strchr(text, ','); at; at = strchr(at + 1, ',')) {
    found++;
    decimal_comma |= IsDecimalComma(text, at);
  }
  if (decimal_comma)
    return REFUSE("%s %s seems to have a decimal comma. It needs %d numbers, %s. Write a point "
                  "before decimals, as in 0.01, and the commas between numbers all alike.",
                  option, text, count, each);
  if (found != count)
    return REFUSE("%s %s has %d %s, but needs %d numbers, %s. Put commas between them, and a "
                  "point before decimals%s.",
                  option, text, found, found == 1 ? "entry" : "entries", count, each,
                  found > count ? ", not a decimal comma" : "");
  const char *entry = text;
  for (int i = 0; i < count; i++) {
    const size_t length = strcspn(entry, ",");
    if (!ReadNumber(entry, length, &numbers[i]))
      return REFUSE(
          "\"%.*s\" in %s %s is not a finite number. Write numbers such as 0.01 or -2e-3.",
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

/* As in SLURM, a field may be as large as it likes: 0-48:00:00 is two days. */
static bool ReadClock(const char *text, double *seconds) {
  const bool has_days = strchr(text, '-') != NULL;
  int fields = 0;
  *seconds = 0;
  for (char separator = has_days ? '-' : ':';; separator = ':') {
    const size_t digits = strspn(text, DIGITS);
    const double field = (double)strtol(text, NULL, 10),
                 per_unit = has_days && fields == 1 ? 24 : 60;
    if (!digits || digits > 6) return false;
    *seconds = *seconds * per_unit + field;
    fields++;
    text += digits;
    if (!*text) break;
    if (*text++ != separator) return false;
  }
  if (has_days) *seconds *= pow(60, 4 - fields);
  return fields <= (has_days ? 4 : 3);
}

/* The seconds in the unit at *cursor, which it moves past, or 0. */
static double TakeTimeUnit(const char **cursor) {
  static const struct {
    const char *name;
    double seconds;
  } units[] = {{"s", 1},       {"sec", 1},     {"second", 1}, {"m", 60},
               {"min", 60},    {"minute", 60}, {"h", 3600},   {"hr", 3600},
               {"hour", 3600}, {"d", 86400},   {"day", 86400}};
  const char *word = *cursor;
  size_t length = 0;
  while (isalpha((unsigned char)word[length])) length++;
  *cursor += length + strspn(word + length, " ");
  if (length > 2 && tolower((unsigned char)word[length - 1]) == 's') length--;
  for (size_t i = 0; i < sizeof units / sizeof *units; i++)
    if (strlen(units[i].name) == length && strncasecmp(word, units[i].name, length) == 0)
      return units[i].seconds;
  return 0;
}

/* Numbers with units, from the largest unit down. */
static bool ReadTimeParts(const char *text, double *seconds) {
  *seconds = 0;
  for (double larger = INFINITY, number = 0; *text;) {
    text = ReadDecimal(text, &number);
    const double unit = text ? TakeTimeUnit(&text) : 0;
    if (unit == 0 || unit >= larger) return false;
    *seconds += number * unit;
    larger = unit;
  }
  return true;
}

bool QuantityReadSeconds(const char *text, double *seconds) {
  const char *unit = ReadDecimal(text, seconds);
  return unit && (!*unit || ReadTimeParts(text, seconds) || ReadClock(text, seconds)) &&
         *seconds > 0;
}

bool QuantityGoesOn(const char *text, const char *word) {
  char joined[PATH_MAX];
  double quantity = 0;
  return snprintf(joined, sizeof joined, "%s %s", text, word) < PATH_MAX &&
         (QuantityReadSeconds(joined, &quantity) || QuantityReadBytes(joined, &quantity));
}

bool QuantityReadBytes(const char *text, double *bytes) {
  static const char prefixes[] = "KMGTP";
  const char *unit = ReadDecimal(text, bytes);
  const char *prefix = unit && *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
  if (!prefix) return false;
  *bytes *= pow(1024, (double)(prefix - prefixes) + 1);
  return *bytes > 0 && (!unit[1] || !strcasecmp(unit + 1, "B") || !strcasecmp(unit + 1, "iB"));
}
