#include "aij_block.h"

#include "halo.h"

static int64_t ColumnCount(const TransferMatrix *matrix) {
  return (matrix->graph->rows + matrix->graph->halo->ghosts.total) * matrix->unfolding.copies;
}

/* AIJ keeps three indices for each row. */
double TransferMatrixBytes(const TransferMatrix *matrix) {
  const ContractedGraph *graph = matrix->graph;
  const int copies = matrix->unfolding.copies;
  const int64_t indices = (graph->path_count + 3 * graph->rows) * copies;
  const int64_t values =
      (graph->path_count + graph->halo->sent.total) * copies + ColumnCount(matrix);
  return (double)(indices * sizeof(PetscInt) + values * sizeof(double));
}

PetscErrorCode AijBlockScatter(const AijBlock *block, Vec vector, Vec columns) {
  const int64_t rows = block->graph->rows * block->copies;
  const double *own;
  double *values;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(vector, &own));
  PetscCall(VecGetArrayWrite(columns, &values));
  PetscCall(PetscArraycpy(values, own, rows));
  PetscCall(HaloFetch(block->graph->halo, block->copies, values, block->buffer,
                      values ? values + rows : NULL));
  PetscCall(VecRestoreArrayWrite(columns, &values));
  PetscCall(VecRestoreArrayRead(vector, &own));
  PetscFunctionReturn(0);
}

/* The transpose of AijBlockScatter, from the block's columns. */
static PetscErrorCode ScatterBack(const AijBlock *block, Vec vector) {
  const int64_t rows = block->graph->rows * block->copies;
  double *own, *values;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(vector, &own));
  PetscCall(VecGetArray(block->columns, &values));
  PetscCall(HaloAddBack(block->graph->halo, block->copies, values ? values + rows : NULL,
                        block->buffer, values));
  PetscCall(PetscArraycpy(own, values, rows));
  PetscCall(VecRestoreArray(block->columns, &values));
  PetscCall(VecRestoreArrayWrite(vector, &own));
  PetscFunctionReturn(0);
}

/* `added` may be NULL. */
static PetscErrorCode MultiplyAdd(Mat whole, Vec x, Vec added, Vec y) {
  AijBlock *block;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(whole, &block));
  PetscCall(AijBlockScatter(block, x, block->columns));
  PetscCall(VecGetLocalVector(y, block->rows[0]));
  if (added) {
    PetscCall(VecGetLocalVectorRead(added, block->rows[1]));
    PetscCall(MatMultAdd(block->aij, block->columns, block->rows[1], block->rows[0]));
    PetscCall(VecRestoreLocalVectorRead(added, block->rows[1]));
  } else {
    PetscCall(MatMult(block->aij, block->columns, block->rows[0]));
  }
  PetscCall(VecRestoreLocalVector(y, block->rows[0]));
  PetscFunctionReturn(0);
}

static PetscErrorCode Multiply(Mat whole, Vec x, Vec y) { return MultiplyAdd(whole, x, NULL, y); }

static PetscErrorCode MultiplyTransposed(Mat whole, Vec x, Vec y) {
  AijBlock *block;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(whole, &block));
  PetscCall(VecGetLocalVectorRead(x, block->rows[0]));
  PetscCall(MatMultTranspose(block->aij, block->rows[0], block->columns));
  PetscCall(VecRestoreLocalVectorRead(x, block->rows[0]));
  PetscCall(ScatterBack(block, y));
  PetscFunctionReturn(0);
}

static PetscErrorCode Scale(Mat whole, PetscScalar factor) {
  AijBlock *block;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(whole, &block));
  PetscCall(MatScale(block->aij, factor));
  PetscFunctionReturn(0);
}

static PetscErrorCode ScaleSides(Mat whole, Vec left, Vec right) {
  AijBlock *block;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(whole, &block));
  if (right) PetscCall(AijBlockScatter(block, right, block->columns));
  if (left) PetscCall(VecGetLocalVectorRead(left, block->rows[0]));
  PetscCall(
      MatDiagonalScale(block->aij, left ? block->rows[0] : NULL, right ? block->columns : NULL));
  if (left) PetscCall(VecRestoreLocalVectorRead(left, block->rows[0]));
  PetscFunctionReturn(0);
}

/* The matrix of all ranks' blocks, which can be multiplied and scaled. */
static PetscErrorCode JoinBlocks(AijBlock *block, PetscInt rows, Mat *whole) {
  const PetscInt all_rows = (PetscInt)block->graph->all_rows * block->copies;

  PetscFunctionBeginUser;
  PetscCall(MatCreateShell(block->graph->comm, rows, rows, all_rows, all_rows, block, whole));
  PetscCall(MatShellSetManageScalingShifts(*whole));
  PetscCall(MatShellSetOperation(*whole, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(MatShellSetOperation(*whole, MATOP_MULT_ADD, (void (*)(void))MultiplyAdd));
  PetscCall(MatShellSetOperation(*whole, MATOP_MULT_TRANSPOSE, (void (*)(void))MultiplyTransposed));
  PetscCall(MatShellSetOperation(*whole, MATOP_SCALE, (void (*)(void))Scale));
  PetscCall(MatShellSetOperation(*whole, MATOP_DIAGONAL_SCALE, (void (*)(void))ScaleSides));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixAllocate(TransferMatrix *matrix) {
  const ContractedGraph *graph = matrix->graph;
  const int copies = matrix->unfolding.copies;
  PetscInt *lengths;

  PetscFunctionBeginUser;
  PetscCall(
      MatrixCheckSize(graph->comm, TransferMatrixRows(matrix), 1, graph->path_count * copies));
  const PetscInt rows = (PetscInt)graph->rows * copies, columns = (PetscInt)ColumnCount(matrix);
  PetscCall(PetscNew(&matrix->block));
  AijBlock *block = matrix->block;
  *block = (AijBlock){.graph = graph, .copies = copies};
  PetscCall(PetscMalloc1(rows, &lengths));
  for (PetscInt row = 0; row < rows; row++) {
    const LocalIndex *start = &graph->path_start[row / copies];
    lengths[row] = PetscMin((PetscInt)(start[1] - start[0]), columns);
  }
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, rows, columns, 0, lengths, &block->aij));
  PetscCall(PetscFree(lengths));
  PetscCall(MatSetOption(block->aij, MAT_USE_INODES, PETSC_FALSE));
  PetscCall(MatCreateVecs(block->aij, &block->columns, NULL));
  for (int k = 0; k < 2; k++)
    PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, rows, NULL, &block->rows[k]));
  PetscCall(PetscMalloc1((size_t)graph->halo->sent.total * copies + 1, &block->buffer));
  if (!matrix->log_right) PetscCall(TransferMatrixCreateVector(matrix, &matrix->log_right));
  if (graph->halo->ranks > 1) PetscFunctionReturn(JoinBlocks(block, rows, &matrix->mat));
  PetscCall(PetscObjectReference((PetscObject)block->aij));
  matrix->mat = block->aij;
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixFree(TransferMatrix *matrix) {
  AijBlock *block = matrix->block;

  PetscFunctionBeginUser;
  if (!block) PetscFunctionReturn(0);
  PetscCall(MatDestroy(&matrix->mat));
  PetscCall(MatDestroy(&block->aij));
  PetscCall(VecDestroy(&block->columns));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&block->rows[k]));
  PetscCall(PetscFree(block->buffer));
  PetscCall(PetscFree(matrix->block));
  PetscFunctionReturn(0);
}
