/* What the parts of the HDF5 file share. */
#ifndef PHASON_BASE_HDF5_PRIVATE_H
#define PHASON_BASE_HDF5_PRIVATE_H

#include <hdf5.h>
#include <limits.h>
#include <stdbool.h>

#include "phason/base/hdf5_file.h"

enum { HDF5_NAME_SIZE = 128 };

struct Hdf5File {
  MPI_Comm comm;
  int rank, ranks;
  const Hdf5Format *format;
  int64_t version; /* of a file that is being read */
  DeferredError *deferred;
  char path[PATH_MAX];
  char draft[PATH_MAX]; /* empty, unless the file is being written */
  int descriptor;       /* of the draft, on rank 0; otherwise -1 */
  uint64_t array_bytes; /* in the draft so far */
  hid_t file;
  H5E_auto2_t error_printer; /* HDF5's own, which is off while the HDF5 file is open */
  void *error_printer_data;
};

/* Notes a deferred error on this rank unless `worked`, and returns it. Not collective. */
bool Hdf5Expect(Hdf5File *h5, bool worked, const char *part);

/* Collective. Claims the disk space for array_bytes and the headers, where the system can. */
PetscErrorCode Hdf5Reserve(Hdf5File *h5);

/* Files are little-endian on any machine. */
hid_t Hdf5FileType(Hdf5Type type);
hid_t Hdf5MemoryType(Hdf5Type type);

/* An attribute of the file or of an array. All ranks must write the same values. */
bool Hdf5PutNumbers(hid_t owner, const char *name, Hdf5Type type, size_t count, const void *values);
bool Hdf5GetNumbers(hid_t owner, const char *name, Hdf5Type type, size_t count, void *values);

/* Closes any kind of handle. Accepts one that failed to open. */
static inline bool Hdf5Release(hid_t handle) { return handle < 0 || H5Idec_ref(handle) >= 0; }

#endif
