#include "halo.h"

#include "phason/base/log_events.h"
#include "phason/base/progress.h"

static PetscErrorCode SumCounts(const Halo *halo, HaloCounts *list) {
  int64_t total = 0;

  PetscFunctionBeginUser;
  for (int rank = 0; rank < halo->ranks; rank++) {
    list->starts[rank] = (int)total;
    total += list->counts[rank];
    PetscCheck(total <= INT32_MAX, PETSC_COMM_SELF, PETSC_ERR_MEM,
               "One rank would exchange over 2^31 rows of the transfer matrix. Run on more ranks.");
  }
  list->total = (int)total;
  PetscFunctionReturn(0);
}

/* Counts the ghosts that each rank owns, and gives each its row there. */
static PetscErrorCode FindOwners(Halo *halo, int64_t first_row, int count, const PetscInt *ghosts,
                                 int32_t *rows) {
  int64_t *first_rows;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(halo->ranks, &first_rows));
  PetscCallMPI(MPI_Allgather(&first_row, 1, MPI_INT64_T, first_rows, 1, MPI_INT64_T, halo->comm));
  for (int k = 0, owner = 0; k < count; k++) {
    while (owner + 1 < halo->ranks && ghosts[k] >= first_rows[owner + 1]) owner++;
    halo->ghosts.counts[owner]++;
    rows[k] = (int32_t)(ghosts[k] - first_rows[owner]);
  }
  PetscCall(PetscFree(first_rows));
  PetscFunctionReturn(0);
}

static PetscErrorCode Swap(const Halo *halo, MPI_Datatype type, const HaloCounts *out,
                           const void *from, const HaloCounts *in, void *to) {
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Alltoallv(from, out->counts, out->starts, type, to, in->counts, in->starts, type,
                             halo->comm));
  /* PETSc's wrapper of that call has counted the bytes, but not the messages. */
  for (int rank = 0; rank < halo->ranks; rank++)
    if (out->counts[rank]) StageCountMessage(0);
  PetscFunctionReturn(0);
}

PetscErrorCode HaloCreate(MPI_Comm comm, int64_t first_row, int ghost_count, const PetscInt *ghosts,
                          Halo **created) {
  int32_t *rows;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(created));
  Halo *halo = *created;
  HaloCounts *wanted = &halo->ghosts, *sent = &halo->sent;
  halo->comm = comm;
  PetscCallMPI(MPI_Comm_size(comm, &halo->ranks));
  PetscCall(PetscCalloc4(halo->ranks, &wanted->counts, halo->ranks, &wanted->starts, halo->ranks,
                         &sent->counts, halo->ranks, &sent->starts));
  if (halo->ranks == 1) PetscFunctionReturn(0);
  PetscCall(PetscMalloc1((size_t)ghost_count + 1, &rows));
  PetscCall(FindOwners(halo, first_row, ghost_count, ghosts, rows));
  PetscCallMPI(MPI_Alltoall(wanted->counts, 1, MPI_INT, sent->counts, 1, MPI_INT, comm));
  PetscCall(SumCounts(halo, wanted));
  PetscCall(SumCounts(halo, sent));
  PetscCall(PetscMalloc1((size_t)sent->total + 1, &halo->sent_rows));
  PetscCall(Swap(halo, MPI_INT32_T, wanted, rows, sent, halo->sent_rows));
  PetscCall(PetscFree(rows));
  PetscFunctionReturn(0);
}

PetscErrorCode HaloDestroy(Halo **halo) {
  Halo *self = *halo;

  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(0);
  PetscCall(
      PetscFree4(self->ghosts.counts, self->ghosts.starts, self->sent.counts, self->sent.starts));
  PetscCall(PetscFree(self->sent_rows));
  PetscCall(PetscFree(*halo));
  PetscFunctionReturn(0);
}

/* Whole rows are MPI's unit, so that its counts stay below 2^31. */
static PetscErrorCode SwapRows(const Halo *halo, int copies, const HaloCounts *out,
                               const double *from, const HaloCounts *in, double *to) {
  MPI_Datatype row;

  PetscFunctionBeginUser;
  if (halo->ranks == 1) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Type_contiguous(copies, MPI_DOUBLE, &row));
  PetscCallMPI(MPI_Type_commit(&row));
  LOGGED_CALL(EVENT_HALO, Swap(halo, row, out, from, in, to));
  PetscCallMPI(MPI_Type_free(&row));
  PetscFunctionReturn(0);
}

PetscErrorCode HaloFetch(const Halo *halo, int copies, const double *own, double *buffer,
                         double *ghosts) {
  PetscFunctionBeginUser;
  for (int64_t copy = 0; copy < copies; copy++)
    for (int64_t k = 0; k < halo->sent.total; k++)
      buffer[k * copies + copy] = own[(int64_t)halo->sent_rows[k] * copies + copy];
  PetscCall(SwapRows(halo, copies, &halo->sent, buffer, &halo->ghosts, ghosts));
  PetscFunctionReturn(0);
}

PetscErrorCode HaloAddBack(const Halo *halo, int copies, const double *ghosts, double *buffer,
                           double *own) {
  PetscFunctionBeginUser;
  PetscCall(SwapRows(halo, copies, &halo->ghosts, ghosts, &halo->sent, buffer));
  for (int64_t copy = 0; copy < copies; copy++)
    for (int64_t k = 0; k < halo->sent.total; k++)
      own[(int64_t)halo->sent_rows[k] * copies + copy] += buffer[k * copies + copy];
  PetscFunctionReturn(0);
}
