/* Arrays in a store. Each rank moves its own run of rows, a bounded piece at a time. */
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "phason/pages.h"
#include "phason/progress.h"
#include "store_private.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "checksums are of rows as a file has them");

enum { TRANSFER_BYTES = 8 << 20, MOST_TRANSFER_BYTES = 1 << 30, ARRAY_NAME_SIZE = 128 };

typedef enum { WRITING, READING, VERIFYING } Task;

/* One rank's run of rows in an open dataset. */
typedef struct {
  StoreArray array; /* when verifying, its data has room for one piece only */
  hid_t dataset;
  int64_t first, total;
  uint64_t checksum;
} Slab;

static size_t transfer_limit = TRANSFER_BYTES;

void StoreSetTransferLimit(size_t bytes) {
  transfer_limit = bytes ? PetscMin(bytes, MOST_TRANSFER_BYTES) : TRANSFER_BYTES;
}

static size_t RowBytes(const StoreArray *array) {
  return array->width * H5Tget_size(StoreFileType(array->type));
}

static int64_t RowsInPiece(const StoreArray *array) {
  return (int64_t)PetscMax(transfer_limit / PetscMax(RowBytes(array), 1), 1);
}

static hid_t CreateSpace(const StoreArray *array, int64_t rows) {
  return H5Screate_simple(array->width == 1 ? 1 : 2, (hsize_t[]){(hsize_t)rows, array->width},
                          NULL);
}

static bool MovePiece(const Slab *slab, Task task, int64_t first, int64_t rows, void *data) {
  const hsize_t start[] = {(hsize_t)first, 0}, count[] = {(hsize_t)rows, slab->array.width};
  const hid_t type = StoreMemoryType(slab->array.type);
  const hid_t memory = CreateSpace(&slab->array, rows), file = H5Dget_space(slab->dataset);
  herr_t status = H5Sselect_hyperslab(file, H5S_SELECT_SET, start, NULL, count, NULL);
  if (status >= 0)
    status = task == WRITING ? H5Dwrite(slab->dataset, type, memory, file, H5P_DEFAULT, data)
                             : H5Dread(slab->dataset, type, memory, file, H5P_DEFAULT, data);
  StoreRelease(memory);
  StoreRelease(file);
  return status >= 0;
}

/* The checksum is a sum of one hash a row, seeded by the row's number, so any split gives it. */
static PetscErrorCode MoveRows(Store *store, Slab *slab, Task task) {
  static const char *const verbs[] = {"writing", "reading", "verifying"};
  const StoreArray *array = &slab->array;
  const size_t row_bytes = RowBytes(array);

  PetscFunctionBeginUser;
  for (int64_t done = 0, rows; done < array->rows; done += rows) {
    char *data = (char *)array->data + (task == VERIFYING ? 0 : done * row_bytes);
    rows = PetscMin(RowsInPiece(array), array->rows - done);
    if (!StoreExpect(store, MovePiece(slab, task, slab->first + done, rows, data), array->name))
      break;
    for (int64_t row = 0; row < rows; row++)
      slab->checksum += XXH3_64bits_withSeed(data + row * row_bytes, row_bytes,
                                             (uint64_t)(slab->first + done + row));
    if (ProgressDue())
      PetscCall(ProgressPrint(store->comm, "%s %s  %s  %.0f%%", verbs[task], store->path,
                              array->name, 100 * (double)(done + rows) / (double)array->rows));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &slab->checksum, 1, MPI_UINT64_T, MPI_SUM, store->comm));
  PetscCall(SetbackShare(store->comm, store->setback));
  PetscFunctionReturn(0);
}

static PetscErrorCode PlaceSlab(const Store *store, StoreArray array, Slab *slab) {
  PetscFunctionBeginUser;
  *slab = (Slab){.array = array, .dataset = H5I_INVALID_HID};
  PetscCallMPI(MPI_Scan(&array.rows, &slab->first, 1, MPI_INT64_T, MPI_SUM, store->comm));
  PetscCallMPI(MPI_Allreduce(&array.rows, &slab->total, 1, MPI_INT64_T, MPI_SUM, store->comm));
  slab->first -= array.rows;
  PetscFunctionReturn(0);
}

static hid_t CreateDataset(const Store *store, const Slab *slab) {
  const hid_t space = CreateSpace(&slab->array, slab->total),
              properties = H5Pcreate(H5P_DATASET_CREATE);
  hid_t dataset = H5I_INVALID_HID;
  if (H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER) >= 0 &&
      H5Pset_obj_track_times(properties, false) >= 0)
    dataset = H5Dcreate2(store->file, slab->array.name, StoreFileType(slab->array.type), space,
                         H5P_DEFAULT, properties, H5P_DEFAULT);
  StoreRelease(space);
  StoreRelease(properties);
  return dataset;
}

PetscErrorCode StoreWriteArray(Store *store, StoreArray array) {
  Slab slab;

  PetscFunctionBeginUser;
  if (store->setback->code) PetscFunctionReturn(0);
  PetscCall(PlaceSlab(store, array, &slab));
  store->array_bytes += (uint64_t)slab.total * RowBytes(&array);
  PetscCall(StoreReserve(store));
  if (store->setback->code) PetscFunctionReturn(0);
  slab.dataset = CreateDataset(store, &slab);
  PetscCall(StoreRequire(store, slab.dataset >= 0, array.name));
  if (!store->setback->code) PetscCall(MoveRows(store, &slab, WRITING));
  const bool summed = !store->setback->code &&
                      StorePutNumbers(slab.dataset, "checksum", STORE_UINT64, 1, &slab.checksum);
  PetscCall(StoreRequire(store, StoreRelease(slab.dataset) && summed, array.name));
  PetscFunctionReturn(0);
}

/* Opens the dataset of this name, and gives its type, its width and its rows in all. */
static bool OpenDataset(const Store *store, const char *name, hid_t *dataset, StoreArray *whole) {
  *dataset = H5Dopen2(store->file, name, H5P_DEFAULT);
  const hid_t space = H5Dget_space(*dataset), type = H5Dget_type(*dataset);
  const int dimensions = H5Sget_simple_extent_ndims(space);
  hsize_t extent[] = {0, 1};
  bool known = false;
  *whole = (StoreArray){.name = name};
  if ((dimensions == 1 || dimensions == 2) && H5Sget_simple_extent_dims(space, extent, NULL) >= 0)
    for (StoreType candidate = STORE_UINT8; candidate <= STORE_DOUBLE && !known; candidate++) {
      *whole = (StoreArray){name, candidate, extent[1], (int64_t)extent[0], NULL};
      known = H5Tequal(type, StoreFileType(candidate)) > 0;
    }
  StoreRelease(space);
  StoreRelease(type);
  return known && whole->rows >= 0 && whole->width <= MOST_TRANSFER_BYTES;
}

PetscErrorCode StoreCountRows(Store *store, const char *name, int64_t *rows) {
  hid_t dataset = H5I_INVALID_HID;
  StoreArray whole = {0};

  PetscFunctionBeginUser;
  const bool found = !store->setback->code && OpenDataset(store, name, &dataset, &whole);
  StoreRelease(dataset);
  PetscCall(StoreRequire(store, found, name));
  *rows = store->setback->code ? 0 : whole.rows;
  PetscFunctionReturn(0);
}

static PetscErrorCode OpenSlab(Store *store, StoreArray array, Slab *slab) {
  StoreArray whole;

  PetscFunctionBeginUser;
  PetscCall(PlaceSlab(store, array, slab));
  if (store->setback->code) PetscFunctionReturn(0);
  const bool fits = OpenDataset(store, array.name, &slab->dataset, &whole) &&
                    whole.type == array.type && whole.width == array.width &&
                    whole.rows == slab->total;
  PetscCall(StoreRequire(store, fits, array.name));
  PetscFunctionReturn(0);
}

PetscErrorCode StoreCheckShape(Store *store, StoreArray array) {
  Slab slab;

  PetscFunctionBeginUser;
  PetscCall(OpenSlab(store, array, &slab));
  StoreRelease(slab.dataset);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadAndCompare(Store *store, StoreArray array, Task task) {
  Slab slab;
  uint64_t expected = 0;

  PetscFunctionBeginUser;
  PetscCall(OpenSlab(store, array, &slab));
  if (!store->setback->code) PetscCall(MoveRows(store, &slab, task));
  const bool found = !store->setback->code &&
                     StoreGetNumbers(slab.dataset, "checksum", STORE_UINT64, 1, &expected);
  StoreRelease(slab.dataset);
  PetscCall(StoreRequire(store, found && expected == slab.checksum, array.name));
  PetscFunctionReturn(0);
}

PetscErrorCode StoreReadArray(Store *store, StoreArray array) {
  return ReadAndCompare(store, array, READING);
}

int64_t StoreEvenShare(const Store *store, int64_t rows) {
  return rows / store->ranks + (store->rank < rows % store->ranks);
}

static PetscErrorCode VerifyArray(Store *store, hsize_t index) {
  char name[ARRAY_NAME_SIZE] = "";
  hid_t dataset = H5I_INVALID_HID;
  StoreArray array = {0};
  Pages piece = {0};

  PetscFunctionBeginUser;
  const bool found = H5Lget_name_by_idx(store->file, ".", H5_INDEX_NAME, H5_ITER_INC, index, name,
                                        sizeof name, H5P_DEFAULT) > 0 &&
                     OpenDataset(store, name, &dataset, &array);
  StoreRelease(dataset);
  PetscCall(StoreRequire(store, found, name[0] ? name : "header"));
  if (store->setback->code) PetscFunctionReturn(0);
  array.rows = StoreEvenShare(store, array.rows);
  PetscCall(
      PagesReserve(&piece, (size_t)PetscMin(array.rows, RowsInPiece(&array)) * RowBytes(&array)));
  array.data = piece.data;
  PetscCall(ReadAndCompare(store, array, VERIFYING));
  PagesFree(&piece);
  PetscFunctionReturn(0);
}

PetscErrorCode StoreVerify(Store *store) {
  H5G_info_t group = {0};

  PetscFunctionBeginUser;
  if (store->setback->code) PetscFunctionReturn(0);
  PetscCall(StoreRequire(store, H5Gget_info(store->file, &group) >= 0, "header"));
  for (hsize_t index = 0; index < group.nlinks && !store->setback->code; index++)
    PetscCall(VerifyArray(store, index));
  PetscFunctionReturn(0);
}
