/* Brings a small matrix together on every rank. */
#include "gth.h"

static PetscErrorCode ListRow(const Row *row, void *context) {
  TripletList *list = context;
  const double weight = list->probability ? list->probability[row->index] : 1;
  for (const Entry *entry = row->entries; entry < row->entries + row->count; entry++)
    list->triplets[list->count++] = (Triplet){
        (int32_t)TransferMatrixGlobalColumn(list->matrix, row->index),
        (int32_t)TransferMatrixGlobalColumn(list->matrix, entry->column),
        (entry->mirror & list->odd_axes ? -weight : weight) * entry->probability,
        MirrorSign(row->frame, list->axis) * entry->path->reals[OBSERVABLE_SHIFT + list->axis]};
  return 0;
}

/* Each rank fills its part of a blank list. */
PetscErrorCode TripletsGather(const TransferMatrix *matrix, TripletList *list) {
  MPI_Comm comm = matrix->graph->comm;
  const int own = (int)matrix->graph->path_count * matrix->unfolding.copies;
  int total;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(&own, &total, 1, MPI_INT, MPI_SUM, comm));
  PetscCallMPI(MPI_Scan(&own, &list->count, 1, MPI_INT, MPI_SUM, comm));
  list->count -= own;
  PetscCall(PetscCalloc1(total, &list->triplets));
  list->matrix = matrix;
  PetscCall(TransferMatrixVisitRows(matrix, ListRow, list));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, list->triplets,
                             total * (int)(sizeof(Triplet) / sizeof(uint64_t)), MPI_UINT64_T,
                             MPI_BOR, comm));
  list->count = total;
  PetscFunctionReturn(0);
}
