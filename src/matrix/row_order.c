/* Puts a contracted graph in the order of its matrix: rows by length, paths by row, and columns
 * numbered on each rank. */
#include <inttypes.h>

#include "halo.h"
#include "phason/base/log_events.h"
#include "phason/base/progress.h"
#include "phason/matrix/contracted_graph.h"

static int64_t index_limit = PETSC_MAX_INT;

void MatrixSetIndexLimit(int64_t limit) { index_limit = limit ? limit : PETSC_MAX_INT; }

static void SwapPaths(const ContractedGraph *graph, LocalIndex first, LocalIndex second) {
  char spare[sizeof(Path) + OBSERVABLES * sizeof(int32_t)];
  memcpy(spare, PathAt(graph, first), graph->path_bytes);
  memcpy(PathAt(graph, first), PathAt(graph, second), graph->path_bytes);
  memcpy(PathAt(graph, second), spare, graph->path_bytes);
}

/* A counting sort in place: a second copy of the paths would set the run's peak of memory. */
static PetscErrorCode SortByRow(ContractedGraph *graph) {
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

static void SetColumn(Path *path, int64_t column) {
  path->link = PathLink(column, PathMirror(path));
}

/* Makes the halo, and turns global columns into local ones. */
static PetscErrorCode LocaliseColumns(ContractedGraph *graph) {
  MappedBuffer column_buffer = {0}, path_buffer = {0};
  PetscInt count = 0;
  int ghosts = 0;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&column_buffer, graph->path_count * sizeof(PetscInt)));
  PetscCall(MappedBufferReserve(&path_buffer, graph->path_count * sizeof(PetscInt)));
  PetscInt *columns = column_buffer.data, *paths = path_buffer.data;
  for (LocalIndex p = 0; p < graph->path_count; p++) {
    const GlobalIndex column = PathColumn(PathAt(graph, p));
    if (column >= graph->first_row && column < graph->first_row + graph->rows) {
      SetColumn(PathAt(graph, p), graph->row_of_vertex[column - graph->first_row]);
      continue;
    }
    columns[count] = (PetscInt)column;
    paths[count++] = (PetscInt)p;
  }
  PetscCall(PetscSortIntWithArray(count, columns, paths));
  for (PetscInt k = 0; k < count; k++) {
    if (k == 0 || columns[k] != columns[ghosts - 1]) columns[ghosts++] = columns[k];
    SetColumn(PathAt(graph, paths[k]), graph->rows + ghosts - 1);
  }
  MappedBufferFree(&path_buffer);
  PetscCall(HaloCreate(graph->comm, graph->first_row, ghosts, columns, &graph->halo));
  MappedBufferFree(&column_buffer);
  int32_t *sent = graph->halo->sent_rows;
  for (int k = 0; k < graph->halo->sent.total; k++) sent[k] = graph->row_of_vertex[sent[k]];
  PetscFunctionReturn(0);
}

/* Puts together the rows of one length. Most rows are short, so a product otherwise spends most of
 * its time on mispredicted loops. */
static PetscErrorCode OrderRowsByLength(ContractedGraph *graph) {
  enum { LONG_ROW = 63 };
  int32_t start[LONG_ROW + 2] = {0}, *path_row = graph->path_rows.data;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(graph->rows, &graph->row_of_vertex));
  int32_t *length = graph->row_of_vertex;
  for (LocalIndex p = 0; p < graph->path_count; p++)
    length[path_row[p]] += length[path_row[p]] < LONG_ROW;
  for (LocalIndex row = 0; row < graph->rows; row++) start[length[row] + 1]++;
  for (int k = 0; k <= LONG_ROW; k++) start[k + 1] += start[k];
  for (LocalIndex row = 0; row < graph->rows; row++)
    graph->row_of_vertex[row] = start[length[row]]++;
  for (LocalIndex p = 0; p < graph->path_count; p++)
    path_row[p] = graph->row_of_vertex[path_row[p]];
  PetscFunctionReturn(0);
}

static PetscErrorCode Order(ContractedGraph *graph, int component, Checkpoints *checkpoints) {
  static PetscErrorCode (*const steps[])(ContractedGraph *) = {OrderRowsByLength, LocaliseColumns,
                                                               SortByRow};
  const double more_memory[] = {(double)(graph->rows * sizeof(int32_t)),
                                (double)(graph->path_count * 2 * sizeof(PetscInt)),
                                (double)(graph->rows * 2 * sizeof(LocalIndex))};

  PetscFunctionBeginUser;
  PetscCall(MatrixCheckSize(graph->comm, graph->all_rows, 1, graph->path_count));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(steps); k++) {
    PetscCall(CheckpointsPoll(checkpoints, NULL, (CheckpointNeeds){0, more_memory[k]}));
    LOGGED_CALL(EVENT_ORDER_ROWS, steps[k](graph));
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
    PetscCall(HaloDestroy(&graph->halo));
    PetscCall(PetscFree(graph->row_of_vertex));
  }
  PetscCall(PetscFree(*contracted));
  PetscFunctionReturn(0);
}
