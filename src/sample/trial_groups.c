/* Sorts the trials into components, and judges whether one of those is surely the best.
 *
 * Two settled trials that have been on the same surface are in the same component. Two that have
 * not may be so too, but then their estimates are close and neither is ruled out. */
#include "trial.h"

/* The best component must lead each other by this many errors of their difference. */
static const double least_lead = 3;

/* The same, for its exact free energy. That may miss its own estimate by `greatest_miss` errors. */
static const double least_exact_lead = 2, greatest_miss = 4;

/* The scatter between trials is trusted from this many on, and the best component needs as many. */
enum { ENOUGH_TRIALS = 4 };

/* The share of the trials that met no other estimates the chance that one more trial would find a
 * new component (Good and Turing). */
static const double most_alone = 0.1;

/* Rounding in the weights leaves about this much, relative to 1 or to the value. */
static const double resolution = 1e-8;

typedef struct {
  const TrialRecords *records;
  Exchange *exchange;
  int ranks;
  MappedBuffer received;
  size_t bytes;
} Gathering;

static PetscErrorCode PostVisit(void *context, int64_t index) {
  const Gathering *gathering = context;
  const Visit *visit = (const Visit *)gathering->records->visits.data + index;
  void *record;

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(gathering->exchange, (int)ScaleToRange(visit->key, gathering->ranks),
                         sizeof *visit, &record));
  memcpy(record, visit, sizeof *visit);
  PetscFunctionReturn(0);
}

static PetscErrorCode Receive(void *context, ExchangeBatch *batch) {
  Gathering *gathering = context;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&gathering->received, gathering->bytes + batch->bytes));
  memcpy((char *)gathering->received.data + gathering->bytes, batch->records, batch->bytes);
  gathering->bytes += batch->bytes;
  PetscFunctionReturn(0);
}

static int CompareVisits(const void *left, const void *right) {
  const Visit *a = left, *b = right;
  if (a->key != b->key) return a->key > b->key ? 1 : -1;
  return (a->frame > b->frame) - (a->frame < b->frame);
}

enum { SAME_SURFACE = 1, SAME_FRAME = 2 };

/* Labels the connected parts of the graph whose edges are the links with this bit. */
static void Label(const uint8_t *links, int trials, unsigned bit, int *label) {
  for (int i = 0; i < trials; i++) label[i] = i;
  for (int k = 0; k < trials * trials; k++) {
    const int a = label[k / trials], b = label[k % trials];
    if (!(links[k] & bit) || a == b) continue;
    for (int i = 0; i < trials; i++)
      if (label[i] == PetscMax(a, b)) label[i] = PetscMin(a, b);
  }
}

PetscErrorCode TrialsGroup(MPI_Comm comm, const TrialRecords *records, int trials,
                           TrialGroups *groups) {
  Gathering gathering = {.records = records};
  uint8_t *links;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &gathering.ranks));
  PetscCall(ExchangeCreate(comm, &gathering.exchange));
  PetscCall(ExchangeRun(gathering.exchange, &(ExchangeLoop){.context = &gathering,
                                                            .receive = Receive,
                                                            .items = records->visit_count,
                                                            .post_item = PostVisit}));
  PetscCall(ExchangeDestroy(&gathering.exchange));
  Visit *visits = gathering.received.data;
  int64_t counts[2] = {(int64_t)(gathering.bytes / sizeof *visits), 0};
  if (counts[0]) qsort(visits, counts[0], sizeof *visits, CompareVisits);
  PetscCall(PetscCalloc1(trials * trials, &links));
  for (int64_t i = 0; i < counts[0]; i++) {
    if (i == 0 || visits[i].key != visits[i - 1].key)
      counts[1]++;
    else
      links[visits[i].trial * trials + visits[i - 1].trial] |=
          SAME_SURFACE | (visits[i].frame == visits[i - 1].frame ? SAME_FRAME : 0);
  }
  MappedBufferFree(&gathering.received);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, links, trials * trials, MPI_UINT8_T, MPI_BOR, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, 2, MPI_INT64_T, MPI_SUM, comm));
  groups->visits = counts[0];
  groups->surfaces = counts[1];
  Label(links, trials, SAME_SURFACE, groups->component);
  Label(links, trials, SAME_FRAME, groups->image);
  PetscCall(PetscFree(links));
  PetscFunctionReturn(0);
}

/* The growth Z of a population is unbiased, so ln Z is too low by half its variance. With D that
 * variance for a unit of volume, -f = sum x / sum v + D / 2, and the noise is sqrt(D / sum v). Half
 * of the correction counts as error. So does half a unit of ln Z for each trial, from where its
 * walkers begin and end, which does not average out where all trials go through the same cycle. */
static ComponentEstimate EstimateImage(const TrialResult *results, int trials, const int *image,
                                       int label) {
  double x = 0, v = 0, blocks = 0, by_trial = 0, by_block = 0;
  int64_t count = 0;
  for (int i = label; i < trials; i++) {
    if (image[i] != label) continue;
    x += results[i].x;
    v += results[i].v;
    blocks += results[i].blocks;
    count++;
  }
  const double s = x / v;
  for (int i = label; i < trials; i++) {
    if (image[i] != label) continue;
    by_trial += pow(results[i].x - s * results[i].v, 2) / v;
    by_block += (results[i].xx - 2 * s * results[i].xv + s * s * results[i].vv) / v;
  }
  by_trial *= count > 1 ? (double)count / (double)(count - 1) : 0;
  by_block *= blocks / (blocks - 1);
  const double variance = count < ENOUGH_TRIALS ? fmax(by_trial, by_block) : by_trial;
  const double student = 1 + 1 / (double)count, ends = (double)count / (2 * v);
  const double error = hypot(student * sqrt(variance / v), hypot(variance / 4, ends)) +
                       resolution * fmax(fabs(s), 1);
  return (ComponentEstimate){-s - variance / 2, error, count};
}

static int ByFreeEnergy(const void *left, const void *right) {
  const ComponentEstimate *a = left, *b = right;
  if (a->free_energy_density != b->free_energy_density)
    return a->free_energy_density > b->free_energy_density ? 1 : -1;
  return (a->error > b->error) - (a->error < b->error);
}

/* A component has the free energy of its best image. */
static ComponentEstimate EstimateComponent(const TrialResult *results, int trials,
                                           const TrialGroups *groups, int label) {
  ComponentEstimate best = {INFINITY, INFINITY, 0};
  int64_t populations = 0;
  for (int i = label; i < trials; i++) {
    if (groups->component[i] != label || groups->image[i] != i) continue;
    const ComponentEstimate image = EstimateImage(results, trials, groups->image, i);
    populations += image.populations;
    if (ByFreeEnergy(&image, &best) < 0) best = image;
  }
  best.populations = populations;
  return best;
}

int TrialsJudge(const TrialResult *results, int trials, const TrialGroups *groups,
                ComponentChoice *choice) {
  ComponentEstimate *list = choice->components, best = {INFINITY, INFINITY, 0};
  int best_label = -1, settled = 0, alone = 0;
  choice->count = 0;
  for (int i = 0; i < trials; i++) {
    if (results[i].outcome != TRIAL_SETTLED || groups->component[i] != i) continue;
    const ComponentEstimate estimate = EstimateComponent(results, trials, groups, i);
    list[choice->count++] = estimate;
    settled += (int)estimate.populations;
    alone += estimate.populations == 1;
    if (ByFreeEnergy(&estimate, &best) >= 0) continue;
    best = estimate;
    best_label = i;
  }
  qsort(list, choice->count, sizeof *list, ByFreeEnergy);
  bool clear = best.populations >= ENOUGH_TRIALS && alone <= most_alone * settled;
  for (int i = 1; i < choice->count; i++)
    clear &= list[i].free_energy_density - best.free_energy_density >
             least_lead * hypot(list[i].error, best.error);
  choice->verdict = choice->count == 1 ? CHOICE_ONLY_ONE : clear ? CHOICE_BEST : CHOICE_UNDECIDED;
  return best_label;
}

/* A miss beyond the error shows that the errors are too small. That matters if the same miss in
 * another component would use up half of its distance. */
bool ChoiceIsConfirmed(const ComponentChoice *choice, double free_energy_density) {
  const ComponentEstimate *list = choice->components;
  const double miss = fabs(free_energy_density - list[0].free_energy_density);
  for (int i = 1; i < choice->count; i++) {
    const double lead = list[i].free_energy_density - free_energy_density;
    if (!(lead > least_exact_lead * list[i].error)) return false;
    if (miss > greatest_miss * list[0].error && miss > lead / 2) return false;
  }
  return true;
}
