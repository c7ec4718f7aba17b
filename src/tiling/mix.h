/* Scrambles one word. The constants are part of every stored fingerprint. */
#ifndef PHASON_TILING_MIX_H
#define PHASON_TILING_MIX_H

#include <stdint.h>

/* 2^64 / tau, and odd */
#define MIX_STRIDE UINT64_C(0x9e3779b97f4a7c15)

/* One to one. The shifts and multipliers are those of the SplitMix64 generator. */
static inline uint64_t Mix(uint64_t word) {
  word = (word ^ word >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  word = (word ^ word >> 27) * UINT64_C(0x94d049bb133111eb);
  return word ^ word >> 31;
}

static inline uint64_t MixNext(uint64_t *state) { return Mix(*state += MIX_STRIDE); }

#endif
