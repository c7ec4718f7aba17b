/* Gives each branch vertex a row, on the rank that partition.c chooses for it. */
#include "row_numbers.h"

#include "partition.h"
#include "phason/base/log_events.h"
#include "phason/base/spread_array.h"

/* Whatever the partition, no rank gets more than this times the mean number of rows. */
static const double most_imbalance = 1.5;

typedef struct {
  ContractedGraph *graph;
  Pattern pattern;
  MappedBuffer start, columns;
  int64_t *row; /* of each of this rank's vertices; on the way its rank */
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

/* `row_start` has the partition's bounds, and gets bounds that no rank is overloaded by. */
static void LimitImbalance(int ranks, int64_t *row_start) {
  const int64_t total = row_start[ranks],
                most = (int64_t)(most_imbalance * (double)total / ranks) + 1;
  for (int rank = 1; rank < ranks; rank++) {
    const int64_t least = PetscMax(row_start[rank - 1], total - (ranks - rank) * most);
    row_start[rank] = PetscClipInterval(row_start[rank], least, row_start[rank - 1] + most);
  }
}

/* A counting sort over all ranks, by the rank that each row goes to. */
static PetscErrorCode CountOff(Numbering *self) {
  ContractedGraph *graph = self->graph;
  const int ranks = self->ranks;
  int64_t *own, *next;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(ranks, &own, ranks, &next));
  PetscCall(PetscCalloc1(ranks + 1, &graph->row_start));
  for (LocalIndex i = 0; i < graph->rows; i++) own[self->row[i]]++;
  PetscCallMPI(MPI_Scan(own, next, ranks, MPI_INT64_T, MPI_SUM, graph->comm));
  PetscCallMPI(MPI_Allreduce(own, graph->row_start + 1, ranks, MPI_INT64_T, MPI_SUM, graph->comm));
  for (int rank = 0; rank < ranks; rank++) {
    graph->row_start[rank + 1] += graph->row_start[rank];
    next[rank] += graph->row_start[rank] - own[rank];
  }
  LimitImbalance(self->ranks, graph->row_start);
  for (LocalIndex i = 0; i < graph->rows; i++) self->row[i] = next[self->row[i]]++;
  PetscCall(PetscFree2(own, next));
  PetscFunctionReturn(0);
}

static PetscErrorCode Number(Numbering *self) {
  PetscFunctionBeginUser;
  if (self->ranks > 1) PetscCall(FindPattern(self));
  LOGGED_CALL(EVENT_PARTITION, PartitionRows(&self->pattern, self->row));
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
