/* What hdf5_file.c and hdf5_data.c share. */
#ifndef PHASON_BASE_HDF5_PRIVATE_H
#define PHASON_BASE_HDF5_PRIVATE_H

#include <hdf5.h>
#include <limits.h>
#include <stdbool.h>

#include "phason/base/hdf5_file.h"

struct Hdf5File {
  MPI_Comm comm;
  int rank, ranks;
  const Hdf5Format *format;
  int64_t version; /* of a file that is being read */
  DeferredError *deferred;
  char path[PATH_MAX];
  char temporary[PATH_MAX]; /* the file's name while it is being written; otherwise empty */
  int descriptor;           /* of that file, on rank 0; otherwise -1 */
  uint64_t array_bytes;     /* in it so far */
  hid_t file;
  H5E_auto2_t error_printer; /* HDF5's own, which is off while the file is open */
  void *error_printer_data;
};

/* Notes a deferred error on this rank unless `worked`, and returns it. Not collective. */
bool Hdf5Expect(Hdf5File *h5, bool worked, const char *part);

/* Collective. Claims the disk space for array_bytes and the headers, where the system can. */
PetscErrorCode Hdf5Reserve(Hdf5File *h5);

/* Closes any kind of handle. Accepts one that failed to open. */
static inline bool Hdf5Release(hid_t handle) { return handle < 0 || H5Idec_ref(handle) >= 0; }

#endif
