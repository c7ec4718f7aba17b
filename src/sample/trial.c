/* Runs one trial: a population of the sampler, with no importance function, on this rank alone.
 *
 * Its first steps find s and a step's height, the next block lets it settle in a component, and
 * the later ones are measured. Each round has twice the walkers and twice the blocks of the last.
 */
#include "trial.h"

#include "phason/graph/tiling_call.h"

enum { FIRST_STEPS = 30, LEAST_BLOCK_STEPS = 16, MOST_BLOCK_STEPS = 1000, FIRST_BLOCKS = 4 };
enum { LEAST_WALKERS = 16, MOST_WALKERS = 256, ATTEMPTS = 6, ENDS_KEPT = 16 };

/* The share of a Newton step that s takes after each of the first steps, and in the next block. */
static const double first_rate = 0.3, later_rate = 0.03;

static int ImageCount(unsigned broken) { return 1 << __builtin_popcount(broken); }

static int SeedCount(const TilingShape *shape, unsigned broken) {
  return PetscMin(shape->seeds, MAX_TRIALS / ImageCount(broken));
}

int TrialCount(const TilingShape *shape, const Field *field) {
  const unsigned broken = FieldBrokenMirrors(shape, field);
  return SeedCount(shape, broken) * ImageCount(broken);
}

PetscErrorCode TrialCreate(Tiling *tiling, const Field *field, TrialRecords *records,
                           Trial *trial) {
  PetscFunctionBeginUser;
  *trial = (Trial){.broken = FieldBrokenMirrors(&tiling->shape, field),
                   .request.field = *field,
                   .sampler = {.comm = PETSC_COMM_SELF,
                               .ranks = 1,
                               .tiling = tiling,
                               .request = &trial->request},
                   .records = records};
  trial->sampler.populations[0].moments = MOMENT_RISE + 1;
  PetscCall(PetscNew(&trial->sampler.importance));
  PetscCall(ExchangeCreate(PETSC_COMM_SELF, &trial->sampler.exchange));
  PetscFunctionReturn(0);
}

PetscErrorCode TrialDestroy(Trial *trial) {
  PetscFunctionBeginUser;
  PopulationFree(&trial->sampler.populations[0]);
  MappedBufferFree(&trial->sampler.branches);
  PetscCall(PetscFree(trial->sampler.importance));
  PetscCall(ExchangeDestroy(&trial->sampler.exchange));
  PetscFunctionReturn(0);
}

static double UnitWeight(const TilingShape *shape, int doublings) {
  const int64_t walkers =
      PetscClipInterval(SampleDefaultWalkers(shape) / 64, LEAST_WALKERS, MOST_WALKERS);
  return 1 / (double)(walkers << doublings);
}

/* Puts one walker on the first surface. An attempt after one that died out takes its first steps
 * with twice the walkers. */
static PetscErrorCode Attempt(Trial *trial) {
  Sampler *sampler = &trial->sampler;
  Population *population = &sampler->populations[0];
  const TilingShape *shape = &sampler->tiling->shape;
  const int seeds = SeedCount(shape, trial->broken);
  const size_t head_bytes = WalkerHeadBytes(population->moments);
  const Successor *first = NULL;
  void *room;

  PetscFunctionBeginUser;
  trial->records->visit_count = trial->first_visit;
  trial->result = (TrialResult){.expansions = trial->result.expansions};
  TILING_CALL(sampler->tiling, TilingFirst(sampler->tiling, trial->index % seeds, &first));
  if (!first || trial->attempt == ATTEMPTS) {
    trial->result.outcome = first ? TRIAL_LOST : TRIAL_EMPTY;
    if (first)
      PetscCall(SurfaceListAdd(&trial->records->ends, first->fingerprint, trial->index,
                               first->surface, first->surface_bytes));
    PetscFunctionReturn(0);
  }
  trial->request.seed =
      ((int64_t)trial->round * ATTEMPTS + trial->attempt) * MAX_TRIALS + trial->index;
  sampler->unit_weight = UnitWeight(shape, trial->round + trial->attempt);
  sampler->state = (SamplerState){0};
  population->record_bytes = 0;
  PetscCall(PopulationAppend(population, head_bytes + first->surface_bytes, &room));
  Walker *walker = memset(room, 0, head_bytes);
  walker->fingerprint = first->fingerprint;
  walker->weight = 1;
  walker->surface_bytes = first->surface_bytes;
  /* This counts through the subsets of the broken mirrors. */
  for (int image = 0; image < trial->index / seeds; image++)
    walker->frame = (walker->frame - trial->broken) & trial->broken;
  memcpy(walker->moments + population->moments, first->surface, first->surface_bytes);
  PetscCall(PopulationListRecords(population));
  PetscFunctionReturn(0);
}

PetscErrorCode TrialBegin(Trial *trial, int round, int index) {
  trial->round = round;
  trial->index = index;
  trial->attempt = 0;
  trial->result.expansions = 0;
  trial->first_visit = trial->records->visit_count;
  return Attempt(trial);
}

/* Later rounds keep a smaller share of the surfaces, and all trials keep the same ones. */
static PetscErrorCode RecordVisits(const Trial *trial) {
  const Population *population = &trial->sampler.populations[0];
  TrialRecords *records = trial->records;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&records->visits,
                                (records->visit_count + population->count) * sizeof(Visit)));
  for (int64_t i = 0; i < population->count; i++) {
    const Walker *walker = PopulationWalkers(population)[i];
    if (walker->fingerprint.low % (1U << trial->round) == 0)
      ((Visit *)records->visits.data)[records->visit_count++] =
          (Visit){walker->fingerprint.high, trial->index, (unsigned)walker->frame & trial->broken};
  }
  PetscFunctionReturn(0);
}

/* The walkers' mean rise since it was last reset. */
static double MeanRise(const Population *population, bool reset) {
  double rise = 0, weight = 0;
  for (int64_t i = 0; i < population->count; i++) {
    Walker *walker = PopulationWalkers(population)[i];
    rise += walker->weight * walker->moments[MOMENT_RISE][0];
    weight += walker->weight;
    if (reset) memset(walker->moments, 0, population->moments * sizeof *walker->moments);
  }
  return rise / weight;
}

static PetscErrorCode EndBlock(Trial *trial, bool measured) {
  SamplerState *state = &trial->sampler.state;
  const Population *population = &trial->sampler.populations[0];
  const double v = trial->sampler.tiling->shape.area * MeanRise(population, true);
  const double x = state->s * v + state->log_growth[0];
  TrialResult *sums = &trial->result;

  PetscFunctionBeginUser;
  state->log_growth[0] = 0;
  if (!measured) PetscFunctionReturn(0);
  sums->blocks++;
  sums->x += x;
  sums->v += v;
  sums->xx += x * x;
  sums->xv += x * v;
  sums->vv += v * v;
  state->s = sums->x / sums->v;
  if (sums->blocks < FIRST_BLOCKS << trial->round || !isfinite(state->s + sums->xx))
    PetscFunctionReturn(0);
  sums->outcome = TRIAL_SETTLED;
  for (int64_t i = 0; i < PetscMin(population->count, ENDS_KEPT); i++) {
    const Walker *walker = PopulationWalkers(population)[i];
    PetscCall(SurfaceListAdd(&trial->records->ends, walker->fingerprint, trial->index,
                             (const uint8_t *)(walker->moments + population->moments),
                             walker->surface_bytes));
  }
  PetscFunctionReturn(0);
}

/* Tunes s. A block is as high as the tower is wide. */
static void WarmUp(Sampler *sampler, double log_growth) {
  const TilingShape *shape = &sampler->tiling->shape;
  const double width = shape->dimension == 2 ? shape->area : sqrt(shape->area);
  SamplerState *state = &sampler->state;
  const double rise = MeanRise(&sampler->populations[0], false) / (double)state->steps;
  if (rise > 0)
    state->s += (state->block_steps ? later_rate : first_rate) * log_growth / (shape->area * rise);
  if (state->steps == FIRST_STEPS)
    state->block_steps = llround(fmax(fmin(width / rise, MOST_BLOCK_STEPS), LEAST_BLOCK_STEPS));
}

PetscErrorCode TrialStep(Trial *trial) {
  Sampler *sampler = &trial->sampler;
  SamplerState *state = &sampler->state;
  Population *population = &sampler->populations[0];
  double log_growth = 0;

  PetscFunctionBeginUser;
  state->steps++;
  trial->result.expansions += (double)population->count;
  PetscCall(PopulationExpand(population, sampler));
  PetscCall(PopulationSelect(population, sampler, &log_growth));
  if (!isfinite(log_growth + state->s) || !population->count) {
    trial->attempt++;
    PetscCall(Attempt(trial));
    PetscFunctionReturn(0);
  }
  state->log_growth[0] += log_growth;
  const int64_t steps = state->steps - FIRST_STEPS;
  if (steps == 0) sampler->unit_weight = UnitWeight(&sampler->tiling->shape, trial->round);
  const bool measured = steps > state->block_steps;
  if (measured)
    PetscCall(RecordVisits(trial));
  else
    WarmUp(sampler, log_growth);
  if (steps > 0 && steps % state->block_steps == 0) PetscCall(EndBlock(trial, measured));
  PetscFunctionReturn(0);
}
