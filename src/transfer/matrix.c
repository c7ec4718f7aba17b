/* A transfer's matrix and vectors: when they exist, and what goes into them. */
#include <inttypes.h>

#include "phason/base/progress.h"
#include "transfer.h"

/* The state, a solver's operands, and a small Krylov basis with its work space. */
enum { USUAL_VECTORS = 15 };

double TransferVectorBytes(const Transfer *transfer) {
  return (double)(transfer->chain->rows * transfer->unfolding.copies * sizeof(double));
}

PetscErrorCode TransferCreateVector(const Transfer *transfer, Vec *vector) {
  const Chain *chain = transfer->chain;
  const int copies = transfer->unfolding.copies;

  PetscFunctionBeginUser;
  PetscCall(ChainCheckSize(chain->comm, chain->all_rows * copies, 1, 0));
  PetscCall(VecCreate(chain->comm, vector));
  PetscCall(
      VecSetSizes(*vector, (PetscInt)chain->rows * copies, (PetscInt)chain->all_rows * copies));
  PetscCall(VecSetType(*vector, VECSTANDARD));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferOpen(Transfer *transfer) {
  const Chain *chain = transfer->chain;
  const int copies = transfer->unfolding.copies;

  PetscFunctionBeginUser;
  PetscCall(TransferOffer(transfer, BlockBytes(chain, copies) +
                                        (USUAL_VECTORS + (transfer->trail ? TRACKS / 2 : 0)) *
                                            TransferVectorBytes(transfer)));
  PetscCall(BlockCreate(chain, copies, &transfer->block, &transfer->matrix));
  if (transfer->potential) PetscFunctionReturn(0);
  PetscCall(TransferCreateVector(transfer, &transfer->potential));
  PetscCall(TransferCreateVector(transfer, &transfer->probability));
  PetscCall(VecSet(transfer->probability, 1 / (double)(chain->all_rows * copies)));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferClose(Transfer *transfer) {
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&transfer->matrix));
  PetscCall(BlockDestroy(&transfer->block));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferTearDown(Transfer *transfer) {
  PetscFunctionBeginUser;
  PetscCall(TransferClose(transfer));
  PetscCall(VecDestroy(&transfer->potential));
  PetscCall(VecDestroy(&transfer->probability));
  PetscCall(TrailDestroy(&transfer->trail));
  PetscCall(TransferEndTask(transfer));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferForecast(Transfer *transfer) {
  bool known;

  PetscFunctionBeginUser;
  if (!transfer->trail) PetscCall(PetscNew(&transfer->trail));
  PetscCall(TrailStep(transfer->trail, &transfer->field, &transfer->s, &known));
  transfer->relaxed = known && !transfer->trail->delicate;
  if (!known) PetscFunctionReturn(0);
  PetscCall(TrailForecast(transfer->trail, TRACK_POTENTIAL, transfer->potential, &known));
  PetscCall(TrailForecast(transfer->trail, TRACK_PROBABILITY, transfer->probability, &known));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferRemember(Transfer *transfer) {
  Trail *trail = transfer->trail;

  PetscFunctionBeginUser;
  if (!trail || transfer->trouble) PetscFunctionReturn(0);
  trail->delicate |= transfer->course.hard != 0;
  trail->prints[trail->present].s = -transfer->free_energy_density;
  PetscCall(TrailRecord(trail, TRACK_POTENTIAL, transfer->potential));
  PetscCall(TrailRecord(trail, TRACK_PROBABILITY, transfer->probability));
  PetscFunctionReturn(0);
}

typedef struct {
  Mat entries;
  unsigned odd_axes;
  PetscInt *columns;
  double *values, *log_sums;
} Filling;

static PetscErrorCode FillRow(const Row *row, void *context) {
  const Filling *filling = context;

  PetscFunctionBeginUser;
  for (int k = 0; k < row->count; k++) {
    const Entry *entry = &row->entries[k];
    filling->columns[k] = entry->column;
    filling->values[k] = entry->mirror & filling->odd_axes ? -entry->share : entry->share;
  }
  PetscCall(MatSetValues(filling->entries, 1, &row->index, row->count, filling->columns,
                         filling->values, ADD_VALUES));
  if (filling->log_sums) filling->log_sums[row->index] = row->log_sum;
  PetscFunctionReturn(0);
}

PetscErrorCode TransferFill(Transfer *transfer, unsigned odd_axes, Vec log_sums) {
  Filling filling = {.entries = transfer->block.entries, .odd_axes = odd_axes};
  const LocalIndex longest = transfer->chain->longest_row;

  PetscFunctionBeginUser;
  PetscCall(MatZeroEntries(filling.entries));
  PetscCall(PetscMalloc2(longest, &filling.columns, longest, &filling.values));
  if (log_sums) PetscCall(VecGetArrayWrite(log_sums, &filling.log_sums));
  PetscCall(TransferVisitRows(transfer, FillRow, &filling));
  if (log_sums) PetscCall(VecRestoreArrayWrite(log_sums, &filling.log_sums));
  PetscCall(PetscFree2(filling.columns, filling.values));
  PetscCall(MatAssemblyBegin(filling.entries, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(filling.entries, MAT_FINAL_ASSEMBLY));
  PetscCall(TransferTick(transfer, 0));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferCountEntries(Transfer *transfer) {
  MatInfo size;

  PetscFunctionBeginUser;
  PetscCall(MatGetInfo(transfer->block.entries, MAT_LOCAL, &size));
  PetscCallMPI(MPI_Allreduce(&(int64_t){(int64_t)size.nz_used}, &transfer->course.entries, 1,
                             MPI_INT64_T, MPI_SUM, transfer->chain->comm));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferBeginTask(Transfer *transfer, Task task, Vec iterate, PetscBool *resumed) {
  PetscFunctionBeginUser;
  *resumed = transfer->course.task == task ? PETSC_TRUE : PETSC_FALSE;
  if (*resumed)
    PetscCall(VecCopy(transfer->iterate, iterate));
  else
    transfer->course.spent = 0;
  PetscCall(VecDestroy(&transfer->iterate));
  PetscCall(PetscObjectReference((PetscObject)iterate));
  transfer->iterate = iterate;
  transfer->course.task = task;
  PetscFunctionReturn(0);
}

PetscErrorCode TransferEndTask(Transfer *transfer) {
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&transfer->iterate));
  transfer->course.task = TASK_NONE;
  TransferNoteAdvance(transfer);
  PetscFunctionReturn(0);
}

void TransferNoteAdvance(const Transfer *transfer) {
  if (transfer->saving) transfer->saving->advanced = true;
}

PetscErrorCode SavingOffer(const Saving *saving, double more_memory) {
  const CheckpointNeeds needs = {saving->to_write, saving->scratch + more_memory};
  return CheckpointsPoll(saving->checkpoints, saving->advanced ? saving->stage : NULL, needs);
}

PetscErrorCode TransferOffer(const Transfer *transfer, double more_memory) {
  const Saving *saving = transfer->saving;
  return saving && (!transfer->chain->dealt || saving->while_dealt)
             ? SavingOffer(saving, more_memory)
             : 0;
}

PetscErrorCode TransferTick(Transfer *transfer, int products) {
  PetscFunctionBeginUser;
  transfer->course.products += products;
  if (ProgressDue())
    PetscCall(ProgressPrint(
        transfer->audience,
        "solving component %d  %" PRId64 " rows  s %.10g  residual %.1e  %" PRId64 " products",
        transfer->component + 1, transfer->chain->all_rows * transfer->unfolding.copies,
        transfer->s, transfer->right_residual, transfer->course.products));
  PetscCall(TransferOffer(transfer, 0));
  PetscFunctionReturn(0);
}
