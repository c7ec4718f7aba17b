/* Remembers what two open faces leave of each other's choices, so that the geometry is done once.
 */
#ifndef PHASON_TILING_GENERAL_PAIRS_H
#define PHASON_TILING_GENERAL_PAIRS_H

#include "../mix.h"
#include "kit.h"

typedef struct {
  Packed apart;   /* from the first anchor to the second */
  uint32_t types; /* both, and never 0 */
  Choices keep[2];
} Pair;

/* Starts as {0}. Without memory to grow, it only forgets sooner. */
typedef struct {
  Pair *slot;
  int bits;
  size_t used;
} Pairs;

bool PairsStart(Pairs *pairs);
void PairsFree(Pairs *pairs);

/* Works a pair out and keeps it. */
const Pair *PairsLearn(Pairs *pairs, const Kit *kit, Pair wanted);

static inline size_t PairsHome(const Pairs *pairs, Packed apart, uint32_t types) {
  return (apart + types * MIX_STRIDE) * UINT64_C(0xbf58476d1ce4e5b9) >> (64 - pairs->bits);
}

static inline Pair *PairsSlot(const Pairs *pairs, Packed apart, uint32_t types) {
  size_t at = PairsHome(pairs, apart, types);
  while ((pairs->slot[at].apart != apart || pairs->slot[at].types != types) &&
         pairs->slot[at].types)
    at = (at + 1) & (((size_t)1 << pairs->bits) - 1);
  return &pairs->slot[at];
}

static inline uint32_t PairTypes(unsigned type, unsigned other_type) {
  return (type + 1) << 16 | other_type;
}

static inline void PairsFetch(const Pairs *pairs, unsigned type, unsigned other_type,
                              Packed apart) {
  __builtin_prefetch(&pairs->slot[PairsHome(pairs, apart, PairTypes(type, other_type))]);
}

/* The pointer holds until the next call. */
static inline const Pair *PairsFind(Pairs *pairs, const Kit *kit, unsigned type,
                                    unsigned other_type, Packed apart) {
  const uint32_t types = PairTypes(type, other_type);
  const Pair *pair = PairsSlot(pairs, apart, types);
  return pair->types ? pair : PairsLearn(pairs, kit, (Pair){.apart = apart, .types = types});
}

#endif
