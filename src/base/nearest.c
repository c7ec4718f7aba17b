#include "phason/base/nearest.h"

#include <ctype.h>
#include <string.h>

/* Longer names are compared by their start. */
enum { MAX_LENGTH = 127 };

static int Least(int first, int second) { return first < second ? first : second; }

static bool Same(char first, char second) {
  return tolower((unsigned char)first) == tolower((unsigned char)second);
}

int NearestDistance(const char *first, const char *second) {
  const int rows = (int)strnlen(first, MAX_LENGTH), columns = (int)strnlen(second, MAX_LENGTH);
  int table[3][MAX_LENGTH + 1] = {{0}};
  for (int j = 0; j <= columns; j++) table[0][j] = j;
  for (int i = 1; i <= rows; i++) {
    int *row = table[i % 3];
    const int *above = table[(i + 2) % 3], *two_above = table[(i + 1) % 3];
    row[0] = i;
    for (int j = 1; j <= columns; j++) {
      row[j] =
          Least(Least(row[j - 1], above[j]) + 1, above[j - 1] + !Same(first[i - 1], second[j - 1]));
      if (i > 1 && j > 1 && Same(first[i - 1], second[j - 2]) && Same(first[i - 2], second[j - 1]))
        row[j] = Least(row[j], two_above[j - 2] + 1);
    }
  }
  return table[rows % 3][columns];
}

void NearestConsider(Nearest *nearest, const char *name, bool by_part) {
  enum { DISTANCE_OF_A_PART = 2 };
  const char *typed = nearest->typed + strspn(nearest->typed, "-");
  const char *known = name + strspn(name, "-");
  const int length = (int)strlen(typed);
  const bool part =
      by_part &&
      ((length > 0 && strncasecmp(typed, known, Least(length, (int)strlen(known))) == 0) ||
       (length > 3 && strcasestr(known, typed)));
  int distance = NearestDistance(nearest->typed, name);
  if (!part && distance > 1 + (int)strlen(nearest->typed) / 5) return;
  if (part) distance = Least(distance, DISTANCE_OF_A_PART);
  if (!nearest->best || distance < nearest->distance)
    *nearest = (Nearest){nearest->typed, name, distance};
}
