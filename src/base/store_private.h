/* What the parts of the store share. */
#ifndef PHASON_BASE_STORE_PRIVATE_H
#define PHASON_BASE_STORE_PRIVATE_H

#include <hdf5.h>
#include <limits.h>
#include <stdbool.h>

#include "phason/store.h"

struct Store {
  MPI_Comm comm;
  int rank, ranks;
  const StoreFormat *format;
  Setback *setback;
  char path[PATH_MAX];
  char draft[PATH_MAX]; /* empty, unless the file is being written */
  int descriptor;       /* of the draft, on rank 0; otherwise -1 */
  uint64_t array_bytes; /* in the draft so far */
  hid_t file;
  H5E_auto2_t error_printer; /* HDF5's own, which is off while the store is open */
  void *error_printer_data;
};

/* Notes a setback on this rank unless `worked`, and returns it. Not collective. */
bool StoreExpect(Store *store, bool worked, const char *part);

/* Collective. Claims the disk space for array_bytes and the headers, where the system can. */
PetscErrorCode StoreReserve(Store *store);

/* Files are little-endian on any machine. */
hid_t StoreFileType(StoreType type);
hid_t StoreMemoryType(StoreType type);

/* An attribute of the file or of an array. All ranks must write the same values. */
bool StorePutNumbers(hid_t owner, const char *name, StoreType type, size_t count,
                     const void *values);
bool StoreGetNumbers(hid_t owner, const char *name, StoreType type, size_t count, void *values);

/* Closes any kind of handle. Accepts one that failed to open. */
static inline bool StoreRelease(hid_t handle) { return handle < 0 || H5Idec_ref(handle) >= 0; }

#endif
