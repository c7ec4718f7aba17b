/* The solve checkpoint: a table with a row for each candidate, and the vectors of the large ones.
 * docs/reference/formats/graph.md lists the datasets. */
#include <inttypes.h>

#include "candidates.h"

enum { NAME_SIZE = 32, VECTOR_KINDS = 3 };

typedef struct {
  SolverState state;
  Result result;
  double s;
  int64_t vectors; /* how many of ln r, the probability and the iterate are saved */
} Record;

#define INTEGER(name, member)                                                                      \
  { name, HDF5_INT64, 1, offsetof(Record, member) }
#define REALS(name, width, member)                                                                 \
  { name, HDF5_DOUBLE, width, offsetof(Record, member) }

static const Hdf5Column columns[] = {INTEGER("phase", state.phase),
                                     INTEGER("task", state.task),
                                     INTEGER("newton_steps", state.newton_steps),
                                     INTEGER("iterations", state.iterations),
                                     INTEGER("axes_done", state.axes_done),
                                     INTEGER("large_basis", state.large_basis),
                                     INTEGER("strict_reason", state.strict_reason),
                                     INTEGER("products", state.products),
                                     INTEGER("matrix_entries", result.matrix_entries),
                                     INTEGER("vectors", vectors),
                                     REALS("s", 1, s),
                                     REALS("tolerance", 1, state.tolerance),
                                     REALS("free_energy_density", 1, result.free_energy_density),
                                     REALS("log_eigenvalue", 1, result.log_eigenvalue),
                                     REALS("stiffness", TILING_MAX_AXES, result.stiffness),
                                     REALS("right_residual", 1, result.right_residual),
                                     REALS("left_residual", 1, result.left_residual),
                                     REALS("stiffness_residual", 1, result.stiffness_residual),
                                     {0}};

static PetscErrorCode MoveRecords(Hdf5File *h5, int count, Record *records, bool reading) {
  PetscErrorCode (*move)(Hdf5File *, Hdf5Table) = reading ? Hdf5ReadTable : Hdf5WriteTable;
  Hdf5Column means[OBSERVABLES + 1] = {{0}};

  PetscFunctionBeginUser;
  for (int k = 0; OBSERVABLE_NAMES[k].name; k++)
    means[k] =
        (Hdf5Column){OBSERVABLE_NAMES[k].name, HDF5_DOUBLE, OBSERVABLE_NAMES[k].count,
                     offsetof(Record, result.means) + OBSERVABLE_NAMES[k].first * sizeof(double)};
  PetscCall(move(h5, (Hdf5Table){"", columns, sizeof *records, count, records, true}));
  PetscCall(move(h5, (Hdf5Table){"mean_", means, sizeof *records, count, records, true}));
  PetscFunctionReturn(0);
}

/* Version 1 has the same numbers, as the columns of two datasets. */
static PetscErrorCode ReadVersion1(Hdf5File *h5, int count, Record *records) {
  typedef struct {
    int64_t counts[10];
    double numbers[22];
  } Old;
  static const Hdf5Column old_columns[] = {{"counts", HDF5_INT64, 10, offsetof(Old, counts)},
                                           {"numbers", HDF5_DOUBLE, 22, offsetof(Old, numbers)},
                                           {0}};
  Old *old;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(count, &old));
  PetscCall(Hdf5ReadTable(h5, (Hdf5Table){"", old_columns, sizeof *old, count, old, true}));
  for (int k = 0; k < count; k++) {
    const int64_t *n = old[k].counts;
    const double *x = old[k].numbers;
    records[k] = (Record){.state = {n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7], x[1]},
                          .result = {.free_energy_density = x[2],
                                     .right_residual = x[3],
                                     .left_residual = x[4],
                                     .log_eigenvalue = x[5],
                                     .means[OBSERVABLE_RISE] = x[6],
                                     .stiffness = {x[18], x[19], x[20]},
                                     .stiffness_residual = x[21],
                                     .matrix_entries = n[8]},
                          .s = x[0],
                          .vectors = n[9]};
    PetscCall(PetscArraycpy(&records[k].result.means[OBSERVABLE_SHIFT], &x[7], 3));
    PetscCall(PetscArraycpy(&records[k].result.means[OBSERVABLE_TILES], &x[10], 8));
  }
  PetscCall(PetscFree(old));
  PetscFunctionReturn(0);
}

/* One vector at a time, so that only one is ever held twice. */
static PetscErrorCode MoveVectors(const Candidates *candidates, int k, int64_t count, Hdf5File *h5,
                                  bool reading) {
  static const char *const names[VECTOR_KINDS] = {"potential", "probability", "iterate"};
  Eigenproblem *problem = &candidates->problems[k];
  TransferMatrix *matrix = &problem->matrix;
  Vec *vectors[VECTOR_KINDS] = {&matrix->log_right, &problem->probability, &problem->iterate};
  char name[NAME_SIZE];
  MappedBuffer values = {0};

  PetscFunctionBeginUser;
  for (int kind = 0; kind < PetscMin(count, VECTOR_KINDS); kind++) {
    PetscCall(PetscSNPrintf(name, sizeof name, "%s_%d", names[kind], k));
    PetscCall(MappedBufferReserve(
        &values, (size_t)(matrix->graph->vertices * matrix->unfolding.copies) * sizeof(double)));
    const Hdf5Array array = {name, HDF5_DOUBLE, (size_t)matrix->unfolding.copies,
                             matrix->graph->vertices, values.data};
    if (reading) PetscCall(TransferMatrixCreateVector(matrix, vectors[kind]));
    if (reading) PetscCall(Hdf5ReadArray(h5, array));
    PetscCall(TransferMatrixByVertex(matrix, *vectors[kind], values.data, reading));
    if (!reading) PetscCall(Hdf5WriteArray(h5, array));
  }
  MappedBufferFree(&values);
  PetscFunctionReturn(0);
}

static PetscErrorCode Write(void *context, Hdf5File *h5) {
  const Candidates *candidates = context;
  Record *records;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(candidates->count, &records));
  for (int k = 0; k < candidates->count; k++) {
    const Eigenproblem *problem = &candidates->problems[k];
    const TransferMatrix *matrix = &problem->matrix;
    /* A finished one has no more use for its vectors, and a serial one soon finds them again. */
    const bool worth_saving =
        matrix->log_right && !matrix->graph->serial && problem->state.phase != PHASE_FINISHED;
    const int vectors = !worth_saving ? 0 : problem->iterate ? 3 : 2;
    PetscCall(MoveVectors(candidates, k, vectors, h5, false));
    if (HasFirstRow(matrix->graph))
      records[k] = (Record){problem->state, problem->result, matrix->s, vectors};
  }
  /* Each record is blank on all ranks but one. */
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, records,
                             candidates->count * (int)(sizeof *records / sizeof(uint64_t)),
                             MPI_UINT64_T, MPI_BOR, candidates->comm));
  PetscCall(MoveRecords(h5, candidates->count, records, false));
  PetscCall(PetscFree(records));
  PetscFunctionReturn(0);
}

static bool Within(int64_t value, int64_t most) { return value >= 0 && value <= most; }

static PetscBool AreSound(int count, const Record *records) {
  for (const Record *record = records; record < records + count; record++) {
    const SolverState *state = &record->state;
    if (!Within(state->phase, PHASE_FINISHED) || !Within(state->task, TASK_LINEAR) ||
        !Within(state->axes_done, TILING_MAX_AXES) ||
        !Within(state->strict_reason, DIVERGED_DEGENERATE) ||
        !Within(state->newton_steps, INT32_MAX) || !Within(state->iterations, INT32_MAX) ||
        !Within(record->vectors, VECTOR_KINDS) || record->vectors == 1)
      return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

/* A problem without its eigenvectors must find them again before its stiffnesses. */
static void Restore(Eigenproblem *problem, const Record *record) {
  SolverState *state = &problem->state;
  *state = record->state;
  problem->result = record->result;
  problem->matrix.s = record->s;
  if (!problem->iterate) state->task = TASK_NONE;
  if (problem->matrix.log_right) return;
  state->tolerance = 1;
  if (state->phase == PHASE_STIFFNESSES) state->phase = PHASE_MEANS;
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  const Candidates *candidates = context;
  const int count = candidates->count;
  Record *records;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(count, &records));
  PetscCall(Hdf5Version(h5) == 1 ? ReadVersion1(h5, count, records)
                                 : MoveRecords(h5, count, records, true));
  PetscCall(Hdf5Require(h5, AreSound(count, records), "solver state"));
  for (int k = 0; k < count && !deferred->code; k++) {
    PetscCall(EigenproblemReset(&candidates->problems[k]));
    if (!candidates->problems[k].matrix.graph->serial)
      PetscCall(MoveVectors(candidates, k, records[k].vectors, h5, true));
  }
  for (int k = 0; k < count; k++)
    if (deferred->code)
      PetscCall(EigenproblemReset(&candidates->problems[k]));
    else
      Restore(&candidates->problems[k], &records[k]);
  PetscCall(PetscFree(records));
  PetscFunctionReturn(0);
}

/* It leaves out the serial candidates, since rank 0 knows of only its own. */
static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  const Candidates *candidates = context;
  int64_t products = 0;
  int large = 0, solved = 0;
  for (int k = 0; k < candidates->count; k++) {
    const Eigenproblem *problem = &candidates->problems[k];
    if (problem->matrix.graph->serial) continue;
    large++;
    solved += problem->state.phase != PHASE_FREE_ENERGY;
    products += problem->state.products;
  }
  (void)snprintf(text, CHECKPOINT_TEXT_SIZE,
                 "%" PRId64 " products, free energies of %d of %d large matrices", products, solved,
                 large);
}

PetscErrorCode CandidatesResume(Candidates *candidates, Checkpoints *checkpoints) {
  Saving *saving = &candidates->saving;
  bool resumed;

  PetscFunctionBeginUser;
  candidates->stage = (CheckpointStage){"solve", Write, Read, Describe, .context = candidates};
  *saving =
      (Saving){.checkpoints = checkpoints, .stage = &candidates->stage, .comm = candidates->comm};
  for (int k = 0; k < candidates->count; k++) {
    const TransferMatrix *matrix = &candidates->problems[k].matrix;
    const double bytes = matrix->graph->serial ? 0 : TransferMatrixVectorBytes(matrix);
    saving->to_write += 2 * bytes;
    saving->scratch = PetscMax(saving->scratch, 2 * bytes);
  }
  saving->to_write += saving->scratch / 2;
  PetscCall(
      CheckpointsPoll(checkpoints, NULL, (CheckpointNeeds){0, saving->to_write + saving->scratch}));
  PetscCall(CheckpointsResume(checkpoints, &candidates->stage, &resumed));
  saving->advanced = false;
  PetscCall(SavingPollApart(saving, &(int){0}));
  PetscFunctionReturn(0);
}
