/* Reads the sample checkpoints of format version 1, which hold the structs below as 64-bit words.
 * Their layout is frozen, whatever becomes of the sampler's own. */
#include "sampler.h"

typedef struct {
  int64_t steps, block_steps, blocks;
  double s, log_growth[2];
} StateV1;

typedef struct {
  double s, log_growth, mean[4][19];
} BlockV1;

typedef struct {
  uint64_t high, low, frame, birth;
  double weight;
  uint64_t surface_bytes;
  double moments[4][19]; /* the surface follows, padded to whole words */
} WalkerV1;

static void ConvertMoments(const double stored[4][19], int count, double moments[][WINDOWS]) {
  /* Where each run of the 19 goes, and its length. */
  static const int runs[6][2] = {{MOMENT_RISE, 1},       {MOMENT_RISE_SQUARED, 1},
                                 {MOMENT_SHIFT, 3},      {MOMENT_SHIFT_SQUARED, 3},
                                 {MOMENT_SHIFT_RISE, 3}, {MOMENT_SUMS + OBSERVABLE_TILES, 8}};
  for (int run = 0, place = 0; run < 6; run++)
    for (int m = runs[run][0]; m < runs[run][0] + runs[run][1]; m++, place++)
      for (int k = 0; k < 4 && m < count; k++) moments[m][k] = stored[k][place];
}

/* Onto every rank. */
static PetscErrorCode ReadWords(Hdf5File *h5, const char *name, size_t row_bytes, int64_t rows,
                                void *data) {
  const Hdf5Column columns[] = {{name, HDF5_UINT64, row_bytes / 8, 0}, {0}};
  return Hdf5ReadTable(h5, (Hdf5Table){"", columns, row_bytes, rows, data, true});
}

static PetscErrorCode ReadWalkers(Population *population, Hdf5File *h5,
                                  const DeferredError *deferred) {
  const char *sizes_name = population->number ? "walker_words_1" : "walker_words_0";
  const char *words_name = population->number ? "walkers_1" : "walkers_0";
  MappedBuffer *spare = &population->spare_records;
  int64_t count = 0, total = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5CountRows(h5, sizes_name, &count));
  count = Hdf5EvenShare(h5, count);
  PetscCall(MappedBufferReserve(spare, count * 8));
  PetscCall(Hdf5ReadArray(h5, (Hdf5Array){sizes_name, HDF5_UINT64, 1, count, spare->data}));
  for (int64_t i = 0; i < count && !deferred->code; i++) total += ((int64_t *)spare->data)[i];
  PetscCall(MappedBufferReserve(spare, (count + total) * 8));
  uint64_t *sizes = spare->data, *words = sizes + count;
  PetscCall(Hdf5ReadArray(h5, (Hdf5Array){words_name, HDF5_UINT64, 1, total, words}));
  for (int64_t i = 0; i < count && !deferred->code; words += sizes[i++]) {
    const WalkerV1 *stored = (const WalkerV1 *)words;
    void *record;
    PetscCall(PopulationAppend(
        population, WalkerHeadBytes(population->moments) + stored->surface_bytes, &record));
    Walker *walker = record;
    *walker = (Walker){{stored->high, stored->low},
                       stored->frame,
                       stored->birth,
                       stored->weight,
                       stored->surface_bytes};
    ConvertMoments(stored->moments, population->moments, walker->moments);
    memcpy(walker->moments + population->moments, stored + 1, stored->surface_bytes);
  }
  PetscCall(PopulationListRecords(population));
  PetscFunctionReturn(0);
}

PetscErrorCode SamplerReadVersion1(Sampler *sampler, Hdf5File *h5, const DeferredError *deferred) {
  MappedBuffer *spare = &sampler->populations[0].spare_records;
  StateV1 state = {0};

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "clock", HDF5_UINT64, sizeof state / 8, &state));
  if (deferred->code) PetscFunctionReturn(0);
  sampler->state = (SamplerState){state.steps,
                                  state.block_steps,
                                  state.blocks,
                                  state.s,
                                  {state.log_growth[0], state.log_growth[1]}};
  PetscCall(ReadWords(h5, "importance", 8, TILING_FEATURES, sampler->importance->coefficient));
  PetscCall(MappedBufferReserve(spare, state.blocks * sizeof(BlockV1[2])));
  PetscCall(ReadWords(h5, "blocks", sizeof(BlockV1[2]), state.blocks, spare->data));
  PetscCall(MappedBufferReserve(&sampler->blocks, state.blocks * sizeof(Block[2])));
  for (int64_t i = 0; i < 2 * state.blocks; i++) {
    const BlockV1 *stored = (BlockV1 *)spare->data + i;
    Block *block = (Block *)sampler->blocks.data + i;
    *block = (Block){.s = stored->s, .log_growth = stored->log_growth};
    ConvertMoments(stored->mean, MOMENTS, block->mean);
  }
  for (int i = 0; i < 2; i++) PetscCall(ReadWalkers(&sampler->populations[i], h5, deferred));
  PetscFunctionReturn(0);
}
