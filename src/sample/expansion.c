/* Replaces each walker by some of its successors, and sends those to the ranks that own them.
 *
 * A walker leaves as many as its family's weight is worth, and most often one, who takes all of
 * that weight. Siblings have similar futures, so this adds far less noise than choosing among all
 * successors at once, and lineages last longer. */
#include "population.h"

enum { BRANCH_BITS = 16 };

/* A walker as it is being expanded. */
typedef struct {
  const Walker *walker;
  SurfaceFeatures features;
  double log_importance;
} Parent;

typedef struct {
  Step step;
  double log_factor, share; /* the share is of its family's weight */
} Branch;

static PetscErrorCode CheckTiling(const Tiling *tiling, TilingStatus status) {
  PetscFunctionBeginHot;
  PetscCheck(status == TILING_OK, PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", tiling->message);
  PetscFunctionReturn(0);
}

static PetscErrorCode Receive(void *context, ExchangeBatch *batch) {
  Population *population = context;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&population->records, population->record_bytes + batch->bytes));
  memcpy((char *)population->records.data + population->record_bytes, batch->records, batch->bytes);
  population->record_bytes += batch->bytes;
  PetscFunctionReturn(0);
}

static PetscErrorCode Post(const Medium *medium, const Successor *successor, Walker **walker) {
  const size_t bytes = ExchangePadded(sizeof(Walker) + successor->surface_bytes);
  void *record;

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(medium->exchange, FingerprintOwner(successor->fingerprint, medium->ranks),
                         bytes, &record));
  *walker = memset(record, 0, bytes);
  (*walker)->fingerprint = successor->fingerprint;
  (*walker)->bytes = successor->surface_bytes;
  memcpy((*walker)->surface, successor->surface, successor->surface_bytes);
  PetscFunctionReturn(0);
}

/* Measures the step in the tower's frame, from centre to centre and by the volume of its tiles.
 * Around a cycle that changes nothing, but one node's jumps would make the weights swing. */
static Step SmoothStep(const Medium *medium, const Parent *parent, const Successor *successor,
                       const SurfaceFeatures *features) {
  const TilingShape *shape = &medium->tiling->shape;
  Step step;
  TilingReadStep(medium->tiling, successor->step, &step);
  step.rise = 0;
  for (int kind = 0; kind < shape->kinds; kind++)
    step.rise += step.tiles[kind] * shape->kind_volume[kind] / shape->area;
  for (int i = 0; i < shape->axes; i++) {
    const double centre = step.mirror >> i & 1 ? -features->centre[i] : features->centre[i];
    const double shift = step.shift[i] + centre - parent->features.centre[i];
    step.shift[i] = parent->walker->frame >> i & 1 ? -shift : shift;
  }
  return step;
}

static double StepLogWeight(const Medium *medium, const Step *step) {
  const TilingShape *shape = &medium->tiling->shape;
  double cost = medium->s * shape->area * step->rise;
  for (int i = 0; i < shape->axes; i++) cost += shape->area * medium->field.mu[i] * step->shift[i];
  for (int kind = 0; kind < shape->kinds; kind++)
    cost += medium->field.tile_energy[kind] * step->tiles[kind];
  return -cost;
}

/* Gives the logarithm of the factor by which the family outweighs the parent. */
static PetscErrorCode WeighBranches(const Medium *medium, const Parent *parent,
                                    const Successor *successors, int count, Branch *branches,
                                    double *log_growth) {
  double greatest = -INFINITY, sum = 0;
  SurfaceFeatures features;

  PetscFunctionBeginHot;
  for (int i = 0; i < count; i++) {
    PetscCall(CheckTiling(medium->tiling, TilingFeatures(medium->tiling, successors[i].surface,
                                                         successors[i].surface_bytes, &features)));
    branches[i].step = SmoothStep(medium, parent, &successors[i], &features);
    branches[i].log_factor = StepLogWeight(medium, &branches[i].step) +
                             ImportanceLog(medium->importance, &features) - parent->log_importance;
    greatest = fmax(greatest, branches[i].log_factor);
  }
  for (int i = 0; i < count; i++) sum += branches[i].share = exp(branches[i].log_factor - greatest);
  for (int i = 0; i < count; i++) branches[i].share /= sum;
  *log_growth = greatest + log(sum);
  PetscFunctionReturn(0);
}

/* Hands the shares to the branches that a comb with `teeth` teeth hits. */
static void Thin(Branch *branches, int count, double teeth, double offset) {
  for (int i = 0; i < count; i++) {
    const double end = offset + branches[i].share * teeth, hits = floor(end);
    branches[i].share = hits / teeth;
    offset = end - hits;
  }
}

static PetscErrorCode ExpandWalker(Medium *medium, int population, const Walker *walker,
                                   int64_t place) {
  Tiling *tiling = medium->tiling;
  Parent parent = {.walker = walker};
  const Successor *successors;
  double log_growth = 0;
  int count;

  PetscFunctionBeginHot;
  PetscCall(CheckTiling(tiling,
                        TilingFeatures(tiling, walker->surface, walker->bytes, &parent.features)));
  parent.log_importance = ImportanceLog(medium->importance, &parent.features);
  PetscCall(CheckTiling(tiling,
                        TilingExpand(tiling, walker->surface, walker->bytes, &successors, &count)));
  PetscCall(MappedBufferReserve(&medium->branches, count * sizeof(Branch)));
  Branch *branches = medium->branches.data;
  PetscCall(WeighBranches(medium, &parent, successors, count, branches, &log_growth));
  if (medium->importance->learning)
    ImportanceObserve(medium->importance, &parent.features, walker->weight, exp(log_growth));
  const double worth = fmax(round(walker->weight * exp(log_growth) / medium->unit_weight), 1);
  if (worth < count)
    Thin(branches, count, worth, RandomFraction(medium, FOR_THINNING, population, place));
  for (int i = 0; i < count; i++) {
    Walker *child = NULL;
    if (!(branches[i].share > 0)) continue;
    PetscCall(Post(medium, &successors[i], &child));
    child->frame = walker->frame ^ branches[i].step.mirror;
    child->birth = (uint64_t)place << BRANCH_BITS | i;
    child->weight = log(walker->weight * branches[i].share) + log_growth;
    child->past = walker->past;
    PastAddStep(&child->past, &branches[i].step);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode PopulationExpand(Population *population, Medium *medium) {
  const MappedBuffer parents = population->records;
  int64_t next = 0, end = 0;

  PetscFunctionBeginUser;
  population->records = population->spare_records;
  population->spare_records = parents;
  population->record_bytes = 0;
  PetscCallMPI(MPI_Scan(&population->count, &end, 1, MPI_INT64_T, MPI_SUM, medium->comm));
  for (int more = 1; more;) {
    for (; next < population->count && !ExchangeIsFull(medium->exchange); next++)
      PetscCall(ExpandWalker(medium, population->number, PopulationWalkers(population)[next],
                             end - population->count + next));
    PetscCall(ExchangeDeliver(medium->exchange, Receive, population));
    more = next < population->count;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &more, 1, MPI_INT, MPI_LOR, medium->comm));
  }
  PetscCall(PopulationListRecords(population));
  PetscFunctionReturn(0);
}

PetscErrorCode PopulationSeed(Population *population, const Medium *medium) {
  PetscFunctionBeginUser;
  for (int i = medium->rank; i < SEEDS_EACH; i += medium->ranks) {
    const int seed = (int)(RandomFraction(medium, FOR_SEEDS, population->number, i) * INT_MAX);
    const Successor *found;
    Walker *walker = NULL;
    PetscCall(CheckTiling(medium->tiling, TilingFirst(medium->tiling, seed, &found)));
    if (!found) continue;
    PetscCall(Post(medium, found, &walker));
    walker->birth = i;
  }
  PetscCall(ExchangeDeliver(medium->exchange, Receive, population));
  PetscCall(PopulationListRecords(population));
  PetscFunctionReturn(0);
}
