/* An HDF5 file of attributes and of arrays whose rows are spread over the ranks, in rank order.
 * It is the same from any number of ranks, and any number can read it. Every part has a checksum.
 *
 * All calls are collective. An error in the file is not raised: it goes into the DeferredError
 * given at the start, the same on all ranks, and later calls then do nothing. So the caller can
 * close the file first, and then raise the deferred error or turn to another file. */
#ifndef PHASON_BASE_HDF5_FILE_H
#define PHASON_BASE_HDF5_FILE_H

#include <stdint.h>

#include "phason/base/deferred_error.h"

typedef struct Hdf5File Hdf5File;

typedef struct {
  const char *name; /* such as "phason graph" */
  int64_t version;  /* the one written, and the newest that can be read */
  const char *cure; /* a sentence that tells the user what to do about a damaged file */
} Hdf5Format;

typedef enum {
  HDF5_UINT8,
  HDF5_UINT16,
  HDF5_UINT32,
  HDF5_UINT64,
  HDF5_INT32,
  HDF5_INT64,
  HDF5_DOUBLE
} Hdf5Type;

/* This rank's rows of an array. */
typedef struct {
  const char *name;
  Hdf5Type type;
  size_t width; /* values in a row; the dataset has one dimension if this is 1 */
  int64_t rows;
  void *data;
} Hdf5Array;

/* A member of a struct, which has `width` values. */
typedef struct {
  const char *name;
  Hdf5Type type;
  size_t width, offset;
} Hdf5Column;

/* This rank's rows of an array of structs. Each column is a dataset: `prefix` and its name. */
typedef struct {
  const char *prefix;
  const Hdf5Column *columns; /* up to the first with no name */
  size_t record_bytes;
  int64_t rows;
  void *records;
  bool replicated; /* every rank has all the rows, and under 2 GB of a column */
} Hdf5Table;

size_t Hdf5RowBytes(Hdf5Array array);

/* Bounds each read and write from now on, though never below one row. 0 restores the default. */
void Hdf5SetTransferLimit(size_t bytes);

/* Starts a file under another name. `format` and `deferred` must outlive *h5. */
PetscErrorCode Hdf5Create(MPI_Comm comm, const char *path, const Hdf5Format *format,
                          DeferredError *deferred, Hdf5File **h5);
PetscErrorCode Hdf5WriteText(Hdf5File *h5, const char *name, const char *text);
PetscErrorCode Hdf5WriteNumbers(Hdf5File *h5, const char *name, Hdf5Type type, size_t count,
                                const void *values);
PetscErrorCode Hdf5WriteArray(Hdf5File *h5, Hdf5Array array);
PetscErrorCode Hdf5WriteTable(Hdf5File *h5, Hdf5Table table);

/* Flushes the file, reads it back, and only then gives it its name. After a deferred error it
 * removes the file instead, and whatever had that name is untouched. Ends *h5. */
PetscErrorCode Hdf5Commit(Hdf5File **h5);

/* A file of another format or a newer version is bad input. */
PetscErrorCode Hdf5Open(MPI_Comm comm, const char *path, const Hdf5Format *format,
                        DeferredError *deferred, Hdf5File **h5);

/* Of an open file's format. Not collective. */
int64_t Hdf5Version(const Hdf5File *h5);

PetscErrorCode Hdf5ReadText(Hdf5File *h5, const char *name, size_t size, char *text);
PetscErrorCode Hdf5ReadNumbers(Hdf5File *h5, const char *name, Hdf5Type type, size_t count,
                               void *values);

/* Checks an array's type, width and rows in all, as Hdf5ReadArray will. It ignores `data`. */
PetscErrorCode Hdf5CheckShape(Hdf5File *h5, Hdf5Array array);

PetscErrorCode Hdf5CountRows(Hdf5File *h5, const char *name, int64_t *rows);

/* This rank's rows, if all take about as many. Not collective. */
int64_t Hdf5EvenShare(const Hdf5File *h5, int64_t rows);

/* The ranks' rows must add up to the whole array. */
PetscErrorCode Hdf5ReadArray(Hdf5File *h5, Hdf5Array array);
PetscErrorCode Hdf5ReadTable(Hdf5File *h5, Hdf5Table table);

/* Checks every array against its checksum, in bounded memory. */
PetscErrorCode Hdf5Verify(Hdf5File *h5);

/* For the caller's own checks of what it read: `part` is damaged unless all ranks find it sound. */
PetscErrorCode Hdf5Require(Hdf5File *h5, PetscBool sound, const char *part);

PetscErrorCode Hdf5Close(Hdf5File **h5);

#endif
