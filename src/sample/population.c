/* Keeps a population at its size, and averages over it.
 *
 * After a step, walkers on the same surface merge. Those lighter than a threshold t then survive
 * with the probability weight / t and the new weight t, which leaves every mean as it is. */
#include <Random123/philox.h>

#include "sampler.h"

/* Selection rounds the weights to integers, the heaviest to this. With SAMPLE_MAX_WALKERS the sums
 * stay within 63 bits. */
static const double heaviest = 0x1p32;

/* The threshold t, in unit weights. */
static const double lightest = 0.5;

/* The unit of averages in fixed point. The weights add up to 1, so sums stay below 2^63. */
static const double fixed_one = 0x1p38, largest_moment = 0x1.fp24;

double SamplerRandom(const Sampler *sampler, RandomUse use, int population, int64_t index) {
  const philox4x64_ctr_t counter = {
      {use, (uint64_t)population, (uint64_t)sampler->state.steps, (uint64_t)index}};
  const philox4x64_key_t key = {{(uint64_t)sampler->request->seed, 0}};
  return (double)(philox4x64(counter, key).v[0] >> 11) * 0x1p-53;
}

PetscErrorCode PopulationAppend(Population *population, size_t bytes, void **room) {
  PetscFunctionBeginHot;
  PetscCall(MappedBufferReserve(&population->records, population->record_bytes + bytes));
  *room = (char *)population->records.data + population->record_bytes;
  population->record_bytes += ExchangePadded(bytes);
  PetscFunctionReturn(0);
}

PetscErrorCode PopulationListRecords(Population *population) {
  const size_t head_bytes = WalkerHeadBytes(population->moments);

  PetscFunctionBeginUser;
  population->count = 0;
  PetscCall(MappedBufferReserve(&population->walkers,
                                population->record_bytes / head_bytes * sizeof(Walker *)));
  for (size_t at = 0; at < population->record_bytes;) {
    Walker *walker = (Walker *)((char *)population->records.data + at);
    PopulationWalkers(population)[population->count++] = walker;
    at += ExchangePadded(head_bytes + walker->surface_bytes);
  }
  PetscFunctionReturn(0);
}

static int Compare(uint64_t a, uint64_t b) { return (a > b) - (a < b); }

static int CompareSurfaces(const Walker *a, const Walker *b) {
  if (a->fingerprint.high != b->fingerprint.high)
    return Compare(a->fingerprint.high, b->fingerprint.high);
  if (a->fingerprint.low != b->fingerprint.low)
    return Compare(a->fingerprint.low, b->fingerprint.low);
  return Compare(a->frame, b->frame);
}

static int CompareWalkers(const void *left, const void *right) {
  const Walker *a = *(const Walker *const *)left, *b = *(const Walker *const *)right;
  const int order = CompareSurfaces(a, b);
  return order ? order : Compare(a->birth, b->birth);
}

/* Weights add, and moments take their weighted mean. Returns this rank's total weight. */
static int64_t Merge(Population *population, double log_heaviest) {
  Walker **walkers = PopulationWalkers(population);
  int64_t kept = 0, total = 0;
  qsort((void *)walkers, population->count, sizeof(Walker *), CompareWalkers);
  for (int64_t i = 0; i < population->count; i++) {
    Walker *walker = walkers[i], *last = kept ? walkers[kept - 1] : NULL;
    walker->weight = round(heaviest * exp(walker->weight - log_heaviest));
    if (!(walker->weight > 0)) continue;
    total += (int64_t)walker->weight;
    if (!last || CompareSurfaces(last, walker)) {
      walkers[kept++] = walker;
      continue;
    }
    last->weight += walker->weight;
    const double share = walker->weight / last->weight;
    for (int m = 0; m < population->moments; m++)
      for (int k = 0; k < WINDOWS; k++)
        last->moments[m][k] += share * (walker->moments[m][k] - last->moments[m][k]);
  }
  population->count = kept;
  return total;
}

PetscErrorCode PopulationSelect(Population *population, const Sampler *sampler,
                                double *log_growth) {
  Walker **walkers = PopulationWalkers(population);
  double log_heaviest = -INFINITY;
  int64_t light = 0, light_end = 0, kept = 0;

  PetscFunctionBeginUser;
  for (int64_t i = 0; i < population->count; i++)
    log_heaviest = fmax(log_heaviest, walkers[i]->weight);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &log_heaviest, 1, MPI_DOUBLE, MPI_MAX, sampler->comm));
  int64_t total = Merge(population, log_heaviest);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_INT64_T, MPI_SUM, sampler->comm));
  *log_growth = total ? log_heaviest + log((double)total / heaviest) : -INFINITY;

  /* Systematic resampling: the light walkers of all ranks lie end to end, and those that cover one
   * of the points (n - offset) t survive. */
  const int64_t threshold = 1 + (int64_t)((double)total * sampler->unit_weight * lightest);
  const double offset = SamplerRandom(sampler, FOR_RESAMPLING, population->number, 0);
  for (int64_t i = 0; i < population->count; i++)
    if ((int64_t)walkers[i]->weight < threshold) light += (int64_t)walkers[i]->weight;
  PetscCallMPI(MPI_Scan(&light, &light_end, 1, MPI_INT64_T, MPI_SUM, sampler->comm));
  int64_t since_point = (light_end - light + (int64_t)(offset * (double)threshold)) % threshold;
  for (int64_t i = 0; i < population->count; i++) {
    const int64_t weight = (int64_t)walkers[i]->weight;
    if (weight < threshold) {
      since_point += weight;
      if (since_point < threshold) continue;
      since_point -= threshold;
    }
    walkers[i]->weight = (double)PetscMax(weight, threshold) / (double)total;
    walkers[kept++] = walkers[i];
  }
  population->count = kept;
  PetscFunctionReturn(0);
}

PetscErrorCode PopulationAverage(const Population *population, MPI_Comm comm,
                                 double mean[MOMENTS][WINDOWS]) {
  int64_t sums[MOMENTS * WINDOWS + 1] = {0}, *weight = &sums[MOMENTS * WINDOWS];

  PetscFunctionBeginUser;
  for (int64_t i = 0; i < population->count; i++) {
    const Walker *walker = PopulationWalkers(population)[i];
    const double scale = walker->weight * fixed_one;
    *weight += llround(scale);
    for (int j = 0; j < population->moments * WINDOWS; j++) {
      const double moment = walker->moments[j / WINDOWS][j % WINDOWS];
      PetscCheck(fabs(moment) < largest_moment, PETSC_COMM_SELF, PETSC_ERR_SUP,
                 "A sum along the sampled tower is too large to average. Use a weaker -mu.");
      sums[j] += llround(scale * moment);
    }
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, sums, MOMENTS * WINDOWS + 1, MPI_INT64_T, MPI_SUM, comm));
  for (int j = 0; j < MOMENTS * WINDOWS; j++)
    mean[j / WINDOWS][j % WINDOWS] = (double)sums[j] / (double)*weight;
  PetscFunctionReturn(0);
}

void PopulationFree(Population *population) {
  MappedBufferFree(&population->records);
  MappedBufferFree(&population->spare_records);
  MappedBufferFree(&population->walkers);
  *population = (Population){.number = population->number, .moments = population->moments};
}
