/* Runs the chains in step. When all have completed a block, rank 0 may judge them, and so where a
 * run ends does not depend on the ranks or on its restarts. */
#include <inttypes.h>

#include "chains.h"
#include "phason/base/failure.h"
#include "phason/base/progress.h"

enum { BLOCKS_PER_JUDGEMENT = 16 };

/* A measurement costs as much as a sweep if it has about ten times this many wavevectors. */
enum { WAVEVECTORS_PER_SWEEP = 64 };

/* A run whose chains are stuck or stay apart can never meet a target. It ends after this many
 * sweeps. */
enum { MOST_STUCK_SWEEPS = 4096 };

static const double seconds_between_polls = 0.2;

typedef struct {
  Run run;
  Checkpoints *checkpoints;
  McWriter write;
  void *context;
  McEstimate *estimate;
  int64_t nodes, growing; /* over all ranks: the nodes of the chains that grow, and those chains */
} Driver;

static int FirstChain(int chains, int ranks, int rank) {
  return (int)(((int64_t)chains * rank + ranks - 1) / ranks);
}

static int64_t BlockSweeps(const Run *run) {
  return run->block_measurements * run->measurement_sweeps;
}

/* The tables take 200 bytes a node, a tiling 250, and the blocks at most 200. */
double McRankBytes(const Box *box, int own_chains, int chains) {
  const double nodes = McExpectedNodes(box) + 1000;
  return 20e6 + nodes * (200 + 450.0 * own_chains + 200.0 * chains);
}

PetscErrorCode RunReset(Run *run) {
  const McRequest *request = run->request;

  PetscFunctionBeginUser;
  run->blocks = 0;
  run->block_measurements = 1;
  for (Chain *chain = run->chains; chain < run->chains + run->count; chain++) {
    chain->counts = (ChainCounts){0};
    PetscCall(PetscArrayzero(chain->blocks, (size_t)MOST_BLOCKS * run->columns));
    PetscCall(ChainReset(run, chain, request->start_count > 0));
    PetscCheck(BoxTilingSet(chain->tiling, request->start_count, request->start), PETSC_COMM_SELF,
               PETSC_ERR_ARG_WRONG, "The first tiling does not fit its box.");
  }
  PetscFunctionReturn(0);
}

void RunCreateTables(Run *run) {
  const McRequest *request = run->request;
  run->seed_box = ChainSeedBox(&request->box);
  run->seed_tables = run->tables =
      BoxTablesCreate(&request->box, request->cell_energy, request->portable);
  if (memcmp(&run->seed_box, &request->box, sizeof(Box)) != 0)
    run->seed_tables = BoxTablesCreate(&run->seed_box, NULL, request->portable);
}

void RunDestroyTables(Run *run) {
  if (run->seed_tables != run->tables) BoxTablesDestroy(run->seed_tables);
  BoxTablesDestroy(run->tables);
}

static PetscErrorCode RunCreate(Run *run) {
  const McRequest *request = run->request;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(run->comm, &run->rank));
  PetscCallMPI(MPI_Comm_size(run->comm, &run->ranks));
  RunCreateTables(run);
  PetscCheck(run->tables && run->seed_tables, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "There is no memory for the box's tables.");
  PetscCall(SpectrumCreate(&request->box, &run->spectrum));
  run->columns = COLUMN_POWERS + run->spectrum.term_count;
  run->sweep_moves = SweepMoves(&request->box);
  run->measurement_sweeps = PetscMax(run->spectrum.count / WAVEVECTORS_PER_SWEEP, 1);
  const int first = FirstChain(request->chains, run->ranks, run->rank);
  run->count = FirstChain(request->chains, run->ranks, run->rank + 1) - first;
  PetscCall(PetscCalloc1(run->count + 1, &run->chains));
  for (int c = 0; c < run->count; c++) {
    run->chains[c].number = first + c;
    PetscCall(PetscMalloc1((size_t)MOST_BLOCKS * run->columns, &run->chains[c].blocks));
  }
  PetscCall(RunReset(run));
  PetscFunctionReturn(0);
}

static PetscErrorCode RunDestroy(Run *run) {
  PetscFunctionBeginUser;
  for (int c = 0; c < run->count; c++) {
    BoxTilingDestroy(run->chains[c].tiling);
    PetscCall(PetscFree(run->chains[c].blocks));
  }
  PetscCall(PetscFree(run->chains));
  PetscCall(SpectrumDestroy(&run->spectrum));
  RunDestroyTables(run);
  PetscFunctionReturn(0);
}

/* Gives rank 0 the complete blocks of all chains. A chain is MPI's unit, so the counts stay small.
 */
static PetscErrorCode GatherBlocks(const Run *run, double **all) {
  const int chains = run->request->chains, values = (int)run->blocks * run->columns;
  int *counts, *starts;
  MPI_Datatype chain;
  double *own;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(run->rank ? 1 : (size_t)chains * values + 1, all));
  PetscCall(PetscMalloc3(run->ranks, &counts, run->ranks, &starts, (size_t)run->count * values + 1,
                         &own));
  for (int rank = 0; rank < run->ranks; rank++) {
    starts[rank] = FirstChain(chains, run->ranks, rank);
    counts[rank] = FirstChain(chains, run->ranks, rank + 1) - starts[rank];
  }
  for (size_t c = 0; c < (size_t)run->count; c++)
    PetscCall(PetscArraycpy(own + c * values, run->chains[c].blocks, values));
  PetscCallMPI(MPI_Type_contiguous(values, MPI_DOUBLE, &chain));
  PetscCallMPI(MPI_Type_commit(&chain));
  PetscCallMPI(MPI_Gatherv(own, run->count, chain, *all, counts, starts, chain, 0, run->comm));
  PetscCallMPI(MPI_Type_free(&chain));
  PetscCall(PetscFree3(counts, starts, own));
  PetscFunctionReturn(0);
}

/* More sweeps cannot lessen the error of the extrapolation, so once that is most of it the run
 * ends. */
static bool MeetsTarget(const McEstimate *estimate, double target) {
  const Measured k1 = estimate->constants.k1;
  if (target == 0) return false;
  const bool apart =
      estimate->chains_disagree && !estimate->shells[estimate->shell_count - 1].settled;
  if (estimate->stuck_count || apart || isnan(k1.value))
    return estimate->sweeps >= MOST_STUCK_SWEEPS;
  return !estimate->too_short && estimate->statistical.k1.error <= target * fabs(k1.value) &&
         (k1.error <= target * fabs(k1.value) || 2 * estimate->statistical.k1.error <= k1.error);
}

static PetscErrorCode Judge(Driver *driver, bool *meets_target) {
  const Run *run = &driver->run;
  McEstimate *estimate = driver->estimate;
  double sums[4] = {0}, *values;

  PetscFunctionBeginUser;
  *meets_target = false;
  estimate->sweeps = run->blocks * BlockSweeps(run);
  if (!run->blocks) PetscFunctionReturn(0);
  for (const Chain *chain = run->chains; chain < run->chains + run->count; chain++) {
    const ChainCounts *counts = &chain->counts;
    const double own[] = {(double)counts->moves, (double)counts->changes, (double)counts->given_up,
                          counts->seconds};
    for (int k = 0; k < 4; k++) sums[k] += own[k];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPI_DOUBLE, MPI_SUM, run->comm));
  estimate->moves = (int64_t)sums[0];
  estimate->changed_share = sums[1] / sums[0];
  estimate->given_up_share = sums[2] / sums[0];
  estimate->seconds_per_sweep = sums[3] / sums[0] * (double)run->sweep_moves;
  PetscCall(GatherBlocks(run, &values));
  const BlockTable table = {run->request->chains,
                            run->columns,
                            run->blocks,
                            (double)BlockSweeps(run),
                            (double)run->measurement_sweeps,
                            values};
  if (run->rank == 0) PetscCall(ChainsEstimate(run->tiling, &run->spectrum, &table, estimate));
  PetscCall(PetscFree(values));
  *meets_target = run->rank == 0 && MeetsTarget(estimate, run->request->target_error);
  PetscCallMPI(MPI_Bcast(meets_target, 1, MPI_C_BOOL, 0, run->comm));
  PetscFunctionReturn(0);
}

static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  const Driver *driver = context;
  const Run *run = &driver->run;
  const Measured k1 = driver->estimate->constants.k1;
  const int64_t sweeps = run->chains->counts.moves / run->sweep_moves;
  if (driver->growing)
    (void)snprintf(text, CHECKPOINT_TEXT_SIZE,
                   "growing %" PRId64 " first tilings  %s of about %s nodes", driver->growing,
                   ProgressCount((double)driver->nodes).text,
                   ProgressCount((double)driver->growing * McExpectedNodes(&run->seed_box)).text);
  else if (driver->estimate->sweeps && isfinite(k1.error))
    (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "sweep %" PRId64 "  K1 %.3f +- %.3f", sweeps,
                   k1.value, k1.error);
  else
    (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "sweep %" PRId64 "  too short to judge", sweeps);
}

static PetscErrorCode Write(void *driver, Hdf5File *h5) {
  return RunWrite(&((Driver *)driver)->run, h5);
}

static PetscErrorCode Read(void *driver, Hdf5File *h5, const DeferredError *deferred) {
  return RunRead(&((Driver *)driver)->run, h5, deferred);
}

static CheckpointStage StageOf(Driver *driver) {
  return (CheckpointStage){MC_STAGE, Write, Read, Describe, .context = driver};
}

static PetscErrorCode Poll(Driver *driver) {
  const Run *run = &driver->run;
  const CheckpointStage stage = StageOf(driver);
  const int64_t written = driver->checkpoints ? CheckpointsWritten(driver->checkpoints).count : 0;
  const double bytes = run->count * (McExpectedNodes(&run->request->box) * sizeof(Point) +
                                     (double)run->blocks * run->columns * sizeof(double));
  char text[CHECKPOINT_TEXT_SIZE];

  PetscFunctionBeginUser;
  if (run->rank == 0 && ProgressDue()) {
    Describe(driver, text);
    PetscCall(ProgressPrint(run->comm, "%s", text));
  }
  PetscCall(CheckpointsPoll(driver->checkpoints, &stage, (CheckpointNeeds){bytes, bytes}));
  if (!driver->write || !run->blocks || CheckpointsWritten(driver->checkpoints).count == written)
    PetscFunctionReturn(0);
  PetscCall(Judge(driver, &(bool){false}));
  PetscCall(driver->write(driver->context, driver->estimate));
  PetscFunctionReturn(0);
}

/* Brings every chain to this many moves. */
static PetscErrorCode Advance(Driver *driver, int64_t moves) {
  Run *run = &driver->run;

  PetscFunctionBeginUser;
  for (;;) {
    const double deadline = MPI_Wtime() + seconds_between_polls;
    int64_t sums[4] = {0};
    for (Chain *chain = run->chains; chain < run->chains + run->count; chain++) {
      if (!sums[3]) PetscCall(ChainAdvance(run, chain, moves, deadline));
      sums[0] += chain->counts.moves < moves;
      sums[1] += !chain->counts.sampling;
      sums[2] += chain->counts.sampling ? 0 : BoxTilingCount(chain->tiling);
      sums[3] += ChainHasGivenUp(run, chain);
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPI_INT64_T, MPI_SUM, run->comm));
    driver->growing = sums[1];
    driver->nodes = sums[2];
    PetscCheck(!sums[3], run->comm, PETSC_ERR_NOT_CONVERGED, NO_TILING_FOUND,
               BoxSpell(&run->seed_box, 0, 3).text);
    if (!sums[0]) PetscFunctionReturn(0);
    PetscCall(Poll(driver));
  }
}

static void CompleteBlock(Run *run) {
  if (++run->blocks < MOST_BLOCKS) return;
  for (const Chain *chain = run->chains; chain < run->chains + run->count; chain++)
    for (int block = 0; block < MOST_BLOCKS; block++)
      for (int k = 0; k < run->columns; k++)
        BlockOf(run, chain, block)[k] =
            block < MOST_BLOCKS / 2
                ? (BlockOf(run, chain, 2L * block)[k] + BlockOf(run, chain, 2L * block + 1)[k]) / 2
                : 0;
  run->blocks /= 2;
  run->block_measurements *= 2;
}

static PetscErrorCode Drive(Driver *driver) {
  Run *run = &driver->run;
  const CheckpointStage stage = StageOf(driver);
  const int64_t wanted = run->request->sweeps ? run->request->sweeps : INT64_MAX;
  bool resumed, done = false;

  PetscFunctionBeginUser;
  PetscCall(CheckpointsResume(driver->checkpoints, &stage, &resumed));
  for (;;) {
    const int64_t sweeps = (run->blocks + 1) * BlockSweeps(run);
    if (run->blocks % BLOCKS_PER_JUDGEMENT == 0) PetscCall(Judge(driver, &done));
    if (done) break;
    PetscCall(Advance(driver, PetscMin(sweeps, wanted) * run->sweep_moves));
    if (sweeps <= wanted) CompleteBlock(run);
    if (sweeps >= wanted) break;
    PetscCall(Poll(driver));
  }
  driver->estimate->finished = true;
  PetscCall(Judge(driver, &done));
  if (driver->checkpoints) PetscCall(CheckpointsSave(driver->checkpoints, &stage));
  PetscFunctionReturn(0);
}

PetscErrorCode McRun(MPI_Comm comm, const Tiling *tiling, const McRequest *request,
                     Checkpoints *checkpoints, McWriter write, void *context,
                     McEstimate *estimate) {
  Driver driver = {.run = {.comm = comm, .tiling = tiling, .request = request},
                   .checkpoints = checkpoints,
                   .write = checkpoints ? write : NULL,
                   .context = context,
                   .estimate = estimate};

  PetscFunctionBeginUser;
  PetscCall(PetscMemzero(estimate, sizeof *estimate));
  PetscCall(RunCreate(&driver.run));
  const PetscErrorCode code = Drive(&driver);
  if (code == PHASON_STOPPED) PetscCall(Judge(&driver, &(bool){false}));
  PetscCall(RunDestroy(&driver.run));
  PetscFunctionReturn(code);
}
