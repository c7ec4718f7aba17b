/* Finds the known name that a misspelt one was most likely meant to be. */
#ifndef PHASON_CLI_NEAREST_H
#define PHASON_CLI_NEAREST_H

typedef struct {
  const char *typed;
  const char *best; /* NULL until a name near enough is offered */
  int distance;
} Nearest;

/* The least number of insertions, deletions, replacements and swaps of neighbours, case aside. */
int NearestDistance(const char *first, const char *second);

/* Of names equally near, the first offered stays. The name must outlive `nearest`. */
void NearestOffer(Nearest *nearest, const char *name);

/* As NearestOffer, and also takes a name that holds the typed one or is part of it, as -out is of
 * -output. Only for short lists of names, where that is not chance. */
void NearestOfferLoosely(Nearest *nearest, const char *name);

#endif
