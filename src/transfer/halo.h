/* Carries values between a rank's ghosts, the other ranks' rows that its entries refer to, and the
 * ranks that own them. On many ranks nearly every entry has a ghost of its own, so this keeps 4
 * bytes for each, where a VecScatter would keep some 70. */
#ifndef PHASON_TRANSFER_HALO_H
#define PHASON_TRANSFER_HALO_H

#include <petscsys.h>
#include <stdint.h>

/* A list of values that has a run for each rank. */
typedef struct {
  int *counts, *starts;
  int total;
} HaloRuns;

typedef struct {
  MPI_Comm comm;
  int ranks;
  HaloRuns ghosts, lent;
  int32_t *lent_rows; /* this rank's rows, once for each rank that has them as ghosts */
} Halo;

/* Collective, as all but HaloDestroy are. `ghosts` are global rows, in rising order. */
PetscErrorCode HaloCreate(MPI_Comm comm, int64_t first_row, int ghost_count, const PetscInt *ghosts,
                          Halo *halo);

/* Accepts one that is all 0. */
PetscErrorCode HaloDestroy(Halo *halo);

/* In these a row has `copies` values, and `buffer` has room for those of the lent rows. The first
 * sets the ghosts to their owners' values, and the second adds the ghosts to those. */
PetscErrorCode HaloFetch(const Halo *halo, int copies, const double *own, double *buffer,
                         double *ghosts);
PetscErrorCode HaloAddBack(const Halo *halo, int copies, const double *ghosts, double *buffer,
                           double *own);

#endif
