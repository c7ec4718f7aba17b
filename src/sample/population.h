/* A weighted set of surfaces, spread over the ranks in the order of their fingerprints.
 *
 * Sums over the ranks are of integers, and all else happens in a fixed order, so nothing depends on
 * the ranks. All calls that return an error code are collective. */
#ifndef PHASON_SAMPLE_POPULATION_H
#define PHASON_SAMPLE_POPULATION_H

#include "medium.h"
#include "moments.h"
#include "phason/base/checkpoint.h"

enum { SEEDS_EACH = 32 };

/* It is sent and saved as it is, padded to whole words. */
typedef struct {
  Fingerprint fingerprint;
  uint64_t frame; /* the mirror from the surface's own frame to the tower's */
  uint64_t birth; /* its parent's place and its branch, which order equal surfaces */
  double weight;  /* times the importance; a logarithm until the successors are merged */
  uint64_t bytes;
  Past past;
  uint8_t surface[];
} Walker;

/* Starts with its number, and otherwise 0. */
typedef struct {
  int number;
  MappedBuffer records, spare_records;
  size_t record_bytes;
  MappedBuffer walkers; /* pointers into records */
  int64_t count;
} Population;

static inline size_t WalkerBytes(const Walker *walker) {
  return ExchangePadded(sizeof *walker + walker->bytes);
}

static inline Walker **PopulationWalkers(const Population *population) {
  return population->walkers.data;
}

/* Each replaces the walkers by candidates, for PopulationSelect. */
PetscErrorCode PopulationSeed(Population *population, const Medium *medium);
PetscErrorCode PopulationExpand(Population *population, Medium *medium);

/* Merges equal candidates, weeds out light ones without bias, and scales the weights to add up to
 * about 1. The growth is of the total weight, and is 0 if none is left. */
PetscErrorCode PopulationSelect(Population *population, const Medium *medium, double *log_growth);

PetscErrorCode PopulationAverage(const Population *population, MPI_Comm comm, Past *mean);

/* Starts a new block. */
void PopulationShiftWindows(Population *population);

/* Points the walkers at all the records. Not collective. */
PetscErrorCode PopulationListRecords(Population *population);

/* After a deferred error the population is empty. */
PetscErrorCode PopulationWrite(Population *population, Hdf5File *h5);
PetscErrorCode PopulationRead(Population *population, Hdf5File *h5, const DeferredError *deferred);

void PopulationFree(Population *population);

#endif
