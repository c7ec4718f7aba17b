/* Assembles the transfer matrix. The weights are not stored: they are computed from the paths'
 * observables whenever they are needed, so a new field or a new s takes no more memory. */
#include "phason/base/log_events.h"
#include "phason/matrix/transfer_matrix.h"

enum { PREFETCH_DISTANCE = 24 };

/* A logarithm this large is rounded by 1e-11, which is as much as the residuals allow. */
static const double largest_log_weight = 1e5;

PetscErrorCode TransferMatrixSetField(TransferMatrix *matrix, const Field *field,
                                      bool *too_strong) {
  const ContractedGraph *graph = matrix->graph;
  const Couplings couplings = CouplingsCreate(matrix->shape, field, 0, 0);
  double observables[OBSERVABLES];

  PetscFunctionBeginUser;
  matrix->field = (Field){0};
  PetscCall(PetscArraycpy(matrix->field.mu, field->mu, matrix->shape->axes));
  PetscCall(PetscArraycpy(matrix->field.tile_energy, field->tile_energy, matrix->shape->kinds));
  *too_strong = false;
  for (LocalIndex p = 0; p < graph->path_count; p++) {
    PathObservables(PathAt(graph, p), 0, couplings.count, observables);
    if (!(LogWeightMagnitude(&couplings, observables) <= largest_log_weight)) *too_strong = true;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, too_strong, 1, MPI_C_BOOL, MPI_LOR, graph->comm));
  PetscFunctionReturn(0);
}

/* p_k = w_k r_j / sum_k w_k r_j over the paths k of a row, with j the column of k. */
static void ComputeRow(const TransferMatrix *matrix, const Couplings *couplings,
                       const double *log_right, LocalIndex first_path, Row *row) {
  const ContractedGraph *graph = matrix->graph;
  const Unfolding *unfolding = &matrix->unfolding;
  double observables[OBSERVABLES];

  for (int k = 0; k < row->count; k++) {
    const Path *path = PathAt(graph, first_path + k);
    const LocalIndex ahead = PetscMin(first_path + k + PREFETCH_DISTANCE, graph->path_count - 1);
    __builtin_prefetch(&log_right[PathColumn(PathAt(graph, ahead)) * unfolding->copies]);
    const unsigned frame = row->frame ^ PathMirror(path);
    const int copy = unfolding->copy_of[frame];
    const PetscInt column = (PetscInt)PathColumn(path) * unfolding->copies + copy;
    PathObservables(path, 0, couplings->count, observables);
    const double log_term = LogWeight(couplings, observables) + log_right[column];
    row->entries[k] = (Entry){path, column, frame ^ unfolding->frame[copy], log_term};
  }
  row->log_sum =
      NormaliseLogWeights(row->count, sizeof(Entry) / sizeof(double), &row->entries->probability) -
      log_right[row->index];
}

PetscErrorCode TransferMatrixVisitRows(const TransferMatrix *matrix, RowVisitor visit,
                                       void *context) {
  const ContractedGraph *graph = matrix->graph;
  const Unfolding *unfolding = &matrix->unfolding;
  Couplings couplings[MIRROR_COUNT];
  Vec columns = matrix->log_right_columns;
  const double *log_right;
  Row row = {0};

  PetscFunctionBeginUser;
  for (int copy = 0; copy < unfolding->copies; copy++)
    couplings[copy] =
        CouplingsCreate(matrix->shape, &matrix->field, matrix->s, unfolding->frame[copy]);
  PetscCall(TransferMatrixGetColumns(matrix, matrix->log_right, &columns));
  PetscCall(VecGetArrayRead(columns, &log_right));
  PetscCall(PetscMalloc1(graph->longest_row, &row.entries));
  for (LocalIndex r = 0; r < graph->rows; r++) {
    row.count = (int)(graph->path_start[r + 1] - graph->path_start[r]);
    for (int copy = 0; copy < unfolding->copies; copy++, row.index++) {
      row.frame = unfolding->frame[copy];
      ComputeRow(matrix, &couplings[copy], log_right, graph->path_start[r], &row);
      PetscCall(visit(&row, context));
    }
  }
  PetscCall(PetscFree(row.entries));
  PetscCall(VecRestoreArrayRead(columns, &log_right));
  PetscFunctionReturn(0);
}

/* One of the two sequential matrices in a MATMPIAIJ: for this rank's own columns, or for its
 * ghosts. The second numbers its columns in rising global order, as the contracted graph does. */
typedef struct {
  Mat mat;
  const PetscInt *start, *columns;
  double *values;
} Block;

typedef struct {
  Block blocks[2];
  PetscInt rows;
  unsigned odd_axes;
  double *log_sums;
} Assembly;

static PetscErrorCode BlockOpen(Block *block) {
  PetscInt rows;
  PetscBool done;

  PetscFunctionBeginUser;
  if (!block->mat) PetscFunctionReturn(0);
  PetscCall(MatZeroEntries(block->mat));
  PetscCall(MatGetRowIJ(block->mat, 0, PETSC_FALSE, PETSC_FALSE, &rows, &block->start,
                        &block->columns, &done));
  PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_PLIB, "PETSc does not show the matrix's rows.");
  PetscCall(MatSeqAIJGetArray(block->mat, &block->values));
  PetscFunctionReturn(0);
}

static PetscErrorCode BlockClose(Block *block) {
  PetscInt rows;
  PetscBool done;

  PetscFunctionBeginUser;
  if (!block->mat) PetscFunctionReturn(0);
  PetscCall(MatSeqAIJRestoreArray(block->mat, &block->values));
  PetscCall(MatRestoreRowIJ(block->mat, 0, PETSC_FALSE, PETSC_FALSE, &rows, &block->start,
                            &block->columns, &done));
  PetscFunctionReturn(0);
}

/* Several paths can join the same two vertices, so their terms are added. They come nearly in the
 * order of the columns, so a cursor finds their places. MatSetValues would search a hash table for
 * every ghost, and take several times as long. */
static PetscErrorCode SetRow(const Row *row, void *context) {
  const Assembly *assembly = context;
  const Entry *entry = row->entries, *end = entry + row->count;

  PetscFunctionBeginHot;
  for (int ghosts = 0; ghosts < 2 && entry < end; ghosts++) {
    const Block *block = &assembly->blocks[ghosts];
    const PetscInt first = block->start[row->index], last = block->start[row->index + 1] - 1;
    for (PetscInt at = first; entry < end && (ghosts || entry->column < assembly->rows); entry++) {
      const PetscInt column = entry->column - ghosts * assembly->rows;
      while (at < last && block->columns[at] < column) at++;
      while (at > first && block->columns[at] > column) at--;
      PetscCheck(at <= last && block->columns[at] == column, PETSC_COMM_SELF, PETSC_ERR_PLIB,
                 "The matrix has no place for an entry.");
      block->values[at] +=
          entry->mirror & assembly->odd_axes ? -entry->probability : entry->probability;
    }
  }
  if (assembly->log_sums) assembly->log_sums[row->index] = row->log_sum;
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixAssemble(TransferMatrix *matrix, unsigned odd_axes, Vec log_sums) {
  Assembly assembly = {.blocks[0].mat = matrix->mat, .odd_axes = odd_axes};
  Block *blocks = assembly.blocks;
  PetscBool distributed;

  PetscFunctionBeginUser;
  PetscCall(MatGetLocalSize(matrix->mat, &assembly.rows, NULL));
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)matrix->mat, MATMPIAIJ, &distributed));
  if (distributed) PetscCall(MatMPIAIJGetSeqAIJ(matrix->mat, &blocks[0].mat, &blocks[1].mat, NULL));
  for (int k = 0; k < 2; k++) PetscCall(BlockOpen(&blocks[k]));
  if (log_sums) PetscCall(VecGetArrayWrite(log_sums, &assembly.log_sums));
  LOGGED_CALL(EVENT_ASSEMBLE, TransferMatrixVisitRows(matrix, SetRow, &assembly));
  if (log_sums) PetscCall(VecRestoreArrayWrite(log_sums, &assembly.log_sums));
  for (int k = 0; k < 2; k++) PetscCall(BlockClose(&blocks[k]));
  PetscCall(MatAssemblyBegin(matrix->mat, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix->mat, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(0);
}
