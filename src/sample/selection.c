/* Merges a population's candidates, and weeds out the light ones. Weights are whole numbers
 * meanwhile. */
#include "population.h"

/* That of the heaviest candidate. With SAMPLE_MAX_WALKERS the sums stay within 63 bits. */
static const double heaviest = 0x1p32;

/* In unit weights. A lighter walker survives with this weight, or not at all. */
static const double lightest = 0.5;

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

static void Merge(Population *population, double log_heaviest) {
  Walker **walkers = PopulationWalkers(population);
  int64_t kept = 0;
  qsort((void *)walkers, population->count, sizeof(Walker *), CompareWalkers);
  for (int64_t i = 0; i < population->count; i++) {
    Walker *walker = walkers[i], *last = kept ? walkers[kept - 1] : NULL;
    walker->weight = round(heaviest * exp(walker->weight - log_heaviest));
    if (!(walker->weight > 0)) continue;
    if (!last || CompareSurfaces(last, walker)) {
      walkers[kept++] = walker;
      continue;
    }
    last->weight += walker->weight;
    PastBlend(&last->past, &walker->past, walker->weight / last->weight);
  }
  population->count = kept;
}

static int64_t WeightBelow(const Population *population, int64_t threshold) {
  int64_t sum = 0;
  for (int64_t i = 0; i < population->count; i++) {
    const int64_t weight = (int64_t)PopulationWalkers(population)[i]->weight;
    sum += weight < threshold ? weight : 0;
  }
  return sum;
}

/* Lays the light candidates end to end, and keeps those that a comb with a random offset hits. */
static PetscErrorCode Resample(Population *population, MPI_Comm comm, int64_t threshold,
                               double offset, double total) {
  const int64_t own = WeightBelow(population, threshold);
  Walker **walkers = PopulationWalkers(population);
  int64_t end = 0, kept = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Scan(&own, &end, 1, MPI_INT64_T, MPI_SUM, comm));
  int64_t since_tooth = (end - own + (int64_t)(offset * (double)threshold)) % threshold;
  for (int64_t i = 0; i < population->count; i++) {
    const int64_t weight = (int64_t)walkers[i]->weight;
    if (weight < threshold) {
      since_tooth += weight;
      if (since_tooth < threshold) continue;
      since_tooth -= threshold;
    }
    walkers[i]->weight = (double)PetscMax(weight, threshold) / total;
    walkers[kept++] = walkers[i];
  }
  population->count = kept;
  PetscFunctionReturn(0);
}

PetscErrorCode PopulationSelect(Population *population, const Medium *medium, double *log_growth) {
  MPI_Comm comm = medium->comm;
  double log_heaviest = -INFINITY;

  PetscFunctionBeginUser;
  for (int64_t i = 0; i < population->count; i++)
    log_heaviest = fmax(log_heaviest, PopulationWalkers(population)[i]->weight);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &log_heaviest, 1, MPI_DOUBLE, MPI_MAX, comm));
  Merge(population, log_heaviest);
  int64_t total = WeightBelow(population, INT64_MAX);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_INT64_T, MPI_SUM, comm));
  *log_growth = total ? log_heaviest + log((double)total / heaviest) : -INFINITY;
  const int64_t threshold = 1 + (int64_t)((double)total * medium->unit_weight * lightest);
  const double offset = RandomFraction(medium, FOR_WEEDING, population->number, 0);
  PetscCall(Resample(population, comm, threshold, offset, (double)total));
  PetscFunctionReturn(0);
}
