#include "chain.h"

#include <inttypes.h>

#include "phason/base/progress.h"

static int64_t index_limit = PETSC_MAX_INT;

void ChainSetIndexLimit(int64_t limit) { index_limit = limit ? limit : PETSC_MAX_INT; }

static void SwapEdges(const Chain *chain, LocalIndex first, LocalIndex second) {
  char spare[sizeof(ChainEdge) + TILING_MAX_KINDS * sizeof(int32_t)];
  memcpy(spare, ChainEdgeAt(chain, first), chain->edge_bytes);
  memcpy(ChainEdgeAt(chain, first), ChainEdgeAt(chain, second), chain->edge_bytes);
  memcpy(ChainEdgeAt(chain, second), spare, chain->edge_bytes);
}

/* A counting sort in place: a second copy of the edges would set the run's peak of memory. */
static PetscErrorCode SortByRow(Chain *chain) {
  int32_t *edge_row = chain->edge_rows.data;
  LocalIndex *next;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(chain->rows + 1, &chain->edge_start));
  PetscCall(PetscMalloc1(chain->rows + 1, &next));
  LocalIndex *start = chain->edge_start;
  for (LocalIndex e = 0; e < chain->edge_count; e++) start[edge_row[e] + 1]++;
  for (LocalIndex row = 0; row < chain->rows; row++) {
    chain->longest_row = PetscMax(chain->longest_row, start[row + 1]);
    start[row + 1] += start[row];
    next[row] = start[row];
  }
  int32_t *place = edge_row;
  for (LocalIndex e = 0; e < chain->edge_count; e++) place[e] = (int32_t)next[edge_row[e]]++;
  PetscCall(PetscFree(next));
  /* Each swap settles one edge. Passing over the array again and again, in place of following a
   * cycle to its end, lets the cache misses overlap. */
  for (PetscBool moved = PETSC_TRUE; moved;) {
    moved = PETSC_FALSE;
    for (LocalIndex e = 0; e < chain->edge_count; e++) {
      const int32_t to = place[e];
      if (to == e) continue;
      SwapEdges(chain, e, to);
      place[e] = place[to];
      place[to] = to;
      moved = PETSC_TRUE;
    }
  }
  PetscFunctionReturn(0);
}

static PetscBool Owns(const Chain *chain, GlobalIndex row) {
  return row >= chain->first_row && row < chain->first_row + chain->rows ? PETSC_TRUE : PETSC_FALSE;
}

static void SetColumn(ChainEdge *edge, int64_t column) {
  edge->link = ChainLink(column, ChainEdgeMirror(edge));
}

/* Makes the halo, and turns global columns into local ones. */
static PetscErrorCode LocaliseColumns(Chain *chain) {
  MappedBuffer column_pages = {0}, edge_pages = {0};
  PetscInt count = 0;
  int ghosts = 0;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&column_pages, chain->edge_count * sizeof(PetscInt)));
  PetscCall(MappedBufferReserve(&edge_pages, chain->edge_count * sizeof(PetscInt)));
  PetscInt *columns = column_pages.data, *edges = edge_pages.data;
  for (LocalIndex e = 0; e < chain->edge_count; e++) {
    const GlobalIndex column = ChainEdgeColumn(ChainEdgeAt(chain, e));
    if (Owns(chain, column)) {
      SetColumn(ChainEdgeAt(chain, e), chain->row_of_junction[column - chain->first_row]);
      continue;
    }
    columns[count] = (PetscInt)column;
    edges[count++] = (PetscInt)e;
  }
  PetscCall(PetscSortIntWithArray(count, columns, edges));
  for (PetscInt k = 0; k < count; k++) {
    if (k == 0 || columns[k] != columns[ghosts - 1]) columns[ghosts++] = columns[k];
    SetColumn(ChainEdgeAt(chain, edges[k]), chain->rows + ghosts - 1);
  }
  MappedBufferFree(&edge_pages);
  PetscCall(HaloCreate(chain->comm, chain->first_row, ghosts, columns, &chain->halo));
  MappedBufferFree(&column_pages);
  int32_t *lent = chain->halo.lent_rows;
  for (int k = 0; k < chain->halo.lent.total; k++) lent[k] = chain->row_of_junction[lent[k]];
  PetscFunctionReturn(0);
}

/* Puts together the rows of one length. Most rows are short, so a product otherwise spends most of
 * its time on mispredicted loops. */
static PetscErrorCode OrderRowsByLength(Chain *chain) {
  enum { LONG_ROW = 63 };
  int32_t start[LONG_ROW + 2] = {0}, *edge_row = chain->edge_rows.data;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(chain->rows, &chain->row_of_junction));
  int32_t *length = chain->row_of_junction;
  for (LocalIndex e = 0; e < chain->edge_count; e++)
    length[edge_row[e]] += length[edge_row[e]] < LONG_ROW;
  for (LocalIndex row = 0; row < chain->rows; row++) start[length[row] + 1]++;
  for (int k = 0; k <= LONG_ROW; k++) start[k + 1] += start[k];
  for (LocalIndex row = 0; row < chain->rows; row++)
    chain->row_of_junction[row] = start[length[row]]++;
  for (LocalIndex e = 0; e < chain->edge_count; e++)
    edge_row[e] = chain->row_of_junction[edge_row[e]];
  PetscFunctionReturn(0);
}

static PetscErrorCode Arrange(Chain *chain, int component, Checkpoints *checkpoints) {
  static PetscErrorCode (*const steps[])(Chain *) = {OrderRowsByLength, LocaliseColumns, SortByRow};
  const double more_memory[] = {(double)(chain->rows * sizeof(int32_t)),
                                (double)(chain->edge_count * 2 * sizeof(PetscInt)),
                                (double)(chain->rows * 2 * sizeof(LocalIndex))};

  PetscFunctionBeginUser;
  PetscCall(ChainCheckSize(chain->comm, chain->all_rows, 1, chain->edge_count));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(steps); k++) {
    PetscCall(CheckpointsPoll(checkpoints, NULL, (CheckpointNeeds){0, more_memory[k]}));
    PetscCall(steps[k](chain));
    if (!chain->dealt && ProgressDue())
      PetscCall(ProgressPrint(chain->comm, "ordering component %d  %" PRId64 " rows", component + 1,
                              chain->all_rows));
  }
  MappedBufferFree(&chain->edge_rows);
  PetscFunctionReturn(0);
}

PetscErrorCode ChainsArrange(int count, Chain *chains, Checkpoints *checkpoints) {
  PetscFunctionBeginUser;
  for (int c = 0; c < count; c++)
    if (chains[c].comm != MPI_COMM_NULL && !chains[c].edge_start)
      PetscCall(Arrange(&chains[c], c, chains[c].dealt ? NULL : checkpoints));
  PetscFunctionReturn(0);
}

PetscErrorCode ChainCheckSize(MPI_Comm comm, int64_t rows, int64_t vectors, int64_t rank_entries) {
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &rank_entries, 1, MPI_INT64_T, MPI_MAX, comm));
  PetscCheck(rows <= index_limit / vectors && rank_entries <= index_limit, comm, PETSC_ERR_SUP_SYS,
             "A transfer matrix of %" PRId64 " rows, with the solver's %" PRId64
             " vectors, is too large for this PETSc's %d-bit indices. Build phason against a PETSc "
             "configured --with-64-bit-indices.",
             rows, vectors, (int)(8 * sizeof(PetscInt)));
  PetscFunctionReturn(0);
}

PetscErrorCode ChainsDestroy(int count, Chain **chains) {
  PetscFunctionBeginUser;
  for (int c = 0; *chains && c < count; c++) {
    PetscCall(PetscFree((*chains)[c].edge_start));
    MappedBufferFree(&(*chains)[c].edges);
    MappedBufferFree(&(*chains)[c].edge_rows);
    PetscCall(HaloDestroy(&(*chains)[c].halo));
    PetscCall(PetscFree((*chains)[c].row_of_junction));
  }
  PetscCall(PetscFree(*chains));
  PetscFunctionReturn(0);
}
