/* Brings a small matrix together on every rank. */
#include "gth.h"

static PetscErrorCode ListRow(const Row *row, void *context) {
  TripletList *list = context;
  const double weight = list->probability ? list->probability[row->index] : 1;
  for (const Entry *entry = row->entries; entry < row->entries + row->count; entry++)
    list->triplets[list->count++] = (Triplet){
        (int32_t)list->global[row->index], (int32_t)list->global[entry->column],
        (entry->mirror & list->odd_axes ? -weight : weight) * entry->probability,
        MirrorSign(row->frame, list->axis) * entry->path->reals[OBSERVABLE_SHIFT + list->axis]};
  return 0;
}

PetscErrorCode NumberColumns(const TransferMatrix *matrix, Vec *global) {
  PetscInt first, end;
  double *values;
  Vec own;

  PetscFunctionBeginUser;
  PetscCall(TransferMatrixCreateVector(matrix, &own));
  PetscCall(VecGetOwnershipRange(own, &first, &end));
  PetscCall(VecGetArrayWrite(own, &values));
  for (PetscInt row = first; row < end; row++) values[row - first] = (double)row;
  PetscCall(VecRestoreArrayWrite(own, &values));
  PetscCall(TransferMatrixGetColumns(matrix, own, global));
  PetscCall(VecDestroy(&own));
  PetscFunctionReturn(0);
}

/* Each rank fills its part of a blank list. */
PetscErrorCode TripletsGather(const TransferMatrix *matrix, TripletList *list) {
  MPI_Comm comm = matrix->graph->comm;
  const int own = (int)matrix->graph->path_count * matrix->unfolding.copies;
  int total;
  Vec global;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(&own, &total, 1, MPI_INT, MPI_SUM, comm));
  PetscCallMPI(MPI_Scan(&own, &list->count, 1, MPI_INT, MPI_SUM, comm));
  list->count -= own;
  PetscCall(PetscCalloc1(total, &list->triplets));
  PetscCall(NumberColumns(matrix, &global));
  PetscCall(VecGetArrayRead(global, &list->global));
  PetscCall(TransferMatrixVisitRows(matrix, ListRow, list));
  PetscCall(VecRestoreArrayRead(global, &list->global));
  PetscCall(VecDestroy(&global));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, list->triplets,
                             total * (int)(sizeof(Triplet) / sizeof(uint64_t)), MPI_UINT64_T,
                             MPI_BOR, comm));
  list->count = total;
  PetscFunctionReturn(0);
}
