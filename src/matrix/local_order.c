/* Orders each rank's own rows for a fast product.
 *
 * A breadth-first search from columns to rows puts rows that share a column side by side, so that
 * most reads of the vector hit the cache. Within windows that fit the cache, the rows are then
 * sorted by their numbers of own and of ghost columns. Most rows are short, and a product would
 * otherwise spend its time on mispredicted loops. */
#include "phason/base/spread_array.h"
#include "row_numbers.h"

enum { WINDOW = 16384, LENGTHS = 16, CLASSES = LENGTHS * LENGTHS, PREFETCH_DISTANCE = 8 };

typedef struct {
  int32_t *start, *rows; /* the rows that have an entry in each column */
  int32_t *order;
  uint8_t *class;
  bool *seen;
  int32_t count; /* in the order */
} Traversal;

/* A counting sort of the rows by column. It also finds each row's class. */
static void Transpose(const ContractedGraph *graph, Traversal *self) {
  const int32_t *path_row = graph->path_rows.data;
  for (LocalIndex p = 0; p < graph->path_count; p++) {
    const int64_t column = PathColumn(PathAt(graph, p));
    const int unit = column < graph->rows ? 1 : LENGTHS;
    uint8_t *class = &self->class[path_row[p]];
    self->start[column]++;
    if (*class / unit % LENGTHS < LENGTHS - 1) *class = (uint8_t)(*class + unit);
  }
  for (LocalIndex column = 0; column < graph->rows + graph->ghost_count; column++)
    self->start[column + 1] += self->start[column];
  for (LocalIndex p = 0; p < graph->path_count; p++)
    self->rows[--self->start[PathColumn(PathAt(graph, p))]] = path_row[p];
}

static void VisitColumn(Traversal *self, LocalIndex column) {
  for (int32_t k = self->start[column]; k < self->start[column + 1]; k++) {
    const int32_t row = self->rows[k];
    self->order[self->count] = row;
    self->count += !self->seen[row];
    self->seen[row] = true;
  }
}

/* Whenever the queue runs dry, the search goes on from another column: the ghosts first. Every row
 * has an entry, so all are reached. */
static void Traverse(const ContractedGraph *graph, Traversal *self) {
  int32_t next = 0;
  for (LocalIndex seed = graph->rows + graph->ghost_count - 1;
       seed >= 0 && self->count < graph->rows; seed--) {
    VisitColumn(self, seed);
    for (; next < self->count; next++) {
      if (next + 2 * PREFETCH_DISTANCE < self->count) {
        __builtin_prefetch(&self->start[self->order[next + 2 * PREFETCH_DISTANCE]]);
        __builtin_prefetch(&self->rows[self->start[self->order[next + PREFETCH_DISTANCE]]]);
      }
      VisitColumn(self, self->order[next]);
    }
  }
}

static void SortWindows(const ContractedGraph *graph, const Traversal *self, GlobalIndex *new_row) {
  for (LocalIndex first = 0; first < graph->rows; first += WINDOW) {
    const int32_t *begin = self->order + first,
                  *end = self->order + PetscMin(first + WINDOW, graph->rows);
    int32_t next[CLASSES + 1] = {0};
    for (const int32_t *row = begin; row < end; row++) next[self->class[*row] + 1]++;
    for (int c = 0; c < CLASSES; c++) next[c + 1] += next[c];
    for (const int32_t *row = begin; row < end; row++)
      new_row[*row] = graph->first_row + first + next[self->class[*row]]++;
  }
}

static PetscErrorCode FindOrder(const ContractedGraph *graph, GlobalIndex *new_row) {
  const size_t rows = (size_t)graph->rows;
  Traversal self = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc5(rows + graph->ghost_count + 1, &self.start, graph->path_count + 1,
                         &self.rows, rows + 1, &self.order, rows, &self.class, rows, &self.seen));
  Transpose(graph, &self);
  Traverse(graph, &self);
  PetscCheck(self.count == graph->rows, PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "A row of the matrix is empty.");
  SortWindows(graph, &self, new_row);
  PetscCall(PetscFree5(self.start, self.rows, self.order, self.class, self.seen));
  PetscFunctionReturn(0);
}

/* The ghosts have their new rows. This sorts them again, and renumbers the paths. */
static PetscErrorCode Renumber(ContractedGraph *graph, const GlobalIndex *new_row) {
  const PetscInt ghosts = (PetscInt)graph->ghost_count;
  int32_t *path_row = graph->path_rows.data, *new_column;
  PetscInt *rows, *places;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(ghosts, &rows, ghosts, &places, graph->rows + ghosts, &new_column));
  for (PetscInt k = 0; k < ghosts; k++) {
    rows[k] = (PetscInt)graph->ghosts[k];
    places[k] = k;
  }
  PetscCall(PetscSortIntWithArray(ghosts, rows, places));
  for (LocalIndex row = 0; row < graph->rows; row++)
    new_column[row] = (int32_t)(new_row[row] - graph->first_row);
  for (PetscInt k = 0; k < ghosts; k++) {
    graph->ghosts[k] = rows[k];
    new_column[graph->rows + places[k]] = (int32_t)(graph->rows + k);
  }
  for (LocalIndex p = 0; p < graph->path_count; p++) {
    PathSetColumn(PathAt(graph, p), new_column[PathColumn(PathAt(graph, p))]);
    path_row[p] = new_column[path_row[p]];
  }
  PetscCall(PetscFree3(rows, places, new_column));
  PetscFunctionReturn(0);
}

static PetscErrorCode Reorder(ContractedGraph *graph, const SpreadArray *new_rows) {
  PetscFunctionBeginUser;
  PetscCall(FindOrder(graph, new_rows->own));
  PetscCall(SpreadArrayGet(new_rows, graph->vertices, graph->row_of_vertex, graph->row_of_vertex));
  PetscCall(SpreadArrayGet(new_rows, graph->ghost_count, graph->ghosts, graph->ghosts));
  PetscCall(Renumber(graph, new_rows->own));
  PetscFunctionReturn(0);
}

PetscErrorCode RowsOrderLocally(ContractedGraph *graph, Checkpoints *checkpoints) {
  MappedBuffer new_row = {0};

  PetscFunctionBeginUser;
  PetscCheck(graph->rows + graph->ghost_count < INT32_MAX, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "One rank would refer to over 2^31 rows of the transfer matrix. Run on more ranks.");
  PetscCall(MappedBufferReserve(&new_row, (size_t)graph->rows * sizeof(GlobalIndex)));
  const PetscErrorCode code =
      Reorder(graph, &(SpreadArray){graph->comm, graph->row_start, new_row.data, checkpoints,
                                    "ordering the rows"});
  MappedBufferFree(&new_row);
  PetscCall(code);
  PetscFunctionReturn(0);
}
