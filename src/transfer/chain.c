#include "chain.h"

#include <inttypes.h>

static void SwapEdges(const Chain *chain, LocalIndex first, LocalIndex second) {
  char spare[sizeof(ChainEdge) + TILING_MAX_KINDS * sizeof(double)];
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

static PetscErrorCode ListGhosts(Chain *chain) {
  PetscInt *columns, count = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(chain->edge_count, &columns));
  for (LocalIndex e = 0; e < chain->edge_count; e++) {
    const GlobalIndex column = ChainEdgeColumn(ChainEdgeAt(chain, e));
    if (!Owns(chain, column)) columns[count++] = (PetscInt)column;
  }
  PetscCall(PetscSortRemoveDupsInt(&count, columns));
  PetscCall(PetscMalloc1(count, &chain->ghosts));
  PetscCall(PetscArraycpy(chain->ghosts, columns, count));
  PetscCall(PetscFree(columns));
  chain->ghost_count = count;
  PetscFunctionReturn(0);
}

static PetscErrorCode LocaliseColumns(Chain *chain) {
  PetscFunctionBeginUser;
  for (LocalIndex e = 0; e < chain->edge_count; e++) {
    ChainEdge *edge = ChainEdgeAt(chain, e);
    const GlobalIndex column = ChainEdgeColumn(edge);
    LocalIndex local = column - chain->first_row;
    if (!Owns(chain, column)) {
      PetscInt ghost;
      PetscCall(PetscFindInt((PetscInt)column, chain->ghost_count, chain->ghosts, &ghost));
      local = chain->rows + ghost;
    }
    edge->link = ChainLink(local, ChainEdgeMirror(edge));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode ChainArrange(Chain *chain, int32_t *edge_row) {
  PetscFunctionBeginUser;
  PetscCall(ChainCheckSize(chain->comm, chain->all_rows, 1, chain->edge_count));
  PetscCall(SortByRow(chain, edge_row));
  PetscCall(ListGhosts(chain));
  PetscCall(LocaliseColumns(chain));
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
    PetscCall(PetscFree((*chains)[c].edges));
    PetscCall(PetscFree((*chains)[c].ghosts));
  }
  PetscCall(PetscFree(*chains));
  PetscFunctionReturn(0);
}
