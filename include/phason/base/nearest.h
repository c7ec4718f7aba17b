/* Finds the known name that a misspelt one was most likely meant to be. */
#ifndef PHASON_BASE_NEAREST_H
#define PHASON_BASE_NEAREST_H

#include <stdbool.h>

typedef struct {
  const char *typed;
  const char *best; /* NULL until a name near enough is considered */
  int distance;
} Nearest;

/* The least number of insertions, deletions, replacements and swaps of neighbours, case aside. */
int NearestDistance(const char *first, const char *second);

/* Of names equally near, the first stays; it must outlive `nearest`. With `by_part`, a name
 * is also near if it holds the typed one or starts it, as -out does -output. */
void NearestConsider(Nearest *nearest, const char *name, bool by_part);

#endif
