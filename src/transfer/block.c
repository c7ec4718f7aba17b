#include "block.h"

static int64_t ColumnCount(const Chain *chain, int copies) {
  return (chain->rows + chain->halo.ghosts.total) * copies;
}

/* AIJ keeps three indices for each row. */
double BlockBytes(const Chain *chain, int copies) {
  const int64_t indices = (chain->edge_count + 3 * chain->rows) * copies;
  const int64_t values =
      (chain->edge_count + chain->halo.lent.total) * copies + ColumnCount(chain, copies);
  return (double)(indices * sizeof(PetscInt) + values * sizeof(double));
}

PetscErrorCode BlockSpread(const Block *block, Vec vector, Vec columns) {
  const int64_t rows = block->chain->rows * block->copies;
  const double *own;
  double *values;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(vector, &own));
  PetscCall(VecGetArrayWrite(columns, &values));
  PetscCall(PetscArraycpy(values, own, rows));
  PetscCall(HaloFetch(&block->chain->halo, block->copies, values, block->buffer,
                      values ? values + rows : NULL));
  PetscCall(VecRestoreArrayWrite(columns, &values));
  PetscCall(VecRestoreArrayRead(vector, &own));
  PetscFunctionReturn(0);
}

/* The transpose of spreading. */
static PetscErrorCode Collect(const Block *block, Vec vector) {
  const int64_t rows = block->chain->rows * block->copies;
  double *own, *values;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(vector, &own));
  PetscCall(VecGetArray(block->columns, &values));
  PetscCall(HaloAddBack(&block->chain->halo, block->copies, values ? values + rows : NULL,
                        block->buffer, values));
  PetscCall(PetscArraycpy(own, values, rows));
  PetscCall(VecRestoreArray(block->columns, &values));
  PetscCall(VecRestoreArrayWrite(vector, &own));
  PetscFunctionReturn(0);
}

/* `added` may be NULL. */
static PetscErrorCode MultiplyAdd(Mat whole, Vec x, Vec added, Vec y) {
  Block *block;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(whole, &block));
  PetscCall(BlockSpread(block, x, block->columns));
  PetscCall(VecGetLocalVector(y, block->rows[0]));
  if (added) {
    PetscCall(VecGetLocalVectorRead(added, block->rows[1]));
    PetscCall(MatMultAdd(block->entries, block->columns, block->rows[1], block->rows[0]));
    PetscCall(VecRestoreLocalVectorRead(added, block->rows[1]));
  } else {
    PetscCall(MatMult(block->entries, block->columns, block->rows[0]));
  }
  PetscCall(VecRestoreLocalVector(y, block->rows[0]));
  PetscFunctionReturn(0);
}

static PetscErrorCode Multiply(Mat whole, Vec x, Vec y) { return MultiplyAdd(whole, x, NULL, y); }

static PetscErrorCode MultiplyTransposed(Mat whole, Vec x, Vec y) {
  Block *block;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(whole, &block));
  PetscCall(VecGetLocalVectorRead(x, block->rows[0]));
  PetscCall(MatMultTranspose(block->entries, block->rows[0], block->columns));
  PetscCall(VecRestoreLocalVectorRead(x, block->rows[0]));
  PetscCall(Collect(block, y));
  PetscFunctionReturn(0);
}

static PetscErrorCode Scale(Mat whole, PetscScalar factor) {
  Block *block;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(whole, &block));
  PetscCall(MatScale(block->entries, factor));
  PetscFunctionReturn(0);
}

static PetscErrorCode ScaleSides(Mat whole, Vec left, Vec right) {
  Block *block;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(whole, &block));
  if (right) PetscCall(BlockSpread(block, right, block->columns));
  if (left) PetscCall(VecGetLocalVectorRead(left, block->rows[0]));
  PetscCall(MatDiagonalScale(block->entries, left ? block->rows[0] : NULL,
                             right ? block->columns : NULL));
  if (left) PetscCall(VecRestoreLocalVectorRead(left, block->rows[0]));
  PetscFunctionReturn(0);
}

static PetscErrorCode JoinBlocks(Block *block, PetscInt rows, Mat *whole) {
  const PetscInt all_rows = (PetscInt)block->chain->all_rows * block->copies;

  PetscFunctionBeginUser;
  PetscCall(MatCreateShell(block->chain->comm, rows, rows, all_rows, all_rows, block, whole));
  PetscCall(MatShellSetManageScalingShifts(*whole));
  PetscCall(MatShellSetOperation(*whole, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(MatShellSetOperation(*whole, MATOP_MULT_ADD, (void (*)(void))MultiplyAdd));
  PetscCall(MatShellSetOperation(*whole, MATOP_MULT_TRANSPOSE, (void (*)(void))MultiplyTransposed));
  PetscCall(MatShellSetOperation(*whole, MATOP_SCALE, (void (*)(void))Scale));
  PetscCall(MatShellSetOperation(*whole, MATOP_DIAGONAL_SCALE, (void (*)(void))ScaleSides));
  PetscFunctionReturn(0);
}

static PetscErrorCode Preallocate(Block *block, PetscInt rows, PetscInt columns) {
  PetscInt *lengths;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(rows, &lengths));
  for (PetscInt row = 0; row < rows; row++) {
    const LocalIndex *start = &block->chain->edge_start[row / block->copies];
    lengths[row] = PetscMin((PetscInt)(start[1] - start[0]), columns);
  }
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, rows, columns, 0, lengths, &block->entries));
  PetscCall(PetscFree(lengths));
  PetscCall(MatSetOption(block->entries, MAT_USE_INODES, PETSC_FALSE));
  PetscFunctionReturn(0);
}

PetscErrorCode BlockCreate(const Chain *chain, int copies, Block *block, Mat *whole) {
  PetscFunctionBeginUser;
  PetscCall(ChainCheckSize(chain->comm, chain->all_rows * copies, 1, chain->edge_count * copies));
  const PetscInt rows = (PetscInt)chain->rows * copies;
  *block = (Block){.chain = chain, .copies = copies};
  PetscCall(Preallocate(block, rows, (PetscInt)ColumnCount(chain, copies)));
  PetscCall(MatCreateVecs(block->entries, &block->columns, NULL));
  for (int k = 0; k < 2; k++)
    PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, rows, NULL, &block->rows[k]));
  PetscCall(PetscMalloc1((size_t)chain->halo.lent.total * copies + 1, &block->buffer));
  if (chain->halo.ranks > 1) PetscFunctionReturn(JoinBlocks(block, rows, whole));
  PetscCall(PetscObjectReference((PetscObject)block->entries));
  *whole = block->entries;
  PetscFunctionReturn(0);
}

PetscErrorCode BlockDestroy(Block *block) {
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&block->entries));
  PetscCall(VecDestroy(&block->columns));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&block->rows[k]));
  PetscCall(PetscFree(block->buffer));
  PetscFunctionReturn(0);
}
