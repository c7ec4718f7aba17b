#include "kernels.h"

#include <stddef.h>

static CommonLinks SiftPortable(const LinkSet *stars, int count, LinkSet known, LinkSet present) {
  CommonLinks common = {~(LinkSet)0, 0};
  for (int i = 0; i < count; i++) {
    const LinkSet fits = -(LinkSet)((stars[i] & known) == present);
    common.all &= stars[i] | ~fits;
    common.any |= stars[i] & fits;
  }
  return common;
}

static int SelectPortable(const LinkSet *stars, int count, LinkSet known, LinkSet present,
                          LinkSet *copy) {
  int kept = 0;
  for (int i = 0; i < count; i++) {
    copy[kept] = stars[i];
    kept += (stars[i] & known) == present;
  }
  return kept;
}

static int16_t MultiplyHigh(int16_t a, int16_t b) { return (int16_t)(a * b >> 16); }

static uint64_t NearPortable(const PhaseBlock *block, const int16_t centre[3], const Reach *reach) {
  int16_t sum[NODE_BLOCK] = {0};
  for (int axis = 0; axis < 3; axis++)
    for (int i = 0; i < NODE_BLOCK; i++) {
      const int16_t apart = (int16_t)(block->at[axis][i] - centre[axis]);
      const int16_t length = MultiplyHigh(apart, reach->scale[axis]);
      sum[i] = (int16_t)(sum[i] + MultiplyHigh(length, length));
    }
  uint64_t near = 0;
  for (int i = 0; i < NODE_BLOCK; i++) near |= (uint64_t)(sum[i] < reach->limit) << i;
  return near;
}

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))
#define AVX512 __attribute__((target("avx512f,avx512bw,popcnt")))

/* ORs the lanes of both vectors at once. */
AVX2 static CommonLinks Fold(__m256i missing, __m256i any) {
  const __m256i pairs =
      _mm256_or_si256(_mm256_unpacklo_epi64(missing, any), _mm256_unpackhi_epi64(missing, any));
  const __m128i both =
      _mm_or_si128(_mm256_castsi256_si128(pairs), _mm256_extracti128_si256(pairs, 1));
  return (CommonLinks){~(LinkSet)_mm_cvtsi128_si64(both), _mm_extract_epi64(both, 1)};
}

AVX2 static CommonLinks SiftAvx2(const LinkSet *stars, int count, LinkSet known, LinkSet present) {
  const __m256i knowns = _mm256_set1_epi64x((long long)known);
  const __m256i presents = _mm256_set1_epi64x((long long)present);
  __m256i missing = _mm256_setzero_si256(), any = missing;
  for (int i = 0; i < count; i += 4) {
    const __m256i star = _mm256_loadu_si256((const void *)(stars + i));
    const __m256i fits = _mm256_cmpeq_epi64(_mm256_and_si256(star, knowns), presents);
    missing = _mm256_or_si256(missing, _mm256_andnot_si256(star, fits));
    any = _mm256_or_si256(any, _mm256_and_si256(star, fits));
  }
  return Fold(missing, any);
}

AVX2 static int SelectAvx2(const LinkSet *stars, int count, LinkSet known, LinkSet present,
                           LinkSet *copy) {
  const __m256i knowns = _mm256_set1_epi64x((long long)known);
  const __m256i presents = _mm256_set1_epi64x((long long)present);
  int kept = 0;
  for (int first = 0; first < count; first += 64) {
    uint64_t fitting = 0;
    for (int i = 0; i < 64 && first + i < count; i += 4) {
      const __m256i star = _mm256_loadu_si256((const void *)(stars + first + i));
      const __m256i fits = _mm256_cmpeq_epi64(_mm256_and_si256(star, knowns), presents);
      fitting |= (uint64_t)_mm256_movemask_pd(_mm256_castsi256_pd(fits)) << i;
    }
    for (; fitting; fitting &= fitting - 1) copy[kept++] = stars[first + __builtin_ctzll(fitting)];
  }
  return kept;
}

AVX2 static __m256i NearSixteen(const PhaseBlock *block, int first, const int16_t centre[3],
                                const Reach *reach) {
  __m256i sum = _mm256_setzero_si256();
  for (int axis = 0; axis < 3; axis++) {
    const __m256i phase = _mm256_loadu_si256((const void *)&block->at[axis][first]);
    const __m256i apart = _mm256_sub_epi16(phase, _mm256_set1_epi16(centre[axis]));
    const __m256i length = _mm256_mulhi_epi16(apart, _mm256_set1_epi16(reach->scale[axis]));
    sum = _mm256_add_epi16(sum, _mm256_mulhi_epi16(length, length));
  }
  return _mm256_cmpgt_epi16(_mm256_set1_epi16(reach->limit), sum);
}

AVX2 static uint64_t NearAvx2(const PhaseBlock *block, const int16_t centre[3],
                              const Reach *reach) {
  uint64_t near = 0;
  for (int first = 0; first < NODE_BLOCK; first += 32) {
    const __m256i packed = _mm256_packs_epi16(NearSixteen(block, first, centre, reach),
                                              NearSixteen(block, first + 16, centre, reach));
    const __m256i in_order = _mm256_permute4x64_epi64(packed, _MM_SHUFFLE(3, 1, 2, 0));
    near |= (uint64_t)(uint32_t)_mm256_movemask_epi8(in_order) << first;
  }
  return near;
}

AVX512 static __m256i OrHalves(__m512i lanes) {
  return _mm256_or_si256(_mm512_castsi512_si256(lanes), _mm512_extracti64x4_epi64(lanes, 1));
}

AVX512 static CommonLinks SiftAvx512(const LinkSet *stars, int count, LinkSet known,
                                     LinkSet present) {
  const __m512i knowns = _mm512_set1_epi64((long long)known);
  const __m512i presents = _mm512_set1_epi64((long long)present), full = _mm512_set1_epi64(-1);
  __m512i all = full, any = _mm512_setzero_si512();
  for (int i = 0; i < count; i += STAR_BLOCK) {
    const __m512i star = _mm512_loadu_si512(stars + i);
    const __mmask8 fits = _mm512_cmpeq_epi64_mask(_mm512_and_si512(star, knowns), presents);
    all = _mm512_mask_and_epi64(all, fits, all, star);
    any = _mm512_mask_or_epi64(any, fits, any, star);
  }
  return Fold(OrHalves(_mm512_xor_si512(all, full)), OrHalves(any));
}

AVX512 static int SelectAvx512(const LinkSet *stars, int count, LinkSet known, LinkSet present,
                               LinkSet *copy) {
  const __m512i knowns = _mm512_set1_epi64((long long)known);
  const __m512i presents = _mm512_set1_epi64((long long)present);
  int kept = 0;
  for (int i = 0; i < count; i += STAR_BLOCK) {
    const __m512i star = _mm512_loadu_si512(stars + i);
    const __mmask8 fits = _mm512_cmpeq_epi64_mask(_mm512_and_si512(star, knowns), presents);
    _mm512_storeu_si512(copy + kept, _mm512_mask_compress_epi64(star, fits, star));
    kept += __builtin_popcount(fits);
  }
  return kept;
}

AVX512 static uint64_t NearAvx512(const PhaseBlock *block, const int16_t centre[3],
                                  const Reach *reach) {
  uint64_t near = 0;
  for (int first = 0; first < NODE_BLOCK; first += 32) {
    __m512i sum = _mm512_setzero_si512();
    for (int axis = 0; axis < 3; axis++) {
      const __m512i phase = _mm512_loadu_si512(&block->at[axis][first]);
      const __m512i apart = _mm512_sub_epi16(phase, _mm512_set1_epi16(centre[axis]));
      const __m512i length = _mm512_mulhi_epi16(apart, _mm512_set1_epi16(reach->scale[axis]));
      sum = _mm512_add_epi16(sum, _mm512_mulhi_epi16(length, length));
    }
    near |= (uint64_t)_mm512_cmplt_epi16_mask(sum, _mm512_set1_epi16(reach->limit)) << first;
  }
  return near;
}

static const Kernels *VectorKernels(int index) {
  static const Kernels avx2 = {"AVX2", SiftAvx2, SelectAvx2, NearAvx2};
  static const Kernels avx512 = {"AVX-512", SiftAvx512, SelectAvx512, NearAvx512};
  if (index == 1 && __builtin_cpu_supports("avx2")) return &avx2;
  if (index == 2 && __builtin_cpu_supports("avx512bw")) return &avx512;
  return NULL;
}

#else

static const Kernels *VectorKernels(int index) {
  (void)index;
  return NULL;
}

#endif

const Kernels *KernelsAvailable(int index) {
  static const Kernels portable = {"portable", SiftPortable, SelectPortable, NearPortable};
  return index == 0 ? &portable : VectorKernels(index);
}

const Kernels *KernelsFastest(void) {
  int index = 0;
  while (KernelsAvailable(index + 1)) index++;
  return KernelsAvailable(index);
}
