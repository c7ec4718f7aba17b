/* A sampler in a checkpoint. docs/sampling.md describes the format. */
#include <inttypes.h>

#include "phason/base/progress.h"
#include "sampler.h"

/* Changes whenever a saved run would go on differently. */
static const int64_t method_version = 1;

enum { CLOCK_WORDS = sizeof(Clockwork) / sizeof(uint64_t) };
enum { BLOCK_WORDS = SAMPLE_POPULATIONS * sizeof(Block) / sizeof(uint64_t) };

/* Every rank has these, and the first writes or reads them. */
static Hdf5Array Shared(const Sampler *sampler, const char *name, size_t width, int64_t rows,
                        void *data) {
  return (Hdf5Array){name, HDF5_UINT64, width, sampler->medium.rank == 0 ? rows : 0, data};
}

static Hdf5Array Worths(const Sampler *sampler) {
  return Shared(sampler, "importance", 1, TILING_FEATURES, sampler->medium.importance->worth);
}

static Hdf5Array Blocks(const Sampler *sampler) {
  return Shared(sampler, "blocks", BLOCK_WORDS, sampler->clock.blocks, sampler->blocks.data);
}

static PetscErrorCode Write(void *context, Hdf5File *h5) {
  Sampler *sampler = context;

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteNumbers(h5, "method_version", HDF5_INT64, 1, &method_version));
  PetscCall(Hdf5WriteNumbers(h5, "clock", HDF5_UINT64, CLOCK_WORDS, &sampler->clock));
  PetscCall(Hdf5WriteArray(h5, Worths(sampler)));
  PetscCall(Hdf5WriteArray(h5, Blocks(sampler)));
  for (int i = 0; i < SAMPLE_POPULATIONS; i++)
    PetscCall(PopulationWrite(&sampler->populations[i], h5));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadShared(const Sampler *sampler, Hdf5File *h5, Hdf5Array array,
                                 int64_t rows) {
  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadArray(h5, array));
  PetscCallMPI(
      MPI_Bcast(array.data, (int)(rows * array.width), MPI_UINT64_T, 0, sampler->medium.comm));
  PetscFunctionReturn(0);
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  Sampler *sampler = context;
  int64_t version = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "method_version", HDF5_INT64, 1, &version));
  PetscCheck(deferred->code || version == method_version, sampler->medium.comm,
             PETSC_ERR_USER_INPUT,
             "This folder's run was sampled by a newer phason. Use that, or choose another -out.");
  PetscCall(Hdf5ReadNumbers(h5, "clock", HDF5_UINT64, CLOCK_WORDS, &sampler->clock));
  if (deferred->code) sampler->clock.blocks = 0;
  PetscCall(MappedBufferReserve(&sampler->blocks,
                                sampler->clock.blocks * BLOCK_WORDS * sizeof(uint64_t)));
  PetscCall(ReadShared(sampler, h5, Worths(sampler), TILING_FEATURES));
  PetscCall(ReadShared(sampler, h5, Blocks(sampler), sampler->clock.blocks));
  for (int i = 0; i < SAMPLE_POPULATIONS; i++)
    PetscCall(PopulationRead(&sampler->populations[i], h5, deferred));
  if (!deferred->code) PetscFunctionReturn(0);
  sampler->clock = (Clockwork){0};
  PetscCall(PetscArrayzero(sampler->medium.importance->worth, TILING_FEATURES));
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) PopulationFree(&sampler->populations[i]);
  PetscFunctionReturn(0);
}

static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  const Sampler *sampler = context;
  const Estimate *estimate = &sampler->estimate;
  const int length = snprintf(text, CHECKPOINT_TEXT_SIZE, "step %" PRId64, sampler->clock.steps);
  if (!estimate->blocks || estimate->doubts & DOUBT_TOO_SHORT)
    (void)snprintf(text + length, CHECKPOINT_TEXT_SIZE - length, "  %s",
                   sampler->clock.blocks ? "too short to judge" : "warming up");
  else
    (void)snprintf(text + length, CHECKPOINT_TEXT_SIZE - length, "  entropy %.6g +- %.2g",
                   estimate->value.entropy_per_volume, estimate->error.entropy_per_volume);
}

CheckpointStage SamplerStage(Sampler *sampler) {
  return (CheckpointStage){"sample", Write, Read, Describe, sampler};
}
