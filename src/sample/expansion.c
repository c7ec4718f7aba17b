/* Applies the transfer matrix: replaces each walker by some of its successors, and sends those to
 * the ranks that own them. An edge multiplies a weight by w psi(to) / psi(from), where w is the
 * model's weight and psi the importance function.
 *
 * A walker keeps as many successors as their total weight makes unit weights, and most often one,
 * which takes all of that weight. Siblings have similar futures, so this adds far less noise than
 * choosing among the successors of all walkers at once. */
#include "phason/base/progress.h"
#include "phason/graph/tiling_call.h"
#include "sampler.h"

enum { BRANCH_BITS = 16 };

typedef struct {
  Sampler *sampler;
  Population *population;
  Couplings couplings;
  int64_t first_place; /* of this rank's walkers, among those of all ranks */
} Expansion;

/* The edge to one successor. */
typedef struct {
  double observables[OBSERVABLES]; /* in the tower's frame */
  unsigned mirror;
  double log_factor, probability; /* the second is its part of all the successors' weight */
} Branch;

static PetscErrorCode Receive(void *context, ExchangeBatch *batch) {
  const Expansion *expansion = context;
  void *room;

  PetscFunctionBeginUser;
  PetscCall(PopulationAppend(expansion->population, batch->bytes, &room));
  memcpy(room, batch->records, batch->bytes);
  PetscFunctionReturn(0);
}

/* Posts a walker on this surface, for the caller to fill in. Its other members are 0. */
static PetscErrorCode Post(const Expansion *expansion, const Successor *successor,
                           Walker **walker) {
  const Sampler *sampler = expansion->sampler;
  const int moments = expansion->population->moments;
  const size_t bytes = ExchangePadded(WalkerHeadBytes(moments) + successor->surface_bytes);
  const int owner = FingerprintOwner(successor->fingerprint, sampler->ranks);
  void *record;

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(sampler->exchange, owner, bytes, &record));
  *walker = memset(record, 0, bytes);
  (*walker)->fingerprint = successor->fingerprint;
  (*walker)->surface_bytes = successor->surface_bytes;
  memcpy((*walker)->moments + moments, successor->surface, successor->surface_bytes);
  PetscFunctionReturn(0);
}

/* Fills in the branches, and gives the logarithm of the sum of their factors.
 *
 * R is taken as the tiles' volume over the area, and H from one surface's centre to the next one's.
 * Around a cycle that changes nothing, but the jumps of one node would make the weights swing. */
static PetscErrorCode WeighBranches(const Expansion *expansion, unsigned frame,
                                    const SurfaceFeatures *from, const Successor *successors,
                                    int count, Branch *branches, double *log_growth) {
  Tiling *tiling = expansion->sampler->tiling;
  const TilingShape *shape = &tiling->shape;
  const Importance *importance = expansion->sampler->importance;
  const double log_importance = ImportanceLog(importance, from);
  SurfaceFeatures to;
  Step step;

  PetscFunctionBeginHot;
  for (int i = 0; i < count; i++) {
    const Successor *successor = &successors[i];
    TILING_CALL(tiling, TilingFeatures(tiling, successor->surface, successor->surface_bytes, &to));
    TilingReadStep(tiling, successor->step, &step);
    step.rise = 0;
    for (int kind = 0; kind < shape->kinds; kind++)
      step.rise += step.tiles[kind] * shape->kind_volume[kind] / shape->area;
    for (int j = 0; j < shape->axes; j++)
      step.shift[j] = step.shift[j] + MirrorSign(step.mirror, j) * to.centre[j] - from->centre[j];
    ObservablesOfStep(&step, frame, branches[i].observables);
    branches[i].mirror = step.mirror;
    branches[i].log_factor = LogWeight(&expansion->couplings, branches[i].observables) +
                             ImportanceLog(importance, &to) - log_importance;
    branches[i].probability = branches[i].log_factor;
  }
  *log_growth =
      NormaliseLogWeights(count, sizeof *branches / sizeof(double), &branches->probability);
  PetscFunctionReturn(0);
}

/* Adds a step with the rise r and the shift h to every window:
 *
 *     R^2 += r (2 R + r),    H^2 += h (2 H + h),    H R += h (R + r) + r H */
static void AddStep(int count, const double (*restrict from)[WINDOWS], const double *observables,
                    double (*restrict to)[WINDOWS]) {
  const double r = observables[OBSERVABLE_RISE], *rise = from[MOMENT_RISE];
  for (int k = 0; k < WINDOWS; k++)
    to[MOMENT_RISE_SQUARED][k] = from[MOMENT_RISE_SQUARED][k] + r * (2 * rise[k] + r);
  for (int i = 0; i < TILING_MAX_AXES; i++) {
    const double h = observables[OBSERVABLE_SHIFT + i], *shift = from[MOMENT_SHIFT + i];
    const int square = MOMENT_SHIFT_SQUARED + i, product = MOMENT_SHIFT_RISE + i;
    for (int k = 0; k < WINDOWS; k++) {
      to[square][k] = from[square][k] + h * (2 * shift[k] + h);
      to[product][k] = from[product][k] + (h * (rise[k] + r) + r * shift[k]);
    }
  }
  for (int m = MOMENT_SUMS; m < count; m++)
    for (int k = 0; k < WINDOWS; k++) to[m][k] = from[m][k] + observables[m - MOMENT_SUMS];
}

static PetscErrorCode ExpandWalker(void *context, int64_t index) {
  const Expansion *expansion = context;
  const Population *population = expansion->population;
  const Walker *walker = PopulationWalkers(population)[index];
  const uint8_t *surface = (const uint8_t *)(walker->moments + population->moments);
  const int64_t place = expansion->first_place + index;
  Sampler *sampler = expansion->sampler;
  Tiling *tiling = sampler->tiling;
  const Successor *successors;
  SurfaceFeatures features;
  double log_growth = 0;
  int count;

  PetscFunctionBeginHot;
  TILING_CALL(tiling, TilingFeatures(tiling, surface, walker->surface_bytes, &features));
  TILING_CALL(tiling, TilingExpand(tiling, surface, walker->surface_bytes, &successors, &count));
  PetscCall(MappedBufferReserve(&sampler->branches, count * sizeof(Branch)));
  Branch *branches = sampler->branches.data;
  PetscCall(WeighBranches(expansion, (unsigned)walker->frame, &features, successors, count,
                          branches, &log_growth));
  if (sampler->importance->learning)
    ImportanceObserve(sampler->importance, &features, walker->weight, exp(log_growth));

  /* Systematic resampling: each of n evenly spaced points gives the branch under it the probability
   * 1/n.
   */
  const double n = fmax(round(walker->weight * exp(log_growth) / sampler->unit_weight), 1);
  if (n < count) {
    double offset = SamplerRandom(sampler, FOR_BRANCHING, population->number, place);
    for (int i = 0; i < count; i++) {
      const double end = offset + branches[i].probability * n, points = floor(end);
      branches[i].probability = points / n;
      offset = end - points;
    }
  }
  for (int i = 0; i < count; i++) {
    Walker *child = NULL;
    if (!(branches[i].probability > 0)) continue;
    PetscCall(Post(expansion, &successors[i], &child));
    child->frame = walker->frame ^ branches[i].mirror;
    child->birth = (uint64_t)place << BRANCH_BITS | i;
    child->weight = log(walker->weight * branches[i].probability) + log_growth;
    AddStep(population->moments, walker->moments, branches[i].observables, child->moments);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode PopulationExpand(Population *population, Sampler *sampler) {
  Expansion expansion = {
      sampler, population,
      CouplingsCreate(&sampler->tiling->shape, &sampler->request->field, sampler->state.s, 0), 0};
  const MappedBuffer parents = population->records;

  PetscFunctionBeginUser;
  population->records = population->spare_records;
  population->spare_records = parents;
  population->record_bytes = 0;
  PetscCallMPI(
      MPI_Scan(&population->count, &expansion.first_place, 1, MPI_INT64_T, MPI_SUM, sampler->comm));
  expansion.first_place -= population->count;
  PetscCall(ExchangeRun(sampler->exchange, &(ExchangeLoop){.context = &expansion,
                                                           .receive = Receive,
                                                           .items = population->count,
                                                           .post_item = ExpandWalker}));
  PetscCall(PopulationListRecords(population));
  PetscFunctionReturn(0);
}

PetscErrorCode PopulationSeed(Population *population, Sampler *sampler, Checkpoints *checkpoints) {
  Expansion expansion = {.sampler = sampler, .population = population};
  int has_found = population->number > 0;

  PetscFunctionBeginUser;
  for (int i = sampler->rank; i - sampler->rank < SEEDS_EACH; i += sampler->ranks) {
    const int seed = (int)(SamplerRandom(sampler, FOR_SEEDS, population->number, i) * INT_MAX);
    const Successor *found = NULL;
    Walker *walker = NULL;
    if (i < SEEDS_EACH) TILING_CALL(sampler->tiling, TilingFirst(sampler->tiling, seed, &found));
    if (found) {
      PetscCall(Post(&expansion, found, &walker));
      walker->birth = i;
      has_found = true;
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &has_found, 1, MPI_INT, MPI_LOR, sampler->comm));
    PetscCall(CheckpointsPollSeeding(checkpoints, has_found));
    if (ProgressDue())
      PetscCall(ProgressPrint(sampler->comm, "seeding  population %d  attempt %d of %d",
                              population->number + 1, i + 1, SEEDS_EACH));
  }
  PetscCall(
      ExchangeRun(sampler->exchange, &(ExchangeLoop){.context = &expansion, .receive = Receive}));
  PetscCall(PopulationListRecords(population));
  PetscFunctionReturn(0);
}
