/* Size-constrained label propagation on the column-net hypergraph.
 *
 * Column j's net is row j and the rows with an entry in that column. A product sends x_j to every
 * other rank that has a row in the net, so the aim is few ranks in each net. Rows start with random
 * labels. In each round every net tallies its rows' labels, and every row takes the label that is
 * commonest in its nets. A price on overloaded labels keeps the ranks even. A round costs about as
 * much as three products, and no rank holds more than its own share. */
#include "partition.h"

#include <petscmat.h>

#include "phason/base/exchange.h"
#include "phason/base/petsc_versions.h"
#include "phason/base/progress.h"
#include "phason/base/spread_array.h"

enum { ROUNDS = 12, PREFETCH_DISTANCE = 16 };

/* A row's vectors take about as much time and memory as this many entries. */
enum { ENTRIES_PER_ROW_COST = 2 };

/* A tally holds a net's three commonest labels, each with its count, in one word. */
enum { TALLY_SLOTS = 3, COUNT_BITS = 3, LABEL_BITS = 18, SLOT_BITS = COUNT_BITS + LABEL_BITS };
enum { MOST_COUNT = (1 << COUNT_BITS) - 1 };

/* In the unit of the score, where a net's first other row with a label is worth 1. Noise breaks
 * ties, and keeps rows from all moving at once. */
static const double inertia = 0.1, noise = 0.5, price_per_overload = 3;

typedef struct {
  uint32_t net, label; /* the net's place on its rank */
} Vote;

typedef struct {
  const Pattern *pattern;
  int rank, ranks, round;
  Exchange *exchange;
  int64_t *label;
  MappedBuffer tallies;  /* of this rank's nets */
  MappedBuffer seen;     /* the tally of the net of each of this rank's columns */
  double *price, *score; /* of each label */
  int64_t *load;
  int *scored; /* the labels that have a score */
} Labelling;

static int64_t RowCost(const Pattern *pattern, LocalIndex row) {
  return pattern->start[row + 1] - pattern->start[row] + ENTRIES_PER_ROW_COST;
}

static unsigned SlotCount(uint64_t tally, int slot) {
  return tally >> slot * SLOT_BITS & MOST_COUNT;
}

static int SlotLabel(uint64_t tally, int slot) {
  return (int)(tally >> (slot * SLOT_BITS + COUNT_BITS) & ((1 << LABEL_BITS) - 1));
}

/* A label that finds no room replaces one that has come only once. */
static uint64_t TallyAdd(uint64_t tally, int label) {
  int weakest = 0;
  for (int slot = 0; slot < TALLY_SLOTS; slot++) {
    const unsigned count = SlotCount(tally, slot);
    if (count && SlotLabel(tally, slot) == label)
      return tally + ((uint64_t)(count < MOST_COUNT) << slot * SLOT_BITS);
    if (count < SlotCount(tally, weakest)) weakest = slot;
  }
  if (SlotCount(tally, weakest) > 1) return tally;
  tally &= ~((((uint64_t)1 << SLOT_BITS) - 1) << weakest * SLOT_BITS);
  return tally | ((uint64_t)label << COUNT_BITS | 1) << weakest * SLOT_BITS;
}

static PetscErrorCode PostVotes(void *context, int64_t row) {
  const Labelling *self = context;
  const Pattern *pattern = self->pattern;
  void *record;

  PetscFunctionBeginHot;
  for (LocalIndex k = pattern->start[row]; k < pattern->start[row + 1]; k++) {
    const int owner = RankOfIndex(pattern->vertex_start, self->ranks, pattern->columns[k]);
    PetscCall(ExchangePost(self->exchange, owner, sizeof(Vote), &record));
    *(Vote *)record = (Vote){(uint32_t)(pattern->columns[k] - pattern->vertex_start[owner]),
                             (uint32_t)self->label[row]};
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode CountVotes(void *self, ExchangeBatch *batch) {
  uint64_t *tallies = ((const Labelling *)self)->tallies.data;
  const Vote *votes = batch->records;
  const size_t count = batch->bytes / sizeof *votes;
  for (size_t i = 0; i < count; i++) {
    if (i + PREFETCH_DISTANCE < count)
      __builtin_prefetch(&tallies[votes[i + PREFETCH_DISTANCE].net]);
    tallies[votes[i].net] = TallyAdd(tallies[votes[i].net], (int)votes[i].label);
  }
  return 0;
}

/* Evenly spread in [0, 1), and fixed by its arguments. */
static double Random(const Labelling *self, LocalIndex row, int label) {
  const uint64_t vertex = (uint64_t)(self->pattern->vertex_start[self->rank] + row);
  uint64_t bits =
      (vertex << 24 ^ (uint64_t)self->round << LABEL_BITS ^ (uint64_t)label) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ bits >> 32) * 0xd6e8feb86659fd93U;
  return (double)(int64_t)(bits >> 11) * 0x1p-53;
}

/* A net with c other rows of a label adds 2c / (c + 1) to its score. The first spares a value's
 * journey, and more make it likelier that the label stays in the net. */
static int ChooseLabel(const Labelling *self, LocalIndex row) {
  static const double worth[MOST_COUNT + 1] = {0,      1,       4. / 3,  6. / 4,
                                               8. / 5, 10. / 6, 12. / 7, 14. / 8};
  const uint64_t *seen = self->seen.data;
  const int own = (int)self->label[row];
  int count = 1, best = own;
  double best_score = -INFINITY;

  self->scored[0] = own;
  self->score[own] = inertia;
  for (LocalIndex k = self->pattern->start[row]; k < self->pattern->start[row + 1]; k++)
    for (int slot = 0; slot < TALLY_SLOTS && SlotCount(seen[k], slot); slot++) {
      const int label = SlotLabel(seen[k], slot);
      self->scored[count] = label;
      count += self->score[label] == 0;
      self->score[label] += worth[SlotCount(seen[k], slot) - (label == own)];
    }
  for (const int *label = self->scored; label < self->scored + count; label++) {
    const double score =
        self->score[*label] - self->price[*label] + noise * Random(self, row, *label);
    self->score[*label] = 0;
    best = score > best_score ? *label : best;
    best_score = PetscMax(score, best_score);
  }
  return best;
}

static PetscErrorCode UpdatePrices(const Labelling *self) {
  const Pattern *pattern = self->pattern;
  int64_t total = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(self->load, self->ranks));
  for (LocalIndex row = 0; row < pattern->rows; row++)
    self->load[self->label[row]] += RowCost(pattern, row);
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, self->load, self->ranks, MPI_INT64_T, MPI_SUM, pattern->comm));
  for (int label = 0; label < self->ranks; label++) total += self->load[label];
  for (int label = 0; label < self->ranks; label++)
    self->price[label] =
        self->price[label] / 2 +
        price_per_overload * ((double)self->load[label] * self->ranks / (double)total - 1);
  PetscFunctionReturn(0);
}

static PetscErrorCode RunRounds(Labelling *self) {
  const Pattern *pattern = self->pattern;
  const SpreadArray tallies = {pattern->comm, pattern->vertex_start, self->tallies.data,
                               pattern->checkpoints, "partitioning the matrix"};
  const ExchangeLoop votes = {
      .context = self, .receive = CountVotes, .items = pattern->rows, .post_item = PostVotes};

  PetscFunctionBeginUser;
  for (LocalIndex row = 0; row < pattern->rows; row++)
    self->label[row] = (int)(Random(self, row, 0) * self->ranks);
  for (self->round = 1; self->round <= ROUNDS; self->round++) {
    PetscCall(UpdatePrices(self));
    memset(self->tallies.data, 0, (size_t)pattern->rows * sizeof(uint64_t));
    PetscCall(ExchangeRunOnce(pattern->comm, &self->exchange, &votes));
    PetscCall(
        SpreadArrayGet(&tallies, pattern->start[pattern->rows], pattern->columns, self->seen.data));
    for (LocalIndex row = 0; row < pattern->rows; row++) self->label[row] = ChooseLabel(self, row);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode PropagateLabels(const Pattern *pattern, int64_t *part) {
  Labelling self = {.pattern = pattern};

  PetscFunctionBeginUser;
  self.label = part;
  PetscCallMPI(MPI_Comm_rank(pattern->comm, &self.rank));
  PetscCallMPI(MPI_Comm_size(pattern->comm, &self.ranks));
  PetscCheck(self.ranks <= 1 << LABEL_BITS, pattern->comm, PETSC_ERR_SUP,
             "The matrix cannot be partitioned for more than %d ranks. Give -mat_partitioning_type "
             "current.",
             1 << LABEL_BITS);
  PetscCall(MappedBufferReserve(&self.tallies, (size_t)pattern->rows * sizeof(uint64_t)));
  PetscCall(
      MappedBufferReserve(&self.seen, (size_t)pattern->start[pattern->rows] * sizeof(uint64_t)));
  PetscCall(PetscCalloc4(self.ranks, &self.price, self.ranks, &self.score, self.ranks, &self.load,
                         self.ranks + 1, &self.scored));
  const PetscErrorCode code = RunRounds(&self);
  PetscCall(PetscFree4(self.price, self.score, self.load, self.scored));
  MappedBufferFree(&self.tallies);
  MappedBufferFree(&self.seen);
  PetscCall(code);
  PetscFunctionReturn(0);
}

/* PETSc's partitioners take an undirected graph: the pattern and its transpose. */
static PetscErrorCode CreateAdjacency(const Pattern *pattern, Mat *adjacency) {
  const PetscInt rows = (PetscInt)pattern->rows, count = (PetscInt)pattern->start[rows];
  PetscInt *start, *columns;
  double *zeros;
  Mat transpose;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc3(rows + 1, &start, count, &columns, count, &zeros));
  for (PetscInt row = 0; row < rows; row++) {
    PetscInt length = (PetscInt)(pattern->start[row + 1] - pattern->start[row]);
    for (PetscInt k = 0; k < length; k++)
      columns[start[row] + k] = (PetscInt)pattern->columns[pattern->start[row] + k];
    PetscCall(PetscSortRemoveDupsInt(&length, &columns[start[row]]));
    start[row + 1] = start[row] + length;
  }
  PetscCall(MatCreateMPIAIJWithArrays(pattern->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE,
                                      start, columns, zeros, adjacency));
  PetscCall(PetscFree3(start, columns, zeros));
  PetscCall(MatTranspose(*adjacency, MAT_INITIAL_MATRIX, &transpose));
  PetscCall(MatAXPY(*adjacency, 1, transpose, DIFFERENT_NONZERO_PATTERN));
  PetscCall(MatDestroy(&transpose));
  PetscFunctionReturn(0);
}

static PetscErrorCode AskPetsc(const Pattern *pattern, int64_t *part) {
  MatPartitioning partitioning;
  const PetscInt *parts;
  PetscInt *costs; /* the partitioning frees them */
  Mat adjacency;
  IS chosen;
  int ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(pattern->comm, &ranks));
  PetscCall(PetscOptionsPushCreateViewerOff(PETSC_TRUE));
  PetscCall(CreateAdjacency(pattern, &adjacency));
  PetscCall(PetscOptionsPopCreateViewerOff());
  PetscCall(PetscMalloc1(pattern->rows + 1, &costs));
  for (LocalIndex row = 0; row < pattern->rows; row++) costs[row] = (PetscInt)RowCost(pattern, row);
  PetscCall(MatPartitioningCreate(pattern->comm, &partitioning));
  PetscCall(MatPartitioningSetAdjacency(partitioning, adjacency));
  PetscCall(MatPartitioningSetVertexWeights(partitioning, costs));
  PetscCall(MatPartitioningSetFromOptions(partitioning));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const PetscErrorCode code = MatPartitioningApply(partitioning, &chosen);
  PetscCall(PetscPopErrorHandler());
  PetscCheck(
      !code, pattern->comm, PETSC_ERR_USER_INPUT,
      "The -mat_partitioning_type failed within PETSc. Its package may have been built for indices "
      "of another width than PETSc's. Drop the option to use phason's own partition.");
  PetscCall(ISGetIndices(chosen, &parts));
  for (LocalIndex row = 0; row < pattern->rows; row++) part[row] = parts[row] % ranks;
  PetscCall(ISRestoreIndices(chosen, &parts));
  PetscCall(ISDestroy(&chosen));
  PetscCall(MatPartitioningDestroy(&partitioning));
  PetscCall(MatDestroy(&adjacency));
  PetscFunctionReturn(0);
}

PetscErrorCode PartitionRows(const Pattern *pattern, int64_t *part) {
  char type[64];
  PetscBool chosen;
  int rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(pattern->comm, &rank));
  PetscCallMPI(MPI_Comm_size(pattern->comm, &ranks));
  PetscCall(
      PetscOptionsGetString(NULL, NULL, "-mat_partitioning_type", type, sizeof type, &chosen));
  for (LocalIndex row = 0; row < pattern->rows; row++) part[row] = rank;
  if (ranks == 1 || (chosen && strcmp(type, MATPARTITIONINGCURRENT) == 0)) PetscFunctionReturn(0);
  PetscCall((chosen ? AskPetsc : PropagateLabels)(pattern, part));
  PetscFunctionReturn(0);
}

/* The rows form a ring, and are enough for a multilevel method to coarsen. */
PetscErrorCode MatrixCheckPartitioner(MPI_Comm comm) {
  enum { ROWS = 200 };
  LocalIndex start[ROWS + 1] = {0};
  GlobalIndex columns[2 * ROWS];
  int64_t part[ROWS];
  PetscBool chosen;
  int rank, ranks;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-mat_partitioning_type", &chosen));
  if (!chosen) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  for (LocalIndex row = 0; row < ROWS; row++) {
    start[row + 1] = 2 * (row + 1);
    columns[2 * row] = (GlobalIndex)rank * ROWS + row;
    columns[2 * row + 1] = (columns[2 * row] + 1) % ((GlobalIndex)ranks * ROWS);
  }
  PetscCall(PartitionRows(
      &(Pattern){.comm = comm, .rows = ROWS, .start = start, .columns = columns}, part));
  PetscFunctionReturn(0);
}
