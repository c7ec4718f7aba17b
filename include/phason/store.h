/* An HDF5 file of attributes and of arrays whose rows are spread over the ranks, in rank order.
 * It is the same from any number of ranks, and any number can read it. Every part has a checksum.
 *
 * All calls are collective. Trouble with the file is not raised: it goes into the Setback given
 * at the start, the same on all ranks, and later calls then do nothing. So the caller can close
 * the file first, and then raise the setback or turn to another file. */
#ifndef PHASON_STORE_H
#define PHASON_STORE_H

#include <stdint.h>

#include "phason/setback.h"

typedef struct Store Store;

typedef struct {
  const char *name; /* such as "phason graph" */
  int64_t version;  /* the one written, and the newest that can be read */
  const char *cure; /* a sentence that tells the user what to do about a damaged file */
} StoreFormat;

typedef enum {
  STORE_UINT8,
  STORE_UINT16,
  STORE_UINT32,
  STORE_UINT64,
  STORE_INT64,
  STORE_DOUBLE
} StoreType;

/* This rank's rows of an array. */
typedef struct {
  const char *name;
  StoreType type;
  size_t width; /* values in a row; the dataset has one dimension if this is 1 */
  int64_t rows;
  void *data;
} StoreArray;

/* Bounds each read and write from now on, though never below one row. 0 restores the default. */
void StoreSetTransferLimit(size_t bytes);

/* Starts a file under another name. `format` and `setback` must outlive *store. */
PetscErrorCode StoreCreate(MPI_Comm comm, const char *path, const StoreFormat *format,
                           Setback *setback, Store **store);
PetscErrorCode StoreWriteText(Store *store, const char *name, const char *text);
PetscErrorCode StoreWriteNumbers(Store *store, const char *name, StoreType type, size_t count,
                                 const void *values);
PetscErrorCode StoreWriteArray(Store *store, StoreArray array);

/* Flushes the file, reads it back, and only then gives it its name. After a setback it removes
 * the file instead, and whatever had that name is untouched. Ends *store. */
PetscErrorCode StoreCommit(Store **store);

/* A file of another format or a newer version is bad input. */
PetscErrorCode StoreOpen(MPI_Comm comm, const char *path, const StoreFormat *format,
                         Setback *setback, Store **store);
PetscErrorCode StoreReadText(Store *store, const char *name, size_t size, char *text);
PetscErrorCode StoreReadNumbers(Store *store, const char *name, StoreType type, size_t count,
                                void *values);

/* Checks an array's type, width and rows in all, as StoreReadArray will. It ignores `data`. */
PetscErrorCode StoreCheckShape(Store *store, StoreArray array);

PetscErrorCode StoreCountRows(Store *store, const char *name, int64_t *rows);

/* This rank's rows, if all take about as many. Not collective. */
int64_t StoreEvenShare(const Store *store, int64_t rows);

/* The ranks' rows must add up to the whole array. */
PetscErrorCode StoreReadArray(Store *store, StoreArray array);

/* Checks every array against its checksum, in bounded memory. */
PetscErrorCode StoreVerify(Store *store);

/* For the caller's own checks of what it read: `part` is damaged unless all ranks find it sound. */
PetscErrorCode StoreRequire(Store *store, PetscBool sound, const char *part);

PetscErrorCode StoreClose(Store **store);

#endif
