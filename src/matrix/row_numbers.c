/* Gives each branch vertex its row: first a rank (partition.c), and then a place there. A rank's
 * rows are sorted by their numbers of own and of ghost columns. Most rows are short, so a product
 * would otherwise spend most of its time on mispredicted loops. */
#include "row_numbers.h"

#include "partition.h"
#include "phason/base/log_events.h"
#include "phason/base/spread_array.h"

enum { LENGTHS = 16, CLASSES = LENGTHS * LENGTHS };

/* Whatever the partition, no rank gets more than this times the mean number of rows. */
static const double most_imbalance = 1.5;

typedef struct {
  ContractedGraph *graph;
  Pattern pattern;
  MappedBuffer start, columns;
  int64_t *row; /* of each of this rank's vertices; on the way its rank, and then its class */
  int ranks;
} Numbering;

/* A counting sort of the columns by row. */
static PetscErrorCode FindPattern(Numbering *self) {
  const ContractedGraph *graph = self->graph;
  const int32_t *path_row = graph->path_rows.data;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&self->start, (size_t)(graph->rows + 1) * sizeof(LocalIndex)));
  PetscCall(MappedBufferReserve(&self->columns,
                                (size_t)(graph->rows + graph->path_count) * sizeof(GlobalIndex)));
  LocalIndex *start = self->pattern.start = self->start.data;
  GlobalIndex *columns = self->pattern.columns = self->columns.data;
  for (LocalIndex p = 0; p < graph->path_count; p++) start[path_row[p]]++;
  for (LocalIndex row = 0; row < graph->rows; row++) start[row + 1] += ++start[row];
  for (LocalIndex p = 0; p < graph->path_count; p++)
    columns[--start[path_row[p]]] = PathColumn(PathAt(graph, p));
  for (LocalIndex row = 0; row < graph->rows; row++) columns[--start[row]] = graph->first_row + row;
  PetscFunctionReturn(0);
}

/* Turns each row's rank into rank * CLASSES + its class. It overwrites the pattern's columns. */
static PetscErrorCode Classify(Numbering *self) {
  const Pattern *pattern = &self->pattern;
  const SpreadArray parts = {pattern->comm, pattern->vertex_start, self->row, pattern->checkpoints,
                             "ordering the rows"};
  int64_t *part = pattern->columns;

  PetscFunctionBeginUser;
  if (self->ranks > 1) PetscCall(SpreadArrayGet(&parts, pattern->start[pattern->rows], part, part));
  for (LocalIndex row = 0; row < pattern->rows; row++) {
    int64_t own = 0, ghosts = 0;
    for (LocalIndex k = pattern->start[row] + 1; k < pattern->start[row + 1]; k++)
      self->ranks == 1 || part[k] == self->row[row] ? own++ : ghosts++;
    self->row[row] = self->row[row] * CLASSES + PetscMin(ghosts, LENGTHS - 1) * LENGTHS +
                     PetscMin(own, LENGTHS - 1);
  }
  PetscFunctionReturn(0);
}

/* `row_start` has the partition's bounds, and gets bounds that no rank is overloaded by. */
static void LimitImbalance(int ranks, int64_t *row_start) {
  const int64_t total = row_start[ranks],
                most = (int64_t)(most_imbalance * (double)total / ranks) + 1;
  for (int rank = 1; rank < ranks; rank++) {
    const int64_t least = PetscMax(row_start[rank - 1], total - (ranks - rank) * most);
    row_start[rank] = PetscClipInterval(row_start[rank], least, row_start[rank - 1] + most);
  }
}

/* A counting sort over all ranks, by class. */
static PetscErrorCode CountOff(Numbering *self) {
  ContractedGraph *graph = self->graph;
  const int classes = self->ranks * CLASSES;
  int64_t *own, *next, *all, before = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc3(classes, &own, classes, &next, classes, &all));
  PetscCall(PetscMalloc1(self->ranks + 1, &graph->row_start));
  for (LocalIndex i = 0; i < graph->rows; i++) own[self->row[i]]++;
  PetscCallMPI(MPI_Scan(own, next, classes, MPI_INT64_T, MPI_SUM, graph->comm));
  PetscCallMPI(MPI_Allreduce(own, all, classes, MPI_INT64_T, MPI_SUM, graph->comm));
  for (int c = 0; c < classes; before += all[c++]) {
    if (c % CLASSES == 0) graph->row_start[c / CLASSES] = before;
    next[c] += before - own[c];
  }
  graph->row_start[self->ranks] = before;
  LimitImbalance(self->ranks, graph->row_start);
  for (LocalIndex i = 0; i < graph->rows; i++) self->row[i] = next[self->row[i]]++;
  PetscCall(PetscFree3(own, next, all));
  PetscFunctionReturn(0);
}

static PetscErrorCode Number(Numbering *self) {
  PetscFunctionBeginUser;
  PetscCall(FindPattern(self));
  LOGGED_CALL(EVENT_PARTITION, PartitionRows(&self->pattern, self->row));
  PetscCall(Classify(self));
  PetscCall(CountOff(self));
  PetscFunctionReturn(0);
}

PetscErrorCode RowsNumber(ContractedGraph *graph, Checkpoints *checkpoints) {
  Numbering self = {.graph = graph};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(graph->comm, &self.ranks));
  PetscCall(RankStartsCreate(graph->comm, 0, graph->rows, &graph->vertex_start));
  graph->vertices = graph->rows;
  PetscCall(
      HugePageArrayAllocate((size_t)graph->vertices, sizeof(GlobalIndex), &graph->row_of_vertex));
  self.row = graph->row_of_vertex;
  self.pattern =
      (Pattern){graph->comm, graph->vertex_start, graph->rows, .checkpoints = checkpoints};
  const PetscErrorCode code = Number(&self);
  MappedBufferFree(&self.start);
  MappedBufferFree(&self.columns);
  PetscCall(code);
  PetscFunctionReturn(0);
}
