/* Finds the faces that lie within an arc of each side, 64 at a time. A phase is a place along a
 * side in 65,536ths of it, so that it wraps by itself. */
#ifndef PHASON_TILING_GENERAL_ARCS_H
#define PHASON_TILING_GENERAL_ARCS_H

#include <stdint.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { ARCS_BLOCK = 64 };

/* Bit i is set if phase i is within `reach` of the middle. It may read up to a whole block. */
static inline uint64_t ArcHolds(const uint16_t *phases, int count, uint16_t middle,
                                uint16_t reach) {
  const uint16_t start = (uint16_t)(middle - reach),
                 span = reach < 0x8000 ? (uint16_t)(2 * reach) : 0xffff;
  uint64_t inside = 0;
#ifdef __SSE2__
  const __m128i starts = _mm_set1_epi16((short)start), spans = _mm_set1_epi16((short)span);
  for (int i = 0; i < count && i < ARCS_BLOCK; i += 16) {
    __m128i within[2];
    for (int half = 0; half < 2; half++) {
      const __m128i some = _mm_loadu_si128((const __m128i *)(phases + i) + half);
      within[half] =
          _mm_cmpeq_epi16(_mm_subs_epu16(_mm_sub_epi16(some, starts), spans), _mm_setzero_si128());
    }
    inside |= (uint64_t)(unsigned)_mm_movemask_epi8(_mm_packs_epi16(within[0], within[1])) << i;
  }
#else
  for (int i = 0; i < count && i < ARCS_BLOCK; i++)
    inside |= (uint64_t)((uint16_t)(phases[i] - start) <= span) << i;
#endif
  return count < ARCS_BLOCK ? inside & ((UINT64_C(1) << count) - 1) : inside;
}

#endif
