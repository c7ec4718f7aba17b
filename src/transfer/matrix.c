/* The distributed PETSc matrix that holds a chain's weights. */
#include <inttypes.h>

#include "phason/progress.h"
#include "transfer.h"

static PetscErrorCode Preallocate(Transfer *transfer, PetscInt rows, PetscInt all_rows) {
  const Chain *chain = transfer->chain;
  PetscInt *own, *foreign;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(rows, &own, rows, &foreign));
  for (PetscInt row = 0; row < rows; row++) {
    const LocalIndex *start = &chain->edge_start[row / transfer->unfolding.copies];
    PetscInt inside = 0;
    for (LocalIndex e = start[0]; e < start[1]; e++)
      inside += ChainEdgeColumn(ChainEdgeAt(chain, e)) < chain->rows;
    own[row] = PetscMin(inside, rows);
    foreign[row] = PetscMin((PetscInt)(start[1] - start[0]) - inside, all_rows - rows);
  }
  PetscCall(MatCreateAIJ(chain->comm, rows, rows, all_rows, all_rows, 0, own, 0, foreign,
                         &transfer->matrix));
  PetscCall(PetscFree2(own, foreign));
  PetscCall(MatSetOption(transfer->matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  PetscCall(MatSetOption(transfer->matrix, MAT_USE_INODES, PETSC_FALSE));
  PetscFunctionReturn(0);
}

typedef struct {
  const Transfer *transfer;
  unsigned odd_axes;
  Mat own, foreign; /* the blocks with this rank's columns, and with its ghosts */
  PetscInt *columns;
  double *values, *log_sums;
} Filling;

static PetscErrorCode PlaceRow(const Row *row, void *context) {
  const Filling *filling = context;
  const Chain *chain = filling->transfer->chain;
  const PetscInt copies = filling->transfer->unfolding.copies;
  const PetscInt first = (PetscInt)chain->first_row * copies, rows = (PetscInt)chain->rows * copies;
  const PetscInt index = first + row->index;

  PetscFunctionBeginUser;
  for (int k = 0; k < row->count; k++) {
    const PetscInt column = row->entries[k].column, ghost = column - rows;
    filling->columns[k] =
        ghost < 0 ? first + column : chain->ghosts[ghost / copies] * copies + ghost % copies;
  }
  PetscCall(MatSetValues(filling->transfer->matrix, 1, &index, row->count, filling->columns,
                         filling->values, ADD_VALUES));
  PetscFunctionReturn(0);
}

/* Goes to the blocks directly: the whole matrix would keep a hash table of its ghosts. */
static PetscErrorCode FillRow(const Row *row, void *context) {
  const Filling *filling = context;
  const Transfer *transfer = filling->transfer;
  const PetscInt rows = (PetscInt)transfer->chain->rows * transfer->unfolding.copies;
  PetscInt *columns = filling->columns, own = 0, foreign = row->count;

  PetscFunctionBeginUser;
  for (int k = 0; k < row->count; k++) {
    const Entry *entry = &row->entries[k];
    const PetscInt place = entry->column < rows ? own++ : --foreign;
    columns[place] = entry->column < rows ? entry->column : entry->column - rows;
    filling->values[place] = entry->mirror & filling->odd_axes ? -entry->share : entry->share;
  }
  PetscCall(MatSetValues(filling->own, 1, &row->index, own, columns, filling->values, ADD_VALUES));
  if (own < row->count)
    PetscCall(MatSetValues(filling->foreign, 1, &row->index, row->count - own, &columns[own],
                           &filling->values[own], ADD_VALUES));
  if (filling->log_sums) filling->log_sums[row->index] = row->log_sum;
  PetscFunctionReturn(0);
}

static PetscErrorCode Assemble(const Transfer *transfer, RowVisitor set_row, Filling *filling) {
  const LocalIndex longest = transfer->chain->longest_row;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(longest, &filling->columns, longest, &filling->values));
  PetscCall(TransferVisitRows(transfer, set_row, filling));
  PetscCall(PetscFree2(filling->columns, filling->values));
  PetscCall(MatAssemblyBegin(transfer->matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(transfer->matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferSetUp(Transfer *transfer) {
  const Chain *chain = transfer->chain;
  const int copies = transfer->unfolding.copies;

  PetscFunctionBeginUser;
  PetscCall(ChainCheckSize(chain->comm, chain->all_rows * copies, 1, chain->edge_count * copies));
  const PetscInt all_rows = (PetscInt)chain->all_rows * copies;
  PetscCall(Preallocate(transfer, (PetscInt)chain->rows * copies, all_rows));
  PetscCall(MatCreateVecs(transfer->matrix, &transfer->potential, &transfer->probability));
  PetscCall(VecSet(transfer->probability, 1 / (double)all_rows));
  PetscCall(TransferSpread(transfer, transfer->potential, &transfer->column_potential));
  PetscCall(Assemble(transfer, PlaceRow, &(Filling){.transfer = transfer}));
  PetscCall(MatSetOption(transfer->matrix, MAT_NEW_NONZERO_LOCATION_ERR, PETSC_TRUE));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferTearDown(Transfer *transfer) {
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&transfer->matrix));
  PetscCall(VecDestroy(&transfer->potential));
  PetscCall(VecDestroy(&transfer->probability));
  PetscCall(PetscFree(transfer->column_potential));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferFill(Transfer *transfer, unsigned odd_axes, Vec log_sums) {
  Filling filling = {.transfer = transfer, .odd_axes = odd_axes, .own = transfer->matrix};
  PetscBool distributed;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)transfer->matrix, MATMPIAIJ, &distributed));
  if (distributed)
    PetscCall(MatMPIAIJGetSeqAIJ(transfer->matrix, &filling.own, &filling.foreign, NULL));
  PetscCall(MatZeroEntries(transfer->matrix));
  if (log_sums) PetscCall(VecGetArrayWrite(log_sums, &filling.log_sums));
  PetscCall(Assemble(transfer, FillRow, &filling));
  if (log_sums) PetscCall(VecRestoreArrayWrite(log_sums, &filling.log_sums));
  PetscCall(TransferTick(transfer, 0));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferTick(Transfer *transfer, int products) {
  PetscFunctionBeginUser;
  transfer->products += products;
  if (ProgressDue())
    PetscCall(ProgressPrint(
        transfer->audience,
        "solving component %d  %" PRId64 " rows  s %.10g  residual %.1e  %" PRId64 " products",
        transfer->component + 1, transfer->chain->all_rows * transfer->unfolding.copies,
        transfer->s, transfer->right_residual, transfer->products));
  PetscFunctionReturn(0);
}
