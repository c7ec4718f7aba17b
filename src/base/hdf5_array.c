/* Arrays in an HDF5 file. Each rank moves its own run of rows, a bounded piece at a time. */
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "hdf5_private.h"
#include "phason/base/mapped_buffer.h"
#include "phason/base/progress.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "checksums are of rows as a file has them");

enum { TRANSFER_BYTES = 8 << 20, MOST_TRANSFER_BYTES = 1 << 30 };

typedef enum { WRITING, READING, VERIFYING } Task;

/* One rank's run of rows in an open dataset. */
typedef struct {
  Hdf5Array array; /* when verifying, its data has room for one piece only */
  hid_t dataset;
  int64_t first, total;
  uint64_t checksum;
} Slab;

static size_t transfer_limit = TRANSFER_BYTES;

void Hdf5SetTransferLimit(size_t bytes) {
  transfer_limit = bytes ? PetscMin(bytes, MOST_TRANSFER_BYTES) : TRANSFER_BYTES;
}

static size_t RowBytes(const Hdf5Array *array) {
  return array->width * H5Tget_size(Hdf5FileType(array->type));
}

static int64_t RowsInPiece(const Hdf5Array *array) {
  return (int64_t)PetscMax(transfer_limit / PetscMax(RowBytes(array), 1), 1);
}

static hid_t CreateSpace(const Hdf5Array *array, int64_t rows) {
  return H5Screate_simple(array->width == 1 ? 1 : 2, (hsize_t[]){(hsize_t)rows, array->width},
                          NULL);
}

static bool MovePiece(const Slab *slab, Task task, int64_t first, int64_t rows, void *data) {
  const hsize_t start[] = {(hsize_t)first, 0}, count[] = {(hsize_t)rows, slab->array.width};
  const hid_t type = Hdf5MemoryType(slab->array.type);
  const hid_t memory = CreateSpace(&slab->array, rows), file = H5Dget_space(slab->dataset);
  herr_t status = H5Sselect_hyperslab(file, H5S_SELECT_SET, start, NULL, count, NULL);
  if (status >= 0)
    status = task == WRITING ? H5Dwrite(slab->dataset, type, memory, file, H5P_DEFAULT, data)
                             : H5Dread(slab->dataset, type, memory, file, H5P_DEFAULT, data);
  Hdf5Release(memory);
  Hdf5Release(file);
  return status >= 0;
}

/* The checksum is a sum of one hash a row, seeded by the row's number, so any split gives it. */
static PetscErrorCode MoveRows(Hdf5File *h5, Slab *slab, Task task) {
  static const char *const verbs[] = {"writing", "reading", "verifying"};
  const Hdf5Array *array = &slab->array;
  const size_t row_bytes = RowBytes(array);

  PetscFunctionBeginUser;
  for (int64_t done = 0, rows; done < array->rows; done += rows) {
    char *data = (char *)array->data + (task == VERIFYING ? 0 : done * row_bytes);
    rows = PetscMin(RowsInPiece(array), array->rows - done);
    if (!Hdf5Expect(h5, MovePiece(slab, task, slab->first + done, rows, data), array->name)) break;
    for (int64_t row = 0; row < rows; row++)
      slab->checksum += XXH3_64bits_withSeed(data + row * row_bytes, row_bytes,
                                             (uint64_t)(slab->first + done + row));
    if (ProgressDue())
      PetscCall(ProgressPrint(h5->comm, "%s %s  %s  %.0f%%", verbs[task], h5->path, array->name,
                              100 * (double)(done + rows) / (double)array->rows));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &slab->checksum, 1, MPI_UINT64_T, MPI_SUM, h5->comm));
  PetscCall(DeferredErrorShare(h5->comm, h5->deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode PlaceSlab(const Hdf5File *h5, Hdf5Array array, Slab *slab) {
  PetscFunctionBeginUser;
  *slab = (Slab){.array = array, .dataset = H5I_INVALID_HID};
  PetscCallMPI(MPI_Scan(&array.rows, &slab->first, 1, MPI_INT64_T, MPI_SUM, h5->comm));
  PetscCallMPI(MPI_Allreduce(&array.rows, &slab->total, 1, MPI_INT64_T, MPI_SUM, h5->comm));
  slab->first -= array.rows;
  PetscFunctionReturn(0);
}

static hid_t CreateDataset(const Hdf5File *h5, const Slab *slab) {
  const hid_t space = CreateSpace(&slab->array, slab->total),
              properties = H5Pcreate(H5P_DATASET_CREATE);
  hid_t dataset = H5I_INVALID_HID;
  if (H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER) >= 0 &&
      H5Pset_obj_track_times(properties, false) >= 0)
    dataset = H5Dcreate2(h5->file, slab->array.name, Hdf5FileType(slab->array.type), space,
                         H5P_DEFAULT, properties, H5P_DEFAULT);
  Hdf5Release(space);
  Hdf5Release(properties);
  return dataset;
}

PetscErrorCode Hdf5WriteArray(Hdf5File *h5, Hdf5Array array) {
  Slab slab;

  PetscFunctionBeginUser;
  if (h5->deferred->code) PetscFunctionReturn(0);
  PetscCall(PlaceSlab(h5, array, &slab));
  h5->array_bytes += (uint64_t)slab.total * RowBytes(&array);
  PetscCall(Hdf5Reserve(h5));
  if (h5->deferred->code) PetscFunctionReturn(0);
  slab.dataset = CreateDataset(h5, &slab);
  PetscCall(Hdf5Require(h5, slab.dataset >= 0, array.name));
  if (!h5->deferred->code) PetscCall(MoveRows(h5, &slab, WRITING));
  const bool summed = !h5->deferred->code &&
                      Hdf5PutNumbers(slab.dataset, "checksum", HDF5_UINT64, 1, &slab.checksum);
  PetscCall(Hdf5Require(h5, Hdf5Release(slab.dataset) && summed, array.name));
  PetscFunctionReturn(0);
}

/* Opens the dataset of this name, and gives its type, its width and its rows in all. */
static bool OpenDataset(const Hdf5File *h5, const char *name, hid_t *dataset, Hdf5Array *whole) {
  *dataset = H5Dopen2(h5->file, name, H5P_DEFAULT);
  const hid_t space = H5Dget_space(*dataset), type = H5Dget_type(*dataset);
  const int dimensions = H5Sget_simple_extent_ndims(space);
  hsize_t extent[] = {0, 1};
  bool known = false;
  *whole = (Hdf5Array){.name = name};
  if ((dimensions == 1 || dimensions == 2) && H5Sget_simple_extent_dims(space, extent, NULL) >= 0)
    for (Hdf5Type candidate = HDF5_UINT8; candidate <= HDF5_DOUBLE && !known; candidate++) {
      *whole = (Hdf5Array){name, candidate, extent[1], (int64_t)extent[0], NULL};
      known = H5Tequal(type, Hdf5FileType(candidate)) > 0;
    }
  Hdf5Release(space);
  Hdf5Release(type);
  return known && whole->rows >= 0 && whole->width <= MOST_TRANSFER_BYTES;
}

PetscErrorCode Hdf5CountRows(Hdf5File *h5, const char *name, int64_t *rows) {
  hid_t dataset = H5I_INVALID_HID;
  Hdf5Array whole = {0};

  PetscFunctionBeginUser;
  const bool found = !h5->deferred->code && OpenDataset(h5, name, &dataset, &whole);
  Hdf5Release(dataset);
  PetscCall(Hdf5Require(h5, found, name));
  *rows = h5->deferred->code ? 0 : whole.rows;
  PetscFunctionReturn(0);
}

static PetscErrorCode OpenSlab(Hdf5File *h5, Hdf5Array array, Slab *slab) {
  Hdf5Array whole;

  PetscFunctionBeginUser;
  PetscCall(PlaceSlab(h5, array, slab));
  if (h5->deferred->code) PetscFunctionReturn(0);
  const bool fits = OpenDataset(h5, array.name, &slab->dataset, &whole) &&
                    whole.type == array.type && whole.width == array.width &&
                    whole.rows == slab->total;
  PetscCall(Hdf5Require(h5, fits, array.name));
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5CheckShape(Hdf5File *h5, Hdf5Array array) {
  Slab slab;

  PetscFunctionBeginUser;
  PetscCall(OpenSlab(h5, array, &slab));
  Hdf5Release(slab.dataset);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadAndCompare(Hdf5File *h5, Hdf5Array array, Task task) {
  Slab slab;
  uint64_t expected = 0;

  PetscFunctionBeginUser;
  PetscCall(OpenSlab(h5, array, &slab));
  if (!h5->deferred->code) PetscCall(MoveRows(h5, &slab, task));
  const bool found =
      !h5->deferred->code && Hdf5GetNumbers(slab.dataset, "checksum", HDF5_UINT64, 1, &expected);
  Hdf5Release(slab.dataset);
  PetscCall(Hdf5Require(h5, found && expected == slab.checksum, array.name));
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5ReadArray(Hdf5File *h5, Hdf5Array array) {
  return ReadAndCompare(h5, array, READING);
}

int64_t Hdf5EvenShare(const Hdf5File *h5, int64_t rows) {
  return rows / h5->ranks + (h5->rank < rows % h5->ranks);
}

static PetscErrorCode VerifyArray(Hdf5File *h5, hsize_t index) {
  char name[HDF5_NAME_SIZE] = "";
  hid_t dataset = H5I_INVALID_HID;
  Hdf5Array array = {0};
  MappedBuffer piece = {0};

  PetscFunctionBeginUser;
  const bool found = H5Lget_name_by_idx(h5->file, ".", H5_INDEX_NAME, H5_ITER_INC, index, name,
                                        sizeof name, H5P_DEFAULT) > 0 &&
                     OpenDataset(h5, name, &dataset, &array);
  Hdf5Release(dataset);
  PetscCall(Hdf5Require(h5, found, name[0] ? name : "header"));
  if (h5->deferred->code) PetscFunctionReturn(0);
  array.rows = Hdf5EvenShare(h5, array.rows);
  PetscCall(MappedBufferReserve(&piece, (size_t)PetscMin(array.rows, RowsInPiece(&array)) *
                                            RowBytes(&array)));
  array.data = piece.data;
  PetscCall(ReadAndCompare(h5, array, VERIFYING));
  MappedBufferFree(&piece);
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5Verify(Hdf5File *h5) {
  H5G_info_t group = {0};

  PetscFunctionBeginUser;
  if (h5->deferred->code) PetscFunctionReturn(0);
  PetscCall(Hdf5Require(h5, H5Gget_info(h5->file, &group) >= 0, "header"));
  for (hsize_t index = 0; index < group.nlinks && !h5->deferred->code; index++)
    PetscCall(VerifyArray(h5, index));
  PetscFunctionReturn(0);
}
