/* The candidates' states in a checkpoint. docs/thermodynamics.md lists the datasets. */
#include <inttypes.h>

#include "candidates.h"

enum { NAME_SIZE = 32, VECTOR_KINDS = 3 };

typedef struct {
  Course course;
  int64_t vectors; /* how many of potential, probability and iterate are saved */
} Counts;

typedef struct {
  double s, tolerance, free_energy_density, right_residual, left_residual;
  Means means;
  Stiffnesses stiffnesses;
} Numbers;

_Static_assert(sizeof(Counts) == 10 * sizeof(int64_t) && sizeof(Numbers) == 22 * sizeof(double),
               "these are rows of a released format, so a change needs a new version");

/* A row for each candidate. */
typedef struct {
  Counts *counts;
  Numbers *numbers;
  Hdf5Array arrays[2]; /* the two, with every row on rank 0 */
} Tables;

static PetscErrorCode TablesCreate(const Candidates *candidates, Tables *tables) {
  int rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(candidates->comm, &rank));
  PetscCall(PetscCalloc2(candidates->count, &tables->counts, candidates->count, &tables->numbers));
  const int64_t rows = rank == 0 ? candidates->count : 0;
  tables->arrays[0] =
      (Hdf5Array){"counts", HDF5_INT64, sizeof(Counts) / sizeof(int64_t), rows, tables->counts};
  tables->arrays[1] =
      (Hdf5Array){"numbers", HDF5_DOUBLE, sizeof(Numbers) / sizeof(double), rows, tables->numbers};
  PetscFunctionReturn(0);
}

/* Each row is blank on all ranks but one. */
static PetscErrorCode TablesShare(const Candidates *candidates, const Tables *tables) {
  PetscFunctionBeginUser;
  for (const Hdf5Array *array = tables->arrays; array < tables->arrays + 2; array++)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, array->data, candidates->count * (int)array->width,
                               MPI_UINT64_T, MPI_BOR, candidates->comm));
  PetscFunctionReturn(0);
}

static Vec *VectorOf(Transfer *transfer, int kind) {
  return (Vec *[]){&transfer->potential, &transfer->probability, &transfer->iterate}[kind];
}

/* Copies between a vector and `values`, which are in the order of the junctions. */
static PetscErrorCode Reorder(const Transfer *transfer, Vec vector, double *values, bool reading) {
  const int64_t copies = transfer->unfolding.copies;
  const double *from = values;
  double *to = values;

  PetscFunctionBeginUser;
  PetscCall(reading ? VecGetArrayWrite(vector, &to) : VecGetArrayRead(vector, &from));
  for (LocalIndex junction = 0; junction < transfer->chain->rows; junction++) {
    const LocalIndex row = transfer->chain->row_of_junction[junction];
    for (int copy = 0; copy < copies; copy++)
      to[(reading ? row : junction) * copies + copy] =
          from[(reading ? junction : row) * copies + copy];
  }
  PetscCall(reading ? VecRestoreArrayWrite(vector, &to) : VecRestoreArrayRead(vector, &from));
  PetscFunctionReturn(0);
}

/* One vector at a time, so that only one is ever held twice. */
static PetscErrorCode MoveVectors(const Candidates *candidates, int k, int64_t count, Hdf5File *h5,
                                  bool reading) {
  static const char *const names[VECTOR_KINDS] = {"potential", "probability", "iterate"};
  Transfer *transfer = &candidates->transfers[k];
  char name[NAME_SIZE];
  MappedBuffer values = {0};

  PetscFunctionBeginUser;
  for (int kind = 0; kind < PetscMin(count, VECTOR_KINDS); kind++) {
    Vec *vector = VectorOf(transfer, kind);
    PetscCall(PetscSNPrintf(name, sizeof name, "%s_%d", names[kind], k));
    PetscCall(MappedBufferReserve(&values, (size_t)TransferVectorBytes(transfer)));
    const Hdf5Array array = {name, HDF5_DOUBLE, (size_t)transfer->unfolding.copies,
                             transfer->chain->rows, values.data};
    if (reading) PetscCall(TransferCreateVector(transfer, vector));
    if (reading) PetscCall(Hdf5ReadArray(h5, array));
    PetscCall(Reorder(transfer, *vector, values.data, reading));
    if (!reading) PetscCall(Hdf5WriteArray(h5, array));
  }
  MappedBufferFree(&values);
  PetscFunctionReturn(0);
}

/* A finished one has no more use for its vectors, and a dealt one soon finds them again. */
static int VectorsToSave(const Transfer *transfer) {
  if (transfer->chain->dealt || !transfer->potential || transfer->course.phase == PHASE_FINISHED)
    return 0;
  return transfer->iterate ? 3 : 2;
}

static PetscErrorCode Write(void *context, Hdf5File *h5) {
  const Candidates *candidates = context;
  Tables tables;

  PetscFunctionBeginUser;
  PetscCall(TablesCreate(candidates, &tables));
  for (int k = 0; k < candidates->count; k++) {
    const Transfer *transfer = &candidates->transfers[k];
    PetscCall(MoveVectors(candidates, k, VectorsToSave(transfer), h5, false));
    if (!ChainIsLeader(transfer->chain)) continue;
    tables.counts[k] = (Counts){transfer->course, VectorsToSave(transfer)};
    tables.numbers[k] = (Numbers){transfer->s,
                                  transfer->tolerance,
                                  transfer->free_energy_density,
                                  transfer->right_residual,
                                  transfer->left_residual,
                                  transfer->means,
                                  transfer->stiffnesses};
  }
  PetscCall(TablesShare(candidates, &tables));
  for (int t = 0; t < 2; t++) PetscCall(Hdf5WriteArray(h5, tables.arrays[t]));
  PetscCall(PetscFree2(tables.counts, tables.numbers));
  PetscFunctionReturn(0);
}

static bool Within(int64_t value, int64_t most) { return value >= 0 && value <= most; }

static PetscBool AreSound(const Candidates *candidates, const Counts *counts) {
  for (int k = 0; k < candidates->count; k++) {
    const Course *course = &counts[k].course;
    if (!Within(course->phase, PHASE_FINISHED) || !Within(course->task, TASK_LINEAR) ||
        !Within(course->axes, TILING_MAX_AXES) || !Within(course->doubt, TROUBLE_DEGENERATE) ||
        !Within(course->rounds, INT32_MAX) || !Within(course->spent, INT32_MAX) ||
        !Within(counts[k].vectors, VECTOR_KINDS) || counts[k].vectors == 1)
      return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

static void Restore(Transfer *transfer, const Counts *counts, const Numbers *numbers) {
  Course *course = &transfer->course;
  *course = counts->course;
  transfer->s = numbers->s;
  transfer->free_energy_density = numbers->free_energy_density;
  transfer->right_residual = numbers->right_residual;
  transfer->left_residual = numbers->left_residual;
  transfer->means = numbers->means;
  transfer->stiffnesses = numbers->stiffnesses;
  if (!transfer->iterate) course->task = TASK_NONE;
  if (transfer->potential)
    transfer->tolerance = numbers->tolerance;
  else if (course->phase == PHASE_STIFFNESSES)
    course->phase = PHASE_MEANS;
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  const Candidates *candidates = context;
  Tables tables;

  PetscFunctionBeginUser;
  PetscCall(TablesCreate(candidates, &tables));
  for (int t = 0; t < 2; t++) PetscCall(Hdf5ReadArray(h5, tables.arrays[t]));
  PetscCall(TablesShare(candidates, &tables));
  PetscCall(Hdf5Require(h5, AreSound(candidates, tables.counts), "counts"));
  for (int k = 0; k < candidates->count && !deferred->code; k++) {
    PetscCall(TransferTearDown(&candidates->transfers[k]));
    if (!candidates->transfers[k].chain->dealt)
      PetscCall(MoveVectors(candidates, k, tables.counts[k].vectors, h5, true));
  }
  for (int k = 0; k < candidates->count; k++)
    if (deferred->code)
      PetscCall(TransferTearDown(&candidates->transfers[k]));
    else
      Restore(&candidates->transfers[k], &tables.counts[k], &tables.numbers[k]);
  PetscCall(PetscFree2(tables.counts, tables.numbers));
  PetscFunctionReturn(0);
}

/* Rank 0 knows of only its own dealt candidates. */
static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  const Candidates *candidates = context;
  int64_t products = 0;
  int shared = 0, weighed = 0;
  for (int k = 0; k < candidates->count; k++) {
    const Transfer *transfer = &candidates->transfers[k];
    if (transfer->chain->dealt) continue;
    shared++;
    weighed += transfer->course.phase != PHASE_FREE_ENERGY;
    products += transfer->course.products;
  }
  (void)snprintf(text, CHECKPOINT_TEXT_SIZE,
                 "%" PRId64 " products, free energies of %d of %d large matrices", products,
                 weighed, shared);
}

PetscErrorCode CandidatesResume(Candidates *candidates, Checkpoints *checkpoints) {
  Saving *saving = &candidates->saving;
  bool resumed;

  PetscFunctionBeginUser;
  candidates->stage = (CheckpointStage){"solve", Write, Read, Describe, candidates};
  *saving = (Saving){.checkpoints = checkpoints, .stage = &candidates->stage};
  for (int k = 0; k < candidates->count; k++) {
    const Transfer *transfer = &candidates->transfers[k];
    const double bytes = transfer->chain->dealt ? 0 : TransferVectorBytes(transfer);
    saving->to_write += 2 * bytes;
    saving->scratch = PetscMax(saving->scratch, bytes);
  }
  saving->to_write += saving->scratch;
  PetscCall(
      CheckpointsPoll(checkpoints, NULL, (CheckpointNeeds){0, saving->to_write + saving->scratch}));
  PetscCall(CheckpointsResume(checkpoints, &candidates->stage, &resumed));
  saving->advanced = false;
  PetscFunctionReturn(0);
}
