/* Puts a contracted graph in the order of its matrix: each path on the rank of its row, sorted by
 * row and column, and the columns numbered on each rank. */
#include <inttypes.h>

#include "phason/base/exchange.h"
#include "phason/base/log_events.h"
#include "phason/base/progress.h"
#include "phason/base/spread_array.h"
#include "row_numbers.h"

static int64_t index_limit = PETSC_MAX_INT;

void MatrixSetIndexLimit(int64_t limit) { index_limit = limit ? limit : PETSC_MAX_INT; }

static void SwapPaths(const ContractedGraph *graph, LocalIndex first, LocalIndex second) {
  char spare[sizeof(Path) + OBSERVABLES * sizeof(int32_t)];
  memcpy(spare, PathAt(graph, first), graph->path_bytes);
  memcpy(PathAt(graph, first), PathAt(graph, second), graph->path_bytes);
  memcpy(PathAt(graph, second), spare, graph->path_bytes);
}

/* A counting sort in place: a second copy of the paths would set the run's peak of memory. */
static PetscErrorCode SortByRow(ContractedGraph *graph, PETSC_UNUSED Checkpoints *checkpoints) {
  int32_t *path_row = graph->path_rows.data;
  LocalIndex *next;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(graph->rows + 1, &graph->path_start));
  PetscCall(PetscMalloc1(graph->rows + 1, &next));
  LocalIndex *start = graph->path_start;
  for (LocalIndex p = 0; p < graph->path_count; p++) start[path_row[p] + 1]++;
  for (LocalIndex row = 0; row < graph->rows; row++) {
    graph->longest_row = PetscMax(graph->longest_row, start[row + 1]);
    start[row + 1] += start[row];
    next[row] = start[row];
  }
  int32_t *place = path_row;
  for (LocalIndex p = 0; p < graph->path_count; p++) place[p] = (int32_t)next[path_row[p]]++;
  PetscCall(PetscFree(next));
  /* Each swap settles one path. Passing over the array again and again, in place of following a
   * cycle to its end, lets the cache misses overlap. */
  for (PetscBool moved = PETSC_TRUE; moved;) {
    moved = PETSC_FALSE;
    for (LocalIndex p = 0; p < graph->path_count; p++) {
      const int32_t to = place[p];
      if (to == p) continue;
      SwapPaths(graph, p, to);
      place[p] = place[to];
      place[to] = to;
      moved = PETSC_TRUE;
    }
  }
  PetscFunctionReturn(0);
}

/* An insertion sort, since most rows have a few paths. Shell's gaps take care of the others. */
static PetscErrorCode SortByColumn(ContractedGraph *graph, PETSC_UNUSED Checkpoints *checkpoints) {
  for (const LocalIndex *start = graph->path_start; start < graph->path_start + graph->rows;
       start++) {
    LocalIndex gap = 1;
    while (gap < (start[1] - start[0]) / 9) gap = 3 * gap + 1;
    for (; gap > 0; gap /= 3)
      for (LocalIndex next = start[0] + gap; next < start[1]; next++)
        for (LocalIndex p = next;
             p - gap >= start[0] && PathAt(graph, p - gap)->link > PathAt(graph, p)->link; p -= gap)
          SwapPaths(graph, p - gap, p);
  }
  return 0;
}

/* Turns the columns from vertices into rows. */
static PetscErrorCode RenumberColumns(ContractedGraph *graph, Checkpoints *checkpoints) {
  const SpreadArray rows = {graph->comm, graph->vertex_start, graph->row_of_vertex, checkpoints,
                            "ordering the columns"};
  MappedBuffer buffer = {0};

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&buffer, (size_t)graph->path_count * sizeof(GlobalIndex)));
  GlobalIndex *columns = buffer.data;
  for (LocalIndex p = 0; p < graph->path_count; p++) columns[p] = PathColumn(PathAt(graph, p));
  const PetscErrorCode code = SpreadArrayGet(&rows, graph->path_count, columns, columns);
  for (LocalIndex p = 0; p < graph->path_count && !code; p++)
    PathSetColumn(PathAt(graph, p), columns[p]);
  MappedBufferFree(&buffer);
  PetscCall(code);
  PetscFunctionReturn(0);
}

/* A record is a LocalIndex, the path's row on its new rank, and then the path. */
typedef struct {
  ContractedGraph *graph;
  ContractedGraph old; /* its paths are taken from the end, so that they can shrink */
  Checkpoints *checkpoints;
  Exchange *exchange;
  int ranks;
} Move;

static PetscErrorCode PostPath(void *context, PETSC_UNUSED int64_t item) {
  Move *move = context;
  ContractedGraph *old = &move->old;
  const LocalIndex p = --old->path_count;
  const GlobalIndex row = old->row_of_vertex[((const int32_t *)old->path_rows.data)[p]];
  const int rank = RankOfIndex(old->row_start, move->ranks, row);
  void *record;

  PetscFunctionBeginHot;
  PetscCall(ExchangePost(move->exchange, rank, sizeof(LocalIndex) + old->path_bytes, &record));
  *(LocalIndex *)record = row - old->row_start[rank];
  memcpy((LocalIndex *)record + 1, PathAt(old, p), old->path_bytes);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReceivePaths(void *move, ExchangeBatch *batch) {
  ContractedGraph *graph = ((Move *)move)->graph;

  PetscFunctionBeginUser;
  for (size_t at = 0; at < batch->bytes; at += sizeof(LocalIndex) + graph->path_bytes) {
    const LocalIndex *row = (const void *)((const char *)batch->records + at);
    PetscCall(ContractedGraphAppend(graph, (int32_t)*row, (const Path *)(row + 1)));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode AfterRound(void *context, PETSC_UNUSED const ExchangeSums *sums) {
  Move *move = context;
  ContractedGraph *old = &move->old;

  PetscFunctionBeginUser;
  MappedBufferShrink(&old->paths, (size_t)old->path_count * old->path_bytes);
  MappedBufferShrink(&old->path_rows, (size_t)old->path_count * sizeof(int32_t));
  if (!old->serial && ProgressDue())
    PetscCall(ProgressPrint(old->comm, "moving the rows to their ranks"));
  PetscCall(CheckpointsPoll(move->checkpoints, NULL, (CheckpointNeeds){0}));
  PetscFunctionReturn(0);
}

static PetscErrorCode MovePaths(ContractedGraph *graph, Checkpoints *checkpoints) {
  Move move = {.graph = graph, .old = *graph, .checkpoints = checkpoints};
  const ExchangeLoop loop = {.context = &move,
                             .receive = ReceivePaths,
                             .items = graph->path_count,
                             .post_item = PostPath,
                             .after_round = AfterRound};
  int rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(graph->comm, &rank));
  PetscCallMPI(MPI_Comm_size(graph->comm, &move.ranks));
  graph->first_row = graph->row_start[rank];
  graph->rows = graph->row_start[rank + 1] - graph->first_row;
  graph->paths = graph->path_rows = (MappedBuffer){0};
  graph->path_count = 0;
  const PetscErrorCode code = ExchangeRunOnce(graph->comm, &move.exchange, &loop);
  MappedBufferFree(&move.old.paths);
  MappedBufferFree(&move.old.path_rows);
  PetscCall(code);
  PetscCall(MatrixCheckSize(graph->comm, graph->all_rows, 1, graph->path_count));
  PetscFunctionReturn(0);
}

/* Lists the ghosts, and turns global columns into local ones. */
static PetscErrorCode LocaliseColumns(ContractedGraph *graph,
                                      PETSC_UNUSED Checkpoints *checkpoints) {
  MappedBuffer column_buffer = {0}, path_buffer = {0};
  PetscInt count = 0;
  LocalIndex ghosts = 0;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&column_buffer, graph->path_count * sizeof(PetscInt)));
  PetscCall(MappedBufferReserve(&path_buffer, graph->path_count * sizeof(PetscInt)));
  PetscInt *columns = column_buffer.data, *paths = path_buffer.data;
  for (LocalIndex p = 0; p < graph->path_count; p++) {
    const GlobalIndex column = PathColumn(PathAt(graph, p));
    if (column >= graph->first_row && column < graph->first_row + graph->rows) {
      PathSetColumn(PathAt(graph, p), column - graph->first_row);
      continue;
    }
    columns[count] = (PetscInt)column;
    paths[count++] = (PetscInt)p;
  }
  PetscCall(PetscSortIntWithArray(count, columns, paths));
  for (PetscInt k = 0; k < count; k++) {
    if (k == 0 || columns[k] != columns[ghosts - 1]) columns[ghosts++] = columns[k];
    PathSetColumn(PathAt(graph, paths[k]), graph->rows + ghosts - 1);
  }
  MappedBufferFree(&path_buffer);
  graph->ghost_count = ghosts;
  PetscCall(PetscMalloc1(ghosts, &graph->ghosts));
  for (LocalIndex k = 0; k < ghosts; k++) graph->ghosts[k] = columns[k];
  MappedBufferFree(&column_buffer);
  PetscFunctionReturn(0);
}

static PetscErrorCode Order(ContractedGraph *graph, int component, Checkpoints *checkpoints) {
  static const struct {
    PetscErrorCode (*run)(ContractedGraph *, Checkpoints *);
    int64_t row_bytes, path_bytes; /* the memory that it takes */
    bool between_ranks;
  } steps[] = {{RowsNumber, 40, 16, false},       {RenumberColumns, 0, 8, true},
               {MovePaths, 0, 8, true},           {LocaliseColumns, 0, 16, false},
               {RowsOrderLocally, 18, 16, false}, {SortByRow, 16, 0, false},
               {SortByColumn, 0, 0, false}};
  int ranks;

  PetscFunctionBeginUser;
  PetscCall(MatrixCheckSize(graph->comm, graph->all_rows, 1, graph->path_count + graph->rows));
  PetscCallMPI(MPI_Comm_size(graph->comm, &ranks));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(steps); k++) {
    if (steps[k].between_ranks && ranks == 1) continue;
    const int64_t bytes =
        graph->rows * steps[k].row_bytes + graph->path_count * steps[k].path_bytes;
    PetscCall(CheckpointsPoll(checkpoints, NULL, (CheckpointNeeds){0, (double)bytes}));
    LOGGED_CALL(EVENT_ORDER_ROWS, steps[k].run(graph, checkpoints));
    if (!graph->serial && ProgressDue())
      PetscCall(ProgressPrint(graph->comm, "ordering component %d  %" PRId64 " rows", component + 1,
                              graph->all_rows));
  }
  MappedBufferFree(&graph->path_rows);
  PetscFunctionReturn(0);
}

PetscErrorCode ContractedGraphsOrder(int count, ContractedGraph *contracted,
                                     Checkpoints *checkpoints) {
  PetscFunctionBeginUser;
  for (int c = 0; c < count; c++)
    if (contracted[c].comm != MPI_COMM_NULL && !contracted[c].path_start)
      PetscCall(Order(&contracted[c], c, contracted[c].serial ? NULL : checkpoints));
  PetscFunctionReturn(0);
}

PetscErrorCode MatrixCheckSize(MPI_Comm comm, int64_t rows, int64_t vectors, int64_t rank_entries) {
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &rank_entries, 1, MPI_INT64_T, MPI_MAX, comm));
  PetscCheck(rows <= index_limit / vectors && rank_entries <= index_limit, comm, PETSC_ERR_SUP_SYS,
             "A transfer matrix of %" PRId64 " rows, with the solver's %" PRId64
             " vectors, is too large for this PETSc's %d-bit indices. Build phason against a PETSc "
             "configured --with-64-bit-indices.",
             rows, vectors, (int)(8 * sizeof(PetscInt)));
  PetscFunctionReturn(0);
}

PetscErrorCode ContractedGraphsDestroy(int count, ContractedGraph **contracted) {
  PetscFunctionBeginUser;
  for (int c = 0; *contracted && c < count; c++) {
    ContractedGraph *graph = &(*contracted)[c];
    PetscCall(PetscFree(graph->path_start));
    MappedBufferFree(&graph->paths);
    MappedBufferFree(&graph->path_rows);
    PetscCall(PetscFree(graph->row_start));
    PetscCall(PetscFree(graph->ghosts));
    PetscCall(PetscFree(graph->vertex_start));
    PetscCall(PetscFree(graph->row_of_vertex));
  }
  PetscCall(PetscFree(*contracted));
  PetscFunctionReturn(0);
}
