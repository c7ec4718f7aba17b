/* Steps the populations: first to find s and a step's height, then to learn the importance
 * function, then to fill the walkers' windows, and from then on to measure. */
#include "sampler.h"

#include <inttypes.h>

#include "phason/base/failure.h"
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

/* Parents, candidates, and room to grow. A surface takes a byte for each unit of
 * area.
 */
double SampleBytesPerWalker(const TilingShape *shape) { return 3 * (sizeof(Walker) + shape->area); }

static PetscErrorCode Seed(Sampler *sampler) {
  const TilingShape *shape = &sampler->medium.tiling->shape;
  double log_count;

  PetscFunctionBeginUser;
  for (int population = 0; population < SAMPLE_POPULATIONS; population++) {
    PetscCall(PopulationSeed(&sampler->populations[population], &sampler->medium));
    PetscCall(PopulationSelect(&sampler->populations[population], &sampler->medium, &log_count));
    PetscCheck(isfinite(log_count), sampler->medium.comm, PETSC_ERR_NOT_CONVERGED,
               "No %s tiling was found on base %s in %d attempts at a first surface. Choose "
               "another base or -seed.",
               shape->name, shape->base, SEEDS_EACH);
  }
  PetscFunctionReturn(0);
}

static int64_t StepsBefore(const Clockwork *clock, int blocks) {
  return FIRST_STEPS + blocks * clock->block_steps;
}

/* The mean rise of a step, and the other moments, over the longest window so far. */
static PetscErrorCode AverageStep(const Sampler *sampler, double moments[MOMENTS]) {
  const Clockwork *clock = &sampler->clock;
  const int64_t shifts = clock->block_steps ? (clock->steps - FIRST_STEPS) / clock->block_steps : 0;
  const int64_t begun = shifts < WINDOWS ? 0 : StepsBefore(clock, (int)shifts - WINDOWS + 1);
  Past mean;

  PetscFunctionBeginUser;
  PetscCall(PopulationAverage(&sampler->populations[0], sampler->medium.comm, &mean));
  for (int m = 0; m < MOMENTS; m++)
    moments[m] = mean.window[WINDOWS - 1][m] / (double)(clock->steps - begun);
  PetscFunctionReturn(0);
}

static PetscErrorCode UpdateEstimate(Sampler *sampler) {
  const Clockwork *clock = &sampler->clock;
  const Medium *medium = &sampler->medium;
  const History history = {medium->tiling, &medium->field,
                           (const Block(*)[SAMPLE_POPULATIONS])sampler->blocks.data, clock->blocks};
  Estimate *estimate = &sampler->estimate;
  int64_t left_out = 0;
  double moments[MOMENTS];

  PetscFunctionBeginUser;
  *estimate = (Estimate){.walkers = sampler->request->walkers,
                         .steps = clock->steps,
                         .block_steps = clock->block_steps};
  if (clock->blocks) {
    PetscCall(HistoryEstimate(&history, estimate, &left_out));
  } else {
    PetscCall(AverageStep(sampler, moments));
    estimate->value = ThermodynamicsOfSums(medium->tiling, &medium->field, clock->s, moments);
    for (int i = 0; i < TILING_MAX_AXES; i++) estimate->value.stiffness[i] = INFINITY;
    EstimateWithholdErrors(estimate);
  }
  estimate->burn_in_steps = clock->steps;
  if (clock->blocks)
    estimate->burn_in_steps =
        StepsBefore(clock, LEARNING_BLOCKS + WINDOWS - 1) + left_out * clock->block_steps;
  PetscFunctionReturn(0);
}

/* s follows the mean of all blocks so far, so it soon stands nearly still. */
static PetscErrorCode RecordBlock(Sampler *sampler) {
  Clockwork *clock = &sampler->clock;
  double log_growth = 0, rise = 0;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&sampler->blocks,
                                (clock->blocks + 1) * SAMPLE_POPULATIONS * sizeof(Block)));
  Block *blocks = (Block *)sampler->blocks.data + clock->blocks++ * SAMPLE_POPULATIONS;
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) {
    blocks[i] = (Block){.s = clock->s, .log_growth = clock->log_growth[i]};
    PetscCall(PopulationAverage(&sampler->populations[i], sampler->medium.comm, &blocks[i].mean));
    log_growth += blocks[i].log_growth;
    rise += blocks[i].mean.window[WINDOWS - 1][AT_RISE] / WINDOWS;
  }
  const double memory = fmin((double)clock->blocks + 1, 3 * sqrt((double)clock->blocks));
  clock->s += log_growth / (sampler->medium.tiling->shape.area * rise * memory);
  PetscFunctionReturn(0);
}

static double BaseWidth(const TilingShape *shape) {
  return shape->dimension == 2 ? shape->area : sqrt(shape->area);
}

static PetscErrorCode WarmUp(Sampler *sampler, double log_growth) {
  const double area = sampler->medium.tiling->shape.area;
  Clockwork *clock = &sampler->clock;
  double moments[MOMENTS];

  PetscFunctionBeginUser;
  PetscCall(AverageStep(sampler, moments));
  clock->s +=
      (clock->block_steps ? later_rate : first_rate) * log_growth / (area * moments[AT_RISE]);
  PetscCheck(isfinite(clock->s), sampler->medium.comm, PETSC_ERR_NOT_CONVERGED,
             "The field or the cell energies are too strong to sample. Use smaller values.");
  if (clock->steps == FIRST_STEPS)
    clock->block_steps =
        llround(fmax(block_height * BaseWidth(&sampler->medium.tiling->shape) / moments[AT_RISE],
                     LEAST_BLOCK_STEPS));
  if (sampler->medium.importance->learning)
    PetscCall(ImportanceLearn(sampler->medium.importance, sampler->medium.comm, area,
                              sampler->request->walkers / SAMPLE_POPULATIONS));
  PetscFunctionReturn(0);
}

static PetscErrorCode TakeStep(Sampler *sampler) {
  Clockwork *clock = &sampler->clock;
  const bool warming = clock->steps < StepsBefore(clock, LEARNING_BLOCKS);
  double log_growth, mean_log_growth = 0;

  PetscFunctionBeginUser;
  sampler->medium.s = clock->s;
  sampler->medium.importance->learning =
      warming && clock->block_steps && sampler->request->importance;
  sampler->medium.step = ++clock->steps;
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) {
    PetscCall(PopulationExpand(&sampler->populations[i], &sampler->medium));
    PetscCall(PopulationSelect(&sampler->populations[i], &sampler->medium, &log_growth));
    PetscCheck(isfinite(log_growth), sampler->medium.comm, PETSC_ERR_NOT_CONVERGED,
               "A population died out at step %" PRId64 ": all its surfaces were dead ends. Use "
               "more -walkers, or a weaker field.",
               clock->steps);
    clock->log_growth[i] += log_growth;
    mean_log_growth += log_growth / SAMPLE_POPULATIONS;
  }
  const bool ends_block =
      clock->steps > FIRST_STEPS && (clock->steps - FIRST_STEPS) % clock->block_steps == 0;
  if (ends_block && clock->steps >= StepsBefore(clock, LEARNING_BLOCKS + WINDOWS))
    PetscCall(RecordBlock(sampler));
  for (int i = 0; i < SAMPLE_POPULATIONS && ends_block; i++) {
    PopulationShiftWindows(&sampler->populations[i]);
    clock->log_growth[i] = 0;
  }
  if (warming) PetscCall(WarmUp(sampler, mean_log_growth));
  PetscFunctionReturn(0);
}

/* Looks only at block counts a few percent apart, which keeps the analysis cheap. */
static bool IsTimeToLook(const Clockwork *clock) {
  const int64_t stride = (int64_t)1 << (int)fmax(log2((double)clock->blocks + 1) - 4, 0);
  return clock->blocks > 0 && clock->blocks % stride == 0 &&
         (clock->steps - FIRST_STEPS) % clock->block_steps == 0;
}

/* An early error may be small by chance. A floor above the target never falls. */
static bool IsDone(const Sampler *sampler) {
  const Estimate *estimate = &sampler->estimate;
  const double wanted = sampler->request->target_error * fabs(estimate->value.entropy_per_volume);
  if (sampler->request->target_error == 0 || estimate->blocks < 2 * LEAST_BLOCKS) return false;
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
  if (!resumed) PetscCall(Seed(sampler));
  for (;;) {
    if (IsTimeToLook(&sampler->clock)) PetscCall(UpdateEstimate(sampler));
    if (IsDone(sampler)) break;
    PetscCall(TakeStep(sampler));
    if (ProgressDue()) {
      stage.describe(sampler, text);
      PetscCall(ProgressPrint(sampler->medium.comm, "sampling  %s", text));
    }
    if (!checkpoints) continue;
    const int64_t saved = CheckpointsWritten(checkpoints).count;
    const double bytes = (double)(sampler->populations[0].record_bytes * SAMPLE_POPULATIONS);
    const PetscErrorCode outcome =
        CheckpointsPoll(checkpoints, &stage, (CheckpointNeeds){bytes, 0});
    if (listener && CheckpointsWritten(checkpoints).count > saved) {
      const Estimate looked_at = sampler->estimate;
      PetscCall(UpdateEstimate(sampler));
      PetscCall(listener(context, &sampler->estimate));
      if (!outcome) sampler->estimate = looked_at;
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
  Sampler sampler = {request, .medium = {.comm = comm, .tiling = tiling, .field = request->field}};

  PetscFunctionBeginUser;
  sampler.medium.seed = request->seed;
  sampler.medium.unit_weight = SAMPLE_POPULATIONS / (mean_weight * (double)request->walkers);
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) sampler.populations[i].number = i;
  PetscCallMPI(MPI_Comm_rank(comm, &sampler.medium.rank));
  PetscCallMPI(MPI_Comm_size(comm, &sampler.medium.ranks));
  PetscCall(PetscNew(&sampler.medium.importance));
  PetscCall(ExchangeCreate(comm, &sampler.medium.exchange));
  const PetscErrorCode outcome = Run(&sampler, checkpoints, listener, context);
  *estimate = sampler.estimate;
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) PopulationFree(&sampler.populations[i]);
  MappedBufferFree(&sampler.blocks);
  MappedBufferFree(&sampler.medium.branches);
  PetscCall(PetscFree(sampler.medium.importance));
  PetscCall(ExchangeDestroy(&sampler.medium.exchange));
  PetscCall(outcome);
  PetscFunctionReturn(0);
}
