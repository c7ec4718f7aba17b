/* A population's records, its averages, and its place in a checkpoint. */
#include "population.h"

/* Moments are at most about 1e7, and weights add up to 1. */
static const double fixed_one = 0x1p38;

enum { NAME_SIZE = 32 };

PetscErrorCode PopulationListRecords(Population *population) {
  PetscFunctionBeginUser;
  population->count = 0;
  PetscCall(MappedBufferReserve(&population->walkers,
                                population->record_bytes / sizeof(Walker) * sizeof(Walker *)));
  for (size_t at = 0; at < population->record_bytes;) {
    Walker *walker = (Walker *)((char *)population->records.data + at);
    PopulationWalkers(population)[population->count++] = walker;
    at += WalkerBytes(walker);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode PopulationAverage(const Population *population, MPI_Comm comm, Past *mean) {
  int64_t sums[WINDOWS * MOMENTS + 1] = {0}, *weight = &sums[WINDOWS * MOMENTS];

  PetscFunctionBeginUser;
  for (int64_t i = 0; i < population->count; i++) {
    const Walker *walker = PopulationWalkers(population)[i];
    const double scale = walker->weight * fixed_one;
    *weight += llround(scale);
    for (int m = 0; m < WINDOWS * MOMENTS; m++)
      sums[m] += llround(scale * walker->past.window[m / MOMENTS][m % MOMENTS]);
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, sums, WINDOWS * MOMENTS + 1, MPI_INT64_T, MPI_SUM, comm));
  for (int m = 0; m < WINDOWS * MOMENTS; m++)
    mean->window[m / MOMENTS][m % MOMENTS] = (double)sums[m] / (double)*weight;
  PetscFunctionReturn(0);
}

void PopulationShiftWindows(Population *population) {
  for (int64_t i = 0; i < population->count; i++) {
    Past *past = &PopulationWalkers(population)[i]->past;
    memmove(past->window[1], past->window[0], sizeof *past - sizeof past->window[0]);
    memset(past->window[0], 0, sizeof past->window[0]);
  }
}

static Hdf5Array Array(const char *stem, int number, int64_t rows, void *data,
                       char name[NAME_SIZE]) {
  (void)snprintf(name, NAME_SIZE, "%s_%d", stem, number);
  return (Hdf5Array){name, HDF5_UINT64, 1, rows, data};
}

/* The parents' records are free between steps, and take the sizes and a copy without gaps. */
PetscErrorCode PopulationWrite(Population *population, Hdf5File *h5) {
  char name[NAME_SIZE];
  int64_t used = 0;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&population->spare_records,
                                population->record_bytes + population->count * sizeof(uint64_t)));
  uint64_t *sizes = population->spare_records.data, *words = sizes + population->count;
  for (int64_t i = 0; i < population->count; i++) {
    const Walker *walker = PopulationWalkers(population)[i];
    sizes[i] = WalkerBytes(walker) / sizeof *words;
    memcpy(words + used, walker, WalkerBytes(walker));
    used += (int64_t)sizes[i];
  }
  PetscCall(Hdf5WriteArray(
      h5, Array("walker_words", population->number, population->count, sizes, name)));
  PetscCall(Hdf5WriteArray(h5, Array("walkers", population->number, used, words, name)));
  PetscFunctionReturn(0);
}

/* Any rank may expand any walker, so an even share will do until the next step. */
PetscErrorCode PopulationRead(Population *population, Hdf5File *h5, const DeferredError *deferred) {
  char name[NAME_SIZE];
  int64_t count = 0, words = 0;

  PetscFunctionBeginUser;
  PetscCall(
      Hdf5CountRows(h5, Array("walker_words", population->number, 0, NULL, name).name, &count));
  count = Hdf5EvenShare(h5, count);
  PetscCall(MappedBufferReserve(&population->spare_records, count * sizeof(uint64_t)));
  uint64_t *sizes = population->spare_records.data;
  PetscCall(Hdf5ReadArray(h5, Array("walker_words", population->number, count, sizes, name)));
  for (int64_t i = 0; i < count && !deferred->code; i++) words += (int64_t)sizes[i];
  PetscCall(MappedBufferReserve(&population->records, words * sizeof(uint64_t)));
  PetscCall(Hdf5ReadArray(
      h5, Array("walkers", population->number, words, population->records.data, name)));
  population->record_bytes = deferred->code ? 0 : words * sizeof(uint64_t);
  PetscCall(PopulationListRecords(population));
  PetscFunctionReturn(0);
}

void PopulationFree(Population *population) {
  MappedBufferFree(&population->records);
  MappedBufferFree(&population->spare_records);
  MappedBufferFree(&population->walkers);
  *population = (Population){.number = population->number};
}
