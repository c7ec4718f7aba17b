#include "star_index.h"

#include <stdlib.h>

StarIndex *StarIndexCreate(const Geometry *geometry, const Kernels *kernels) {
  const size_t pairs_in_star = MAX_STAR_LINKS * (MAX_STAR_LINKS + 1) / 2;
  const size_t room =
      (pairs_in_star + 1) * geometry->star_count + (size_t)MAX_LINKS * MAX_LINKS * STAR_BLOCK;
  StarIndex *index = calloc(1, sizeof *index + room * sizeof(LinkSet));
  if (!index) return NULL;
  LinkSet *next = index->storage;
  for (int i = 0; i < geometry->star_count; i++) next[i] = geometry->star[i].links;
  index->every_link = LinkBit(geometry->link_count) - 1;
  index->every_star = (StarList){next, FillLastBlock(next, geometry->star_count)};
  next += index->every_star.count;
  for (int low = 0; low < geometry->link_count; low++)
    for (int high = low; high < geometry->link_count; high++) {
      const StarList from = high == low ? index->every_star : index->with[low][low];
      const LinkSet pair = LinkBit(low) | LinkBit(high);
      const int count =
          kernels->select(from.star, from.count, pair | ~index->every_link, pair, next);
      index->with[low][high] = (StarList){next, FillLastBlock(next, count)};
      next += WholeBlocks(count);
    }
  return index;
}
