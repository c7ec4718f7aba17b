/* The parts of a sampling run. Calls that return an error code are collective, unless they say not.
 *
 * Sums over the ranks are of integers, and all else happens in a fixed order, so nothing depends on
 * the number of ranks. */
#ifndef PHASON_SAMPLE_SAMPLER_H
#define PHASON_SAMPLE_SAMPLER_H

#include "estimator.h"
#include "phason/base/exchange.h"
#include "phason/base/mapped_buffer.h"

/* A record: these members, as many moments as the tiling uses, and then the dead surface. */
typedef struct {
  Fingerprint fingerprint;
  uint64_t frame; /* the mirror from the surface's own frame to the tower's */
  uint64_t birth; /* its parent's place and its branch, which order equal surfaces for merging */
  double weight;  /* times the importance; a logarithm until the successors are merged */
  uint64_t surface_bytes;
  double moments[][WINDOWS]; /* averaged over the histories that have merged into it */
} Walker;

/* Weighted walkers, spread over the ranks in the order of their fingerprints. */
typedef struct {
  int number, moments; /* the rest starts as 0 */
  MappedBuffer records, spare_records;
  size_t record_bytes;
  MappedBuffer walkers; /* pointers into records */
  int64_t count;
} Population;

/* Starts as {0}, which weighs all surfaces alike. */
typedef struct {
  double coefficient[TILING_FEATURES];
  bool learning;
  /* In fixed point: the weight of the walkers with each feature, and that of their successors. */
  int64_t before_and_after[TILING_FEATURES][2];
} Importance;

typedef struct {
  int64_t steps;
  int64_t block_steps; /* 0 until the steps' height is known */
  int64_t blocks;      /* that have been recorded */
  double s;
  double log_growth[SAMPLE_POPULATIONS]; /* in the present block */
} SamplerState;

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  Exchange *exchange;
  Tiling *tiling;
  const SampleRequest *request;
  double unit_weight;    /* walkers are kept at about this, where a population weighs 1 */
  MappedBuffer branches; /* work space */
  Estimate estimate;
  /* What a checkpoint holds. */
  SamplerState state;
  Importance *importance;
  Population populations[SAMPLE_POPULATIONS];
  MappedBuffer blocks; /* Block[state.blocks][SAMPLE_POPULATIONS] */
} Sampler;

static inline Walker **PopulationWalkers(const Population *population) {
  return population->walkers.data;
}

/* Where a walker's surface begins. */
static inline size_t WalkerHeadBytes(int moments) {
  return sizeof(Walker) + moments * sizeof(double[WINDOWS]);
}

/* population.c */

typedef enum { FOR_SEEDS, FOR_BRANCHING, FOR_RESAMPLING } RandomUse;

/* In [0, 1). It depends on the seed, the step and these arguments, and not on who asks or when. */
double SamplerRandom(const Sampler *sampler, RandomUse use, int population, int64_t index);

/* Not collective. The first makes room for more records, which the second then lists. */
PetscErrorCode PopulationAppend(Population *population, size_t bytes, void **room);
PetscErrorCode PopulationListRecords(Population *population);

/* Merges equal walkers, resamples the light ones, and scales the weights to add up to about 1.
 * The growth is of the total weight, and is 0 if none is left. */
PetscErrorCode PopulationSelect(Population *population, const Sampler *sampler, double *log_growth);

PetscErrorCode PopulationAverage(const Population *population, MPI_Comm comm,
                                 double mean[MOMENTS][WINDOWS]);

void PopulationFree(Population *population);

/* expansion.c: each replaces the walkers by candidates, for PopulationSelect. */

enum { SEEDS_EACH = 32 };
PetscErrorCode PopulationSeed(Population *population, Sampler *sampler, Checkpoints *checkpoints);
PetscErrorCode PopulationExpand(Population *population, Sampler *sampler);

/* importance.c */

static inline double ImportanceLog(const Importance *importance, const SurfaceFeatures *features) {
  double sum = 0;
  for (int i = 0; i < features->feature_count; i++)
    sum += importance->coefficient[features->feature[i]];
  return sum;
}

/* Notes by what factor a walker's weight has grown in a step. */
void ImportanceObserve(Importance *importance, const SurfaceFeatures *features, double weight,
                       double growth);
PetscErrorCode ImportanceLearn(Importance *importance, MPI_Comm comm, double area, int64_t walkers);

/* checkpoint.c and checkpoint_v1.c */

CheckpointStage SamplerStage(Sampler *sampler);
#define VERSION_1_OBSERVABLES ",rise,shift,tiles,"
PetscErrorCode SamplerReadVersion1(Sampler *sampler, Hdf5File *h5, const DeferredError *deferred);

#endif
