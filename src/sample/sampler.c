/* Population Monte Carlo on the transfer matrix: a stochastic power method.
 *
 * A step multiplies each population of weighted dead surfaces by the matrix (expansion.c), and cuts
 * it back to its size (population.c). The total weight grows by the leading eigenvalue, so s is
 * tuned to keep it level. The first steps find s and a step's height, the next blocks learn the
 * importance function and fill the walkers' windows, and all later ones are recorded for the
 * estimate (estimator.c). */
#include "sampler.h"

#include <inttypes.h>

#include "phason/base/log_events.h"
#include "phason/base/progress.h"

enum { FIRST_STEPS = 40, LEARNING_BLOCKS = 5, LEAST_BLOCK_STEPS = 16 };

/* In unit weights. This makes a population about as large as was asked. */
static const double mean_weight = 0.8;

/* A tower forgets its past within about its own width. A block is this many widths high. */
static const double block_height = 1.5;

/* The share of a Newton step that s takes after each step, before the first block is recorded. */
static const double first_rate = 0.3, later_rate = 0.03;

int64_t SampleDefaultWalkers(const TilingShape *shape) {
  return (int64_t)1 << lround(log2(PetscClipInterval(pow(shape->area, 3) / 20000, 512, 1 << 17)));
}

/* Parents, candidates, and room to grow. A surface takes a byte for each unit of area. */
double SampleBytesPerWalker(const TilingShape *shape) {
  return 3 * ((double)WalkerHeadBytes(MOMENT_SUMS + ObservableCount(shape)) + shape->area);
}

static PetscErrorCode Seed(Sampler *sampler, Checkpoints *checkpoints) {
  const TilingShape *shape = &sampler->tiling->shape;
  double log_count;

  PetscFunctionBeginUser;
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) {
    PetscCall(PopulationSeed(&sampler->populations[i], sampler, checkpoints));
    PetscCall(PopulationSelect(&sampler->populations[i], sampler, &log_count));
    PetscCheck(isfinite(log_count), sampler->comm, PETSC_ERR_NOT_CONVERGED,
               "No %s tiling was found on %s %s in %d attempts at a first surface. Choose "
               "another %s or -seed.",
               shape->name, TilingSidesWord(shape), shape->base, SEEDS_EACH,
               TilingSidesWord(shape));
  }
  PetscFunctionReturn(0);
}

static int64_t StepsBefore(const SamplerState *state, int64_t blocks) {
  return FIRST_STEPS + blocks * state->block_steps;
}

static bool EndsBlock(const SamplerState *state) {
  return state->steps > FIRST_STEPS && (state->steps - FIRST_STEPS) % state->block_steps == 0;
}

/* The observables of a mean step, over the first population's longest window. */
static PetscErrorCode AverageStep(const Sampler *sampler, double means[OBSERVABLES]) {
  const SamplerState *state = &sampler->state;
  const int64_t ended = state->block_steps ? (state->steps - FIRST_STEPS) / state->block_steps : 0;
  const int64_t start = ended < WINDOWS ? 0 : StepsBefore(state, ended - LONGEST_WINDOW);
  double mean[MOMENTS][WINDOWS];

  PetscFunctionBeginUser;
  PetscCall(PopulationAverage(&sampler->populations[0], sampler->comm, mean));
  for (int k = 0; k < OBSERVABLES; k++)
    means[k] = mean[MOMENT_SUMS + k][LONGEST_WINDOW] / (double)(state->steps - start);
  PetscFunctionReturn(0);
}

static PetscErrorCode UpdateEstimate(Sampler *sampler) {
  const SamplerState *state = &sampler->state;
  const BlockSeries series = {sampler->tiling, &sampler->request->field,
                              (const Block(*)[SAMPLE_POPULATIONS])sampler->blocks.data,
                              state->blocks};
  Estimate *estimate = &sampler->estimate;
  int64_t left_out = 0;
  double means[OBSERVABLES];

  PetscFunctionBeginUser;
  *estimate = (Estimate){.walkers = sampler->request->walkers,
                         .steps = state->steps,
                         .block_steps = state->block_steps,
                         .burn_in_steps = state->steps};
  if (state->blocks) {
    LOGGED_CALL(EVENT_SAMPLE_ESTIMATE, EstimateFromBlocks(&series, estimate, &left_out));
    estimate->burn_in_steps = StepsBefore(state, LEARNING_BLOCKS + LONGEST_WINDOW + left_out);
  } else {
    PetscCall(AverageStep(sampler, means));
    EstimateFromMeans(&series, state->s, means, estimate);
  }
  PetscFunctionReturn(0);
}

/* Also takes the Newton step s += ln(growth) / volume, damped so that s follows the mean over many
 * blocks and soon stands nearly still. */
static PetscErrorCode RecordBlock(Sampler *sampler) {
  SamplerState *state = &sampler->state;
  double log_growth = 0, rise = 0;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&sampler->blocks,
                                (state->blocks + 1) * SAMPLE_POPULATIONS * sizeof(Block)));
  Block *blocks = (Block *)sampler->blocks.data + state->blocks++ * SAMPLE_POPULATIONS;
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) {
    blocks[i] = (Block){.s = state->s, .log_growth = state->log_growth[i]};
    PetscCall(PopulationAverage(&sampler->populations[i], sampler->comm, blocks[i].mean));
    log_growth += blocks[i].log_growth;
    rise += blocks[i].mean[MOMENT_RISE][LONGEST_WINDOW] / WINDOWS;
  }
  const double damping = fmin((double)state->blocks + 1, 3 * sqrt((double)state->blocks));
  state->s += log_growth / (sampler->tiling->shape.area * rise * damping);
  PetscFunctionReturn(0);
}

/* At the start of a block, each window becomes the next longer one. */
static void ShiftWindows(Population *population) {
  for (int64_t i = 0; i < population->count; i++)
    for (int m = 0; m < population->moments; m++) {
      double *windows = PopulationWalkers(population)[i]->moments[m];
      for (int k = LONGEST_WINDOW; k > 0; k--) windows[k] = windows[k - 1];
      windows[0] = 0;
    }
}

/* Tunes s, the length of a block and the importance function after one step. */
static PetscErrorCode WarmUp(Sampler *sampler, double log_growth) {
  const TilingShape *shape = &sampler->tiling->shape;
  const double width = shape->dimension == 2 ? shape->area : sqrt(shape->area);
  SamplerState *state = &sampler->state;
  double means[OBSERVABLES];

  PetscFunctionBeginUser;
  PetscCall(AverageStep(sampler, means));
  const double rise = means[OBSERVABLE_RISE];
  state->s += (state->block_steps ? later_rate : first_rate) * log_growth / (shape->area * rise);
  PetscCheck(isfinite(state->s), sampler->comm, PETSC_ERR_NOT_CONVERGED,
             "The field or the cell energies are too strong to sample. Use smaller values.");
  if (state->steps == FIRST_STEPS)
    state->block_steps = llround(fmax(block_height * width / rise, LEAST_BLOCK_STEPS));
  if (sampler->importance->learning)
    PetscCall(ImportanceLearn(sampler->importance, sampler->comm, shape->area,
                              sampler->request->walkers / SAMPLE_POPULATIONS));
  PetscFunctionReturn(0);
}

static PetscErrorCode TakeStep(Sampler *sampler) {
  SamplerState *state = &sampler->state;
  const bool warming = state->steps < StepsBefore(state, LEARNING_BLOCKS);
  double log_growth = 0, mean_log_growth = 0;

  PetscFunctionBeginUser;
  sampler->importance->learning = warming && state->block_steps && sampler->request->importance;
  state->steps++;
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) {
    Population *population = &sampler->populations[i];
    LOGGED_CALL(EVENT_SAMPLE_EXPAND, PopulationExpand(population, sampler));
    LOGGED_CALL(EVENT_SAMPLE_SELECT, PopulationSelect(population, sampler, &log_growth));
    PetscCheck(isfinite(log_growth), sampler->comm, PETSC_ERR_NOT_CONVERGED,
               "A population died out at step %" PRId64 ": all its surfaces were dead ends. Use "
               "more -walkers, or a weaker field.",
               state->steps);
    state->log_growth[i] += log_growth;
    mean_log_growth += log_growth / SAMPLE_POPULATIONS;
  }
  if (EndsBlock(state)) {
    if (state->steps >= StepsBefore(state, LEARNING_BLOCKS + WINDOWS))
      PetscCall(RecordBlock(sampler));
    for (int i = 0; i < SAMPLE_POPULATIONS; i++) {
      ShiftWindows(&sampler->populations[i]);
      state->log_growth[i] = 0;
    }
  }
  if (warming) PetscCall(WarmUp(sampler, mean_log_growth));
  PetscFunctionReturn(0);
}

/* Only at block counts a few percent apart, which keeps the analysis cheap. */
static bool IsEstimateDue(const SamplerState *state) {
  const int64_t stride = (int64_t)1 << (int)fmax(log2((double)state->blocks + 1) - 4, 0);
  return state->blocks > 0 && state->blocks % stride == 0 && EndsBlock(state);
}

/* Done once the error meets the target, or once the bias and the lag alone exceed it. An early
 * error may be small by chance. */
static bool IsDone(const Estimate *estimate, double target_error) {
  const double wanted = target_error * fabs(estimate->value.entropy_per_volume);
  if (target_error == 0 || estimate->blocks < 2 * LEAST_BLOCKS) return false;
  return estimate->error.entropy_per_volume <= fmax(wanted, 1e-9) ||
         estimate->entropy_floor > wanted;
}

static PetscErrorCode Run(Sampler *sampler, Checkpoints *checkpoints, EstimateListener listener,
                          void *context) {
  const CheckpointStage stage = SamplerStage(sampler);
  char text[CHECKPOINT_TEXT_SIZE];
  bool resumed;

  PetscFunctionBeginUser;
  PetscCall(CheckpointsResume(checkpoints, &stage, &resumed));
  if (!resumed) PetscCall(Seed(sampler, checkpoints));
  for (;;) {
    if (IsEstimateDue(&sampler->state)) PetscCall(UpdateEstimate(sampler));
    if (IsDone(&sampler->estimate, sampler->request->target_error)) break;
    PetscCall(TakeStep(sampler));
    if (ProgressDue()) {
      stage.describe(sampler, text);
      PetscCall(ProgressPrint(sampler->comm, "sampling  %s", text));
    }
    if (!checkpoints) continue;
    const int64_t saved = CheckpointsWritten(checkpoints).count;
    const double bytes = (double)(sampler->populations[0].record_bytes * SAMPLE_POPULATIONS);
    const PetscErrorCode outcome =
        CheckpointsPoll(checkpoints, &stage, (CheckpointNeeds){bytes, 0});
    if (listener && CheckpointsWritten(checkpoints).count > saved) {
      /* When the run ends must not depend on when it was saved, so IsDone never sees this one. */
      const Estimate last_due = sampler->estimate;
      PetscCall(UpdateEstimate(sampler));
      PetscCall(listener(context, &sampler->estimate));
      if (!outcome) sampler->estimate = last_due;
    }
    PetscCall(outcome);
  }
  sampler->estimate.finished = true;
  if (checkpoints) PetscCall(CheckpointsSave(checkpoints, &stage));
  PetscFunctionReturn(0);
}

PetscErrorCode SampleRun(MPI_Comm comm, Tiling *tiling, const SampleRequest *request,
                         Checkpoints *checkpoints, EstimateListener listener, void *context,
                         Estimate *estimate) {
  const int moments = MOMENT_SUMS + ObservableCount(&tiling->shape);
  Sampler sampler = {.comm = comm, .tiling = tiling, .request = request};

  PetscFunctionBeginUser;
  sampler.unit_weight = SAMPLE_POPULATIONS / (mean_weight * (double)request->walkers);
  for (int i = 0; i < SAMPLE_POPULATIONS; i++)
    sampler.populations[i] = (Population){.number = i, .moments = moments};
  PetscCallMPI(MPI_Comm_rank(comm, &sampler.rank));
  PetscCallMPI(MPI_Comm_size(comm, &sampler.ranks));
  PetscCall(PetscNew(&sampler.importance));
  PetscCall(ExchangeCreate(comm, &sampler.exchange));
  const PetscErrorCode outcome = Run(&sampler, checkpoints, listener, context);
  *estimate = sampler.estimate;
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) PopulationFree(&sampler.populations[i]);
  MappedBufferFree(&sampler.blocks);
  MappedBufferFree(&sampler.branches);
  PetscCall(PetscFree(sampler.importance));
  PetscCall(ExchangeDestroy(&sampler.exchange));
  PetscCall(outcome);
  PetscFunctionReturn(0);
}
