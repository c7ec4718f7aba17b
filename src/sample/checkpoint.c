/* A sampler in a checkpoint: its state, the importance function, and each population's blocks and
 * walkers. Every member is a named dataset, and the observables take their names from the model. */
#include <inttypes.h>

#include "phason/base/progress.h"
#include "sampler.h"

/* Changes whenever a saved run would go on differently. */
static const int64_t method_version = 1;

enum { NAME_SIZE = 64, LIST_SIZE = 1024, MOST_COLUMNS = MOMENTS + 5 };

/* A file on its way in or out. */
typedef struct {
  Sampler *sampler;
  Hdf5File *h5;
  PetscErrorCode (*table)(Hdf5File *h5, Hdf5Table table); /* Hdf5ReadTable or Hdf5WriteTable */
  char observables[LIST_SIZE]; /* the names of those in the file, each between commas */
} File;

static bool Holds(const File *file, const ObservableName *observable) {
  char name[NAME_SIZE];
  (void)snprintf(name, sizeof name, ",%s,", observable->name);
  return strstr(file->observables, name);
}

/* Reads or writes the table population_N_`kind`_*, whose records have these members and, at
 * `offset`, the moments. A moment's row has WINDOWS values for each axis or kind. */
static PetscErrorCode MoveTable(const File *file, const Population *population, const char *kind,
                                const Hdf5Column *members, size_t offset, Hdf5Table table) {
  ObservableName names[MOMENTS] = {{"rise_squared", MOMENT_RISE_SQUARED, 1},
                                   {"shift_squared", MOMENT_SHIFT_SQUARED, TILING_MAX_AXES},
                                   {"shift_times_rise", MOMENT_SHIFT_RISE, TILING_MAX_AXES}};
  Hdf5Column columns[MOST_COLUMNS] = {0}, *column = columns;
  char prefix[NAME_SIZE];
  int count = 3;

  for (const ObservableName *name = OBSERVABLE_NAMES; name->name; name++) {
    const int first = MOMENT_SUMS + name->first;
    if (!Holds(file, name)) continue;
    names[count++] =
        (ObservableName){name->name, first, PetscMin(name->count, population->moments - first)};
  }
  while (members->name) *column++ = *members++;
  for (int i = 0; i < count; i++)
    *column++ = (Hdf5Column){names[i].name, HDF5_DOUBLE, (size_t)names[i].count * WINDOWS,
                             offset + names[i].first * sizeof(double[WINDOWS])};
  (void)snprintf(prefix, sizeof prefix, "population_%d_%s_", population->number, kind);
  table.prefix = prefix;
  table.columns = columns;
  return file->table(file->h5, table);
}

/* What every rank has a copy of. */
static PetscErrorCode MoveShared(const File *file) {
  static const Hdf5Column state[] = {
      {"steps", HDF5_INT64, 1, offsetof(SamplerState, steps)},
      {"block_steps", HDF5_INT64, 1, offsetof(SamplerState, block_steps)},
      {"blocks", HDF5_INT64, 1, offsetof(SamplerState, blocks)},
      {"s", HDF5_DOUBLE, 1, offsetof(SamplerState, s)},
      {"log_growth", HDF5_DOUBLE, SAMPLE_POPULATIONS, offsetof(SamplerState, log_growth)},
      {0}};
  static const Hdf5Column importance[] = {{"importance", HDF5_DOUBLE, 1, 0}, {0}};
  static const Hdf5Column block[] = {{"s", HDF5_DOUBLE, 1, offsetof(Block, s)},
                                     {"log_growth", HDF5_DOUBLE, 1, offsetof(Block, log_growth)},
                                     {0}};
  const size_t row_bytes = SAMPLE_POPULATIONS * sizeof(Block);
  Sampler *sampler = file->sampler;

  PetscFunctionBeginUser;
  PetscCall(file->table(
      file->h5, (Hdf5Table){"state_", state, sizeof(SamplerState), 1, &sampler->state, true}));
  PetscCall(file->table(file->h5, (Hdf5Table){"", importance, sizeof(double), TILING_FEATURES,
                                              sampler->importance->coefficient, true}));
  PetscCall(MappedBufferReserve(&sampler->blocks, sampler->state.blocks * row_bytes));
  for (int i = 0; i < SAMPLE_POPULATIONS; i++)
    PetscCall(MoveTable(file, &sampler->populations[i], "block", block, offsetof(Block, mean),
                        (Hdf5Table){NULL, NULL, row_bytes, sampler->state.blocks,
                                    (Block *)sampler->blocks.data + i, true}));
  PetscFunctionReturn(0);
}

/* The spare records are free between steps. Walkers pass through them as an array of heads, which
 * this moves, and then all their surfaces end to end. */
static PetscErrorCode MoveHeads(const File *file, const Population *population, int64_t count) {
  static const Hdf5Column walker[] = {
      {"fingerprint", HDF5_UINT64, 2, offsetof(Walker, fingerprint)},
      {"frame", HDF5_UINT64, 1, offsetof(Walker, frame)},
      {"weight", HDF5_DOUBLE, 1, offsetof(Walker, weight)},
      {"surface_bytes", HDF5_UINT64, 1, offsetof(Walker, surface_bytes)},
      {0}};
  return MoveTable(file, population, "walker", walker, offsetof(Walker, moments),
                   (Hdf5Table){NULL, NULL, WalkerHeadBytes(population->moments), count,
                               population->spare_records.data, false});
}

static PetscErrorCode WriteWalkers(const File *file, Population *population) {
  const size_t head_bytes = WalkerHeadBytes(population->moments);
  char name[NAME_SIZE];
  int64_t bytes = 0;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&population->spare_records, population->record_bytes));
  char *heads = population->spare_records.data, *surfaces = heads + population->count * head_bytes;
  for (int64_t i = 0; i < population->count; i++) {
    const Walker *walker = PopulationWalkers(population)[i];
    memcpy(heads + i * head_bytes, walker, head_bytes);
    memcpy(surfaces + bytes, (const char *)walker + head_bytes, walker->surface_bytes);
    bytes += (int64_t)walker->surface_bytes;
  }
  PetscCall(MoveHeads(file, population, population->count));
  (void)snprintf(name, sizeof name, "population_%d_surfaces", population->number);
  PetscCall(Hdf5WriteArray(file->h5, (Hdf5Array){name, HDF5_UINT8, 1, bytes, surfaces}));
  PetscFunctionReturn(0);
}

/* Any rank may expand any walker, so an even share will do until the next step. */
static PetscErrorCode ReadWalkers(const File *file, Population *population,
                                  const DeferredError *deferred) {
  const size_t head_bytes = WalkerHeadBytes(population->moments);
  MappedBuffer *spare = &population->spare_records;
  char name[NAME_SIZE];
  int64_t count = 0, bytes = 0;

  PetscFunctionBeginUser;
  (void)snprintf(name, sizeof name, "population_%d_walker_weight", population->number);
  PetscCall(Hdf5CountRows(file->h5, name, &count));
  count = Hdf5EvenShare(file->h5, count);
  PetscCall(MappedBufferReserve(spare, count * head_bytes));
  PetscCall(MoveHeads(file, population, count));
  for (int64_t i = 0; i < count; i++)
    bytes += (int64_t)((Walker *)((char *)spare->data + i * head_bytes))->surface_bytes;
  PetscCall(MappedBufferReserve(spare, count * head_bytes + bytes));
  char *heads = spare->data, *surfaces = heads + count * head_bytes;
  (void)snprintf(name, sizeof name, "population_%d_surfaces", population->number);
  PetscCall(Hdf5ReadArray(file->h5, (Hdf5Array){name, HDF5_UINT8, 1, bytes, surfaces}));
  for (int64_t i = 0; i < count && !deferred->code; i++) {
    const Walker *head = (Walker *)(heads + i * head_bytes);
    void *record;
    PetscCall(PopulationAppend(population, head_bytes + head->surface_bytes, &record));
    memcpy(record, head, head_bytes);
    memcpy((char *)record + head_bytes, surfaces, head->surface_bytes);
    surfaces += head->surface_bytes;
  }
  PetscCall(PopulationListRecords(population));
  PetscFunctionReturn(0);
}

static PetscErrorCode Write(void *context, Hdf5File *h5) {
  File file = {context, h5, Hdf5WriteTable, ","};

  PetscFunctionBeginUser;
  for (const ObservableName *name = OBSERVABLE_NAMES; name->name; name++) {
    PetscCall(PetscStrlcat(file.observables, name->name, LIST_SIZE));
    PetscCall(PetscStrlcat(file.observables, ",", LIST_SIZE));
  }
  PetscCall(Hdf5WriteNumbers(h5, "method_version", HDF5_INT64, 1, &method_version));
  PetscCall(Hdf5WriteText(h5, "observables", file.observables));
  PetscCall(MoveShared(&file));
  for (int i = 0; i < SAMPLE_POPULATIONS; i++)
    PetscCall(WriteWalkers(&file, &file.sampler->populations[i]));
  PetscFunctionReturn(0);
}

/* The sampler's buffers start as zeros, which stand for any observable that the file lacks. */
static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  Sampler *sampler = context;
  File file = {sampler, h5, Hdf5ReadTable, VERSION_1_OBSERVABLES};
  int64_t version = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "method_version", HDF5_INT64, 1, &version));
  PetscCheck(deferred->code || version == method_version, sampler->comm, PETSC_ERR_USER_INPUT,
             "This folder's run was sampled by a newer phason. Use that, or choose another -out.");
  if (Hdf5Version(h5) == 1) {
    PetscCall(SamplerReadVersion1(sampler, h5, deferred));
  } else {
    PetscCall(Hdf5ReadText(h5, "observables", LIST_SIZE, file.observables));
    PetscCall(MoveShared(&file));
    for (int i = 0; i < SAMPLE_POPULATIONS; i++)
      PetscCall(ReadWalkers(&file, &sampler->populations[i], deferred));
  }
  for (const ObservableName *name = OBSERVABLE_NAMES; name->name && !deferred->code; name++)
    if (!Holds(&file, name))
      PetscCall(ProgressPrint(sampler->comm,
                              "the checkpoint lacks the observable %s, which counts as 0 "
                              "in its steps. To measure it, choose another -out.",
                              name->name));
  if (!deferred->code) PetscFunctionReturn(0);
  sampler->state = (SamplerState){0};
  MappedBufferFree(&sampler->blocks);
  PetscCall(PetscArrayzero(sampler->importance->coefficient, TILING_FEATURES));
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) PopulationFree(&sampler->populations[i]);
  PetscFunctionReturn(0);
}

static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  const Sampler *sampler = context;
  const Estimate *estimate = &sampler->estimate;
  const int length = snprintf(text, CHECKPOINT_TEXT_SIZE, "step %" PRId64, sampler->state.steps);
  if (!estimate->blocks || estimate->doubts & DOUBT_TOO_SHORT)
    (void)snprintf(text + length, CHECKPOINT_TEXT_SIZE - length, "  %s",
                   sampler->state.blocks ? "too short to judge" : "warming up");
  else
    (void)snprintf(text + length, CHECKPOINT_TEXT_SIZE - length, "  entropy %.6g +- %.2g",
                   estimate->value.entropy_per_volume, estimate->error.entropy_per_volume);
}

CheckpointStage SamplerStage(Sampler *sampler) {
  return (CheckpointStage){"sample", Write, Read, Describe, .context = sampler};
}
