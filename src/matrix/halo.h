/* Carries values between a rank's ghosts, the other ranks' rows that its entries refer to, and the
 * ranks that own them. On many ranks nearly every entry has a ghost of its own, so this keeps 4
 * bytes for each, where a VecScatter would keep some 70. */
#ifndef PHASON_MATRIX_HALO_H
#define PHASON_MATRIX_HALO_H

#include <petscsys.h>
#include <stdint.h>

/* The counts and displacements of one side of an MPI_Alltoallv. */
typedef struct {
  int *counts, *starts;
  int total;
} HaloCounts;

typedef struct Halo {
  MPI_Comm comm;
  int ranks;
  HaloCounts ghosts, sent;
  int32_t *sent_rows; /* this rank's rows, once for each rank that has them as ghosts */
} Halo;

/* Collective, as all but HaloDestroy are. `ghosts` are global rows, in rising order. */
PetscErrorCode HaloCreate(MPI_Comm comm, int64_t first_row, int ghost_count, const PetscInt *ghosts,
                          Halo **created);

/* Accepts NULL. */
PetscErrorCode HaloDestroy(Halo **halo);

/* In these a row has `copies` values, and `buffer` has room for those of the sent rows. The first
 * sets the ghosts to their owners' values, and the second adds the ghosts to those. */
PetscErrorCode HaloFetch(const Halo *halo, int copies, const double *own, double *buffer,
                         double *ghosts);
PetscErrorCode HaloAddBack(const Halo *halo, int copies, const double *ghosts, double *buffer,
                           double *own);

#endif
