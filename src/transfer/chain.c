#include "chain.h"

#include <inttypes.h>

static void SwapEdges(const Chain *chain, LocalIndex first, LocalIndex second) {
  char spare[sizeof(ChainEdge) + TILING_MAX_KINDS * sizeof(int32_t)];
  memcpy(spare, ChainEdgeAt(chain, first), chain->edge_bytes);
  memcpy(ChainEdgeAt(chain, first), ChainEdgeAt(chain, second), chain->edge_bytes);
  memcpy(ChainEdgeAt(chain, second), spare, chain->edge_bytes);
}

/* A counting sort in place: a second copy of the edges would set the run's peak of memory. */
static PetscErrorCode SortByRow(Chain *chain, int32_t *edge_row) {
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

/* Lists the ghosts, and turns global columns into local ones. */
static PetscErrorCode LocaliseColumns(Chain *chain) {
  PetscInt *columns, *edges, count = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(chain->edge_count, &columns, chain->edge_count, &edges));
  for (LocalIndex e = 0; e < chain->edge_count; e++) {
    const GlobalIndex column = ChainEdgeColumn(ChainEdgeAt(chain, e));
    SetColumn(ChainEdgeAt(chain, e), Owns(chain, column) ? column - chain->first_row : 0);
    if (Owns(chain, column)) continue;
    columns[count] = (PetscInt)column;
    edges[count++] = (PetscInt)e;
  }
  PetscCall(PetscSortIntWithArray(count, columns, edges));
  for (PetscInt k = 0; k < count; k++) {
    if (k == 0 || columns[k] != columns[chain->ghost_count - 1])
      columns[chain->ghost_count++] = columns[k];
    SetColumn(ChainEdgeAt(chain, edges[k]), chain->rows + chain->ghost_count - 1);
  }
  PetscCall(PetscMalloc1(chain->ghost_count, &chain->ghosts));
  PetscCall(PetscArraycpy(chain->ghosts, columns, chain->ghost_count));
  PetscCall(PetscFree2(columns, edges));
  PetscFunctionReturn(0);
}

/* Puts together the rows that have as many entries in each block of the matrix. Most rows are
 * short, so a product otherwise spends most of its time on mispredicted loops. */
static PetscErrorCode OrderRowsByLength(Chain *chain, const int32_t *edge_row) {
  enum { LONG_ROW = 31, LENGTHS = LONG_ROW + 1 };
  int32_t start[LENGTHS * LENGTHS + 1] = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(chain->rows, &chain->row_of_junction));
  int32_t *key = chain->row_of_junction;
  for (LocalIndex e = 0; e < chain->edge_count; e++) {
    int32_t *lengths = &key[edge_row[e]];
    if (ChainEdgeColumn(ChainEdgeAt(chain, e)) >= chain->rows)
      *lengths += *lengths % LENGTHS < LONG_ROW;
    else if (*lengths / LENGTHS < LONG_ROW)
      *lengths += LENGTHS;
  }
  for (LocalIndex row = 0; row < chain->rows; row++) start[key[row] + 1]++;
  for (int k = 0; k < LENGTHS * LENGTHS; k++) start[k + 1] += start[k];
  for (LocalIndex row = 0; row < chain->rows; row++)
    chain->row_of_junction[row] = start[key[row]]++;
  PetscFunctionReturn(0);
}

/* Numbers the ghosts as their ranks now do, in rising order, which is also the matrix's order. */
static PetscErrorCode RenumberGhosts(Chain *chain, int64_t *number) {
  PetscInt *old;

  PetscFunctionBeginUser;
  for (LocalIndex row = 0; row < chain->rows; row++)
    number[row] = chain->first_row + chain->row_of_junction[row];
  PetscCall(ChainFetch(chain, 1, number));
  PetscCall(PetscMalloc1(chain->ghost_count, &old));
  for (PetscInt k = 0; k < chain->ghost_count; k++) {
    chain->ghosts[k] = (PetscInt)number[chain->rows + k];
    old[k] = k;
  }
  PetscCall(PetscSortIntWithArray(chain->ghost_count, chain->ghosts, old));
  for (PetscInt k = 0; k < chain->ghost_count; k++) number[chain->rows + old[k]] = chain->rows + k;
  PetscCall(PetscFree(old));
  PetscFunctionReturn(0);
}

static PetscErrorCode Renumber(Chain *chain, int32_t *edge_row) {
  int64_t *number;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(chain->rows + chain->ghost_count + 1, &number));
  PetscCall(RenumberGhosts(chain, number));
  for (LocalIndex row = 0; row < chain->rows; row++) number[row] = chain->row_of_junction[row];
  for (LocalIndex e = 0; e < chain->edge_count; e++) {
    ChainEdge *edge = ChainEdgeAt(chain, e);
    SetColumn(edge, number[ChainEdgeColumn(edge)]);
    edge_row[e] = chain->row_of_junction[edge_row[e]];
  }
  PetscCall(PetscFree(number));
  PetscFunctionReturn(0);
}

PetscErrorCode ChainArrange(Chain *chain, int32_t *edge_row) {
  PetscFunctionBeginUser;
  PetscCall(ChainCheckSize(chain->comm, chain->all_rows, 1, chain->edge_count));
  PetscCall(LocaliseColumns(chain));
  PetscCall(OrderRowsByLength(chain, edge_row));
  PetscCall(Renumber(chain, edge_row));
  PetscCall(SortByRow(chain, edge_row));
  PetscFunctionReturn(0);
}

PetscErrorCode ChainCheckSize(MPI_Comm comm, int64_t rows, int64_t vectors, int64_t rank_entries) {
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &rank_entries, 1, MPI_INT64_T, MPI_MAX, comm));
  PetscCheck(rows <= PETSC_MAX_INT / vectors && rank_entries <= PETSC_MAX_INT, comm,
             PETSC_ERR_SUP_SYS,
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
    PagesFree(&(*chains)[c].edges);
    PetscCall(PetscFree((*chains)[c].ghosts));
    PetscCall(PetscFree((*chains)[c].row_of_junction));
  }
  PetscCall(PetscFree(*chains));
  PetscFunctionReturn(0);
}
