/* Brings a small matrix together on every rank. */
#include "factors.h"

static PetscErrorCode ListRow(const Row *row, void *context) {
  Listing *listing = context;
  const double weight = listing->probability ? listing->probability[row->index] : 1;
  for (const Entry *entry = row->entries; entry < row->entries + row->count; entry++)
    listing->terms[listing->count++] =
        (Term){(int32_t)listing->global[row->index], (int32_t)listing->global[entry->column],
               (entry->mirror & listing->odd_axes ? -weight : weight) * entry->share,
               MirrorSign(row->frame, listing->axis) * entry->edge->shift[listing->axis]};
  return 0;
}

PetscErrorCode TermsNumberColumns(const Transfer *transfer, Vec *global) {
  PetscInt first, end;
  double *values;
  Vec own;

  PetscFunctionBeginUser;
  PetscCall(TransferCreateVector(transfer, &own));
  PetscCall(VecGetOwnershipRange(own, &first, &end));
  PetscCall(VecGetArrayWrite(own, &values));
  for (PetscInt row = first; row < end; row++) values[row - first] = (double)row;
  PetscCall(VecRestoreArrayWrite(own, &values));
  PetscCall(VecDuplicate(transfer->block.columns, global));
  PetscCall(BlockSpread(&transfer->block, own, *global));
  PetscCall(VecDestroy(&own));
  PetscFunctionReturn(0);
}

/* Each rank fills its part of a blank list. */
PetscErrorCode TermsGather(const Transfer *transfer, Listing *listing) {
  MPI_Comm comm = transfer->chain->comm;
  const int own = (int)transfer->chain->edge_count * transfer->unfolding.copies;
  int total;
  Vec global;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(&own, &total, 1, MPI_INT, MPI_SUM, comm));
  PetscCallMPI(MPI_Scan(&own, &listing->count, 1, MPI_INT, MPI_SUM, comm));
  listing->count -= own;
  PetscCall(PetscCalloc1(total, &listing->terms));
  PetscCall(TermsNumberColumns(transfer, &global));
  PetscCall(VecGetArrayRead(global, &listing->global));
  PetscCall(TransferVisitRows(transfer, ListRow, listing));
  PetscCall(VecRestoreArrayRead(global, &listing->global));
  PetscCall(VecDestroy(&global));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, listing->terms,
                             total * (int)(sizeof(Term) / sizeof(uint64_t)), MPI_UINT64_T, MPI_BOR,
                             comm));
  listing->count = total;
  PetscFunctionReturn(0);
}
