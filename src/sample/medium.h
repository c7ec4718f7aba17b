/* What the populations of one run share. */
#ifndef PHASON_SAMPLE_MEDIUM_H
#define PHASON_SAMPLE_MEDIUM_H

#include <Random123/philox.h>

#include "importance.h"
#include "phason/base/exchange.h"
#include "phason/base/mapped_buffer.h"
#include "phason/model/model.h"

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  Exchange *exchange;
  Tiling *tiling;
  Field field;
  Importance *importance;
  double unit_weight; /* walkers are kept at about this, where a population weighs 1 */
  double s;
  int64_t seed, step;
  MappedBuffer branches; /* room to work in */
} Medium;

typedef enum { FOR_SEEDS, FOR_THINNING, FOR_WEEDING } Purpose;

/* In [0, 1). It depends on what it is for, and not on who asks or when. */
static inline double RandomFraction(const Medium *medium, Purpose purpose, int population,
                                    int64_t index) {
  const philox4x64_ctr_t counter = {
      {purpose, (uint64_t)population, (uint64_t)medium->step, (uint64_t)index}};
  const philox4x64_key_t key = {{(uint64_t)medium->seed, 0}};
  return (double)(philox4x64(counter, key).v[0] >> 11) * 0x1p-53;
}

#endif
