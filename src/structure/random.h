/* Random numbers that depend on a seed alone. */
#ifndef PHASON_STRUCTURE_RANDOM_H
#define PHASON_STRUCTURE_RANDOM_H

#include <Random123/philox.h>

/* Starts as {.seed = ...}. */
typedef struct {
  uint64_t seed, counter;
} Random;

/* Uniform in [0, 1). */
static inline double RandomUniform(Random *random) {
  const philox2x64_ctr_t counter = {{random->counter++, 0}};
  const philox2x64_key_t key = {{random->seed}};
  return (double)(philox2x64(counter, key).v[0] >> 11) * 0x1p-53;
}

#endif
