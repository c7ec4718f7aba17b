/* The loops that vector instructions speed up. Every version gives the same answers. */
#ifndef PHASON_TILING_CANONICAL_KERNELS_H
#define PHASON_TILING_CANONICAL_KERNELS_H

#include "geometry.h"

enum { STAR_BLOCK = 8, NODE_BLOCK = 64 };

/* Fills a list of stars up to a whole block. It has links that do not exist, and so never fits. */
#define STAR_FILLER (~(LinkSet)0)

/* With no star left, `all` is full and `any` is empty. */
typedef struct {
  LinkSet all, any;
} CommonLinks;

/* Rough positions of a block of nodes, as fractions of a period in 16 bits, so that a difference
 * wraps to the nearest image. */
typedef struct {
  int16_t at[3][NODE_BLOCK];
} PhaseBlock;

/* A difference d of phases is the length (d * scale) >> 16, and adds (length^2) >> 16 to a sum. */
typedef struct {
  int16_t scale[3];
  int16_t limit;
} Reach;

typedef struct {
  const char *name;
  /* Of the stars whose links within `known` are just `present`. `count` is whole blocks. */
  CommonLinks (*sift)(const LinkSet *stars, int count, LinkSet known, LinkSet present);
  /* Copies those same stars, and gives their number. May write a block beyond them. */
  int (*select)(const LinkSet *stars, int count, LinkSet known, LinkSet present, LinkSet *copy);
  /* Bit i is set where the sum for node i is below the limit. */
  uint64_t (*near)(const PhaseBlock *block, const int16_t centre[3], const Reach *reach);
} Kernels;

static inline int WholeBlocks(int stars) { return (stars + STAR_BLOCK - 1) & -STAR_BLOCK; }

/* Needs room for a block after the stars. */
static inline int FillLastBlock(LinkSet *stars, int count) {
  for (int i = 0; i < STAR_BLOCK; i++) stars[count + i] = STAR_FILLER;
  return WholeBlocks(count);
}

/* The versions that this processor can run, from the portable one at 0. NULL past the last. */
const Kernels *KernelsAvailable(int index);

const Kernels *KernelsFastest(void);

#endif
