/* The stars that have a given pair of links: a short list to start from, for any set of links. */
#ifndef PHASON_TILING_CANONICAL_STAR_INDEX_H
#define PHASON_TILING_CANONICAL_STAR_INDEX_H

#include "kernels.h"

typedef struct {
  const LinkSet *star;
  int count; /* whole blocks */
} StarList;

typedef struct {
  LinkSet every_link;
  StarList every_star;
  StarList with[MAX_LINKS][MAX_LINKS];
  LinkSet storage[];
} StarIndex;

/* Gives NULL if there is no memory. The caller frees the result. */
StarIndex *StarIndexCreate(const Geometry *geometry, const Kernels *kernels);

/* Holds every star that has these links, among others. */
static inline StarList StarsAround(const StarIndex *index, LinkSet links) {
  return links ? index->with[LinkFirst(links)][63 - __builtin_clzll(links)] : index->every_star;
}

#endif
