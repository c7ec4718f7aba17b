/* Attributes, arrays and tables in an HDF5 file. Attributes lie in HDF5's headers, whose checksums
 * cover them. Of an array each rank moves its own rows, a bounded piece at a time. Its checksum is
 * the sum over the rows of XXH3(row, seed = the row's number), so any split of the rows gives it.
 */
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "hdf5_private.h"
#include "phason/base/log_events.h"
#include "phason/base/mapped_buffer.h"
#include "phason/base/progress.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "types and checksums take memory to be as a file has it");

enum { TRANSFER_BYTES = 8 << 20, MOST_TRANSFER_BYTES = 1 << 30, NAME_SIZE = 128 };

typedef enum { WRITING, READING, VERIFYING } Task;

/* One rank's rows of a dataset. */
typedef struct {
  Hdf5Array array;
  size_t stride; /* from row to row in memory, for a member of a struct; otherwise 0 */
  hid_t dataset;
  int64_t first, total;
  uint64_t checksum;
} Slab;

static size_t transfer_limit = TRANSFER_BYTES;

void Hdf5SetTransferLimit(size_t bytes) {
  transfer_limit = bytes ? PetscMin(bytes, MOST_TRANSFER_BYTES) : TRANSFER_BYTES;
}

static hid_t TypeId(Hdf5Type type) {
  return (hid_t[]){H5T_STD_U8LE,  H5T_STD_U16LE, H5T_STD_U32LE, H5T_STD_U64LE,
                   H5T_STD_I32LE, H5T_STD_I64LE, H5T_IEEE_F64LE}[type];
}

size_t Hdf5RowBytes(Hdf5Array array) { return array.width * H5Tget_size(TypeId(array.type)); }

int64_t Hdf5EvenShare(const Hdf5File *h5, int64_t rows) {
  return rows / h5->ranks + (h5->rank < rows % h5->ranks);
}

/* All ranks must write the same values. */
static bool PutAttribute(hid_t owner, const char *name, hid_t type, hsize_t count,
                         const void *values) {
  const hid_t space = count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, NULL);
  const hid_t attribute = H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  const bool written = H5Awrite(attribute, type, values) >= 0;
  Hdf5Release(space);
  return Hdf5Release(attribute) && written;
}

static bool GetAttribute(hid_t owner, const char *name, hid_t type, size_t count, void *values) {
  const hid_t attribute = H5Aopen(owner, name, H5P_DEFAULT), space = H5Aget_space(attribute);
  const bool read = H5Sget_simple_extent_npoints(space) == (hssize_t)count &&
                    H5Aread(attribute, type, values) >= 0;
  Hdf5Release(space);
  Hdf5Release(attribute);
  return read;
}

PetscErrorCode Hdf5WriteNumbers(Hdf5File *h5, const char *name, Hdf5Type type, size_t count,
                                const void *values) {
  if (h5->deferred->code) return 0;
  return Hdf5Require(h5, PutAttribute(h5->file, name, TypeId(type), count, values), name);
}

PetscErrorCode Hdf5ReadNumbers(Hdf5File *h5, const char *name, Hdf5Type type, size_t count,
                               void *values) {
  if (h5->deferred->code) return 0;
  return Hdf5Require(h5, GetAttribute(h5->file, name, TypeId(type), count, values), name);
}

/* Text has a fixed length, as that of variable length would lie in a heap with no checksum. */
PetscErrorCode Hdf5WriteText(Hdf5File *h5, const char *name, const char *text) {
  if (h5->deferred->code) return 0;
  const hid_t type = H5Tcopy(H5T_C_S1);
  const bool written =
      H5Tset_size(type, strlen(text) + 1) >= 0 && PutAttribute(h5->file, name, type, 1, text);
  Hdf5Release(type);
  return Hdf5Require(h5, written, name);
}

PetscErrorCode Hdf5ReadText(Hdf5File *h5, const char *name, size_t size, char *text) {
  text[0] = '\0';
  if (h5->deferred->code) return 0;
  const hid_t type = H5Tcopy(H5T_C_S1);
  const bool read = H5Tset_size(type, size) >= 0 && GetAttribute(h5->file, name, type, 1, text);
  text[size - 1] = '\0';
  Hdf5Release(type);
  return Hdf5Require(h5, read, name);
}

static hid_t CreateSpace(const Hdf5Array *array, int64_t rows) {
  return H5Screate_simple(array->width == 1 ? 1 : 2, (hsize_t[]){(hsize_t)rows, array->width},
                          NULL);
}

static bool MovePiece(const Slab *slab, Task task, int64_t first, int64_t rows, void *data) {
  const hsize_t start[] = {(hsize_t)first, 0}, count[] = {(hsize_t)rows, slab->array.width};
  const hid_t type = TypeId(slab->array.type);
  const hid_t memory = CreateSpace(&slab->array, rows), file = H5Dget_space(slab->dataset);
  herr_t status = H5Sselect_hyperslab(file, H5S_SELECT_SET, start, NULL, count, NULL);
  if (status >= 0)
    status = task == WRITING ? H5Dwrite(slab->dataset, type, memory, file, H5P_DEFAULT, data)
                             : H5Dread(slab->dataset, type, memory, file, H5P_DEFAULT, data);
  Hdf5Release(memory);
  Hdf5Release(file);
  return status >= 0;
}

/* Rows that are strided, or only verified, pass through a buffer of one piece. */
static PetscErrorCode MoveRows(Hdf5File *h5, Slab *slab, Task task) {
  static const char *const verbs[] = {"writing", "reading", "verifying"};
  const Hdf5Array *array = &slab->array;
  const size_t bytes = Hdf5RowBytes(*array), stride = slab->stride;
  const int64_t most_rows = (int64_t)PetscMax(transfer_limit / PetscMax(bytes, 1), 1);
  char *memory = array->data;
  MappedBuffer buffer = {0};

  PetscFunctionBeginUser;
  if (stride || task == VERIFYING)
    PetscCall(MappedBufferReserve(&buffer, (size_t)PetscMin(array->rows, most_rows) * bytes));
  for (int64_t done = 0, rows; done < array->rows; done += rows) {
    char *piece = buffer.data ? buffer.data : memory + done * bytes;
    rows = PetscMin(most_rows, array->rows - done);
    for (int64_t i = 0; stride && task == WRITING && i < rows; i++)
      memcpy(piece + i * bytes, memory + (done + i) * stride, bytes);
    if (!Hdf5Expect(h5, MovePiece(slab, task, slab->first + done, rows, piece), array->name)) break;
    for (int64_t i = 0; stride && task == READING && i < rows; i++)
      memcpy(memory + (done + i) * stride, piece + i * bytes, bytes);
    for (int64_t i = 0; i < rows; i++)
      slab->checksum +=
          XXH3_64bits_withSeed(piece + i * bytes, bytes, (uint64_t)(slab->first + done + i));
    if (ProgressDue())
      PetscCall(ProgressPrint(h5->comm, "%s %s  %s  %.0f%%", verbs[task], h5->path, array->name,
                              100 * (double)(done + rows) / (double)array->rows));
  }
  MappedBufferFree(&buffer);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &slab->checksum, 1, MPI_UINT64_T, MPI_SUM, h5->comm));
  PetscCall(DeferredErrorShare(h5->comm, h5->deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode PlaceSlab(const Hdf5File *h5, Slab *slab) {
  PetscFunctionBeginUser;
  slab->dataset = H5I_INVALID_HID;
  PetscCallMPI(MPI_Scan(&slab->array.rows, &slab->first, 1, MPI_INT64_T, MPI_SUM, h5->comm));
  PetscCallMPI(MPI_Allreduce(&slab->array.rows, &slab->total, 1, MPI_INT64_T, MPI_SUM, h5->comm));
  slab->first -= slab->array.rows;
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteSlab(Hdf5File *h5, Slab slab) {
  const Hdf5Array *array = &slab.array;

  PetscFunctionBeginUser;
  if (h5->deferred->code) PetscFunctionReturn(0);
  PetscCall(PlaceSlab(h5, &slab));
  h5->array_bytes += (uint64_t)slab.total * Hdf5RowBytes(*array);
  PetscCall(Hdf5Reserve(h5));
  if (h5->deferred->code) PetscFunctionReturn(0);
  const hid_t space = CreateSpace(array, slab.total), properties = H5Pcreate(H5P_DATASET_CREATE);
  if (H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER) >= 0 &&
      H5Pset_obj_track_times(properties, false) >= 0)
    slab.dataset = H5Dcreate2(h5->file, array->name, TypeId(array->type), space, H5P_DEFAULT,
                              properties, H5P_DEFAULT);
  Hdf5Release(space);
  Hdf5Release(properties);
  PetscCall(Hdf5Require(h5, slab.dataset >= 0, array->name));
  if (!h5->deferred->code) LOGGED_CALL(EVENT_FILE_WRITE, MoveRows(h5, &slab, WRITING));
  const bool summed = !h5->deferred->code &&
                      PutAttribute(slab.dataset, "checksum", H5T_STD_U64LE, 1, &slab.checksum);
  PetscCall(Hdf5Require(h5, Hdf5Release(slab.dataset) && summed, array->name));
  PetscFunctionReturn(0);
}

/* Gives a dataset's type, its width and its rows in all; no rows after a deferred error. */
static PetscErrorCode ReadShape(Hdf5File *h5, const char *name, Hdf5Array *whole) {
  hsize_t extent[] = {0, 1};
  bool known = false;

  PetscFunctionBeginUser;
  *whole = (Hdf5Array){.name = name};
  if (h5->deferred->code) PetscFunctionReturn(0);
  const hid_t dataset = H5Dopen2(h5->file, name, H5P_DEFAULT);
  const hid_t space = H5Dget_space(dataset), type = H5Dget_type(dataset);
  const int dimensions = H5Sget_simple_extent_ndims(space);
  if ((dimensions == 1 || dimensions == 2) && H5Sget_simple_extent_dims(space, extent, NULL) >= 0)
    for (Hdf5Type candidate = HDF5_UINT8; candidate <= HDF5_DOUBLE && !known; candidate++) {
      *whole = (Hdf5Array){name, candidate, extent[1], (int64_t)extent[0], NULL};
      known = H5Tequal(type, TypeId(candidate)) > 0;
    }
  Hdf5Release(space);
  Hdf5Release(type);
  Hdf5Release(dataset);
  PetscCall(Hdf5Require(h5, known && whole->rows >= 0 && extent[1] <= MOST_TRANSFER_BYTES, name));
  if (h5->deferred->code) whole->rows = 0;
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5CountRows(Hdf5File *h5, const char *name, int64_t *rows) {
  Hdf5Array whole;

  PetscFunctionBeginUser;
  PetscCall(ReadShape(h5, name, &whole));
  *rows = whole.rows;
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5CheckShape(Hdf5File *h5, Hdf5Array array) {
  Hdf5Array whole;

  PetscFunctionBeginUser;
  PetscCall(ReadShape(h5, array.name, &whole));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &array.rows, 1, MPI_INT64_T, MPI_SUM, h5->comm));
  const bool fits =
      whole.type == array.type && whole.width == array.width && whole.rows == array.rows;
  PetscCall(Hdf5Require(h5, fits, array.name));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadSlab(Hdf5File *h5, Slab slab, Task task) {
  uint64_t expected = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5CheckShape(h5, slab.array));
  if (h5->deferred->code) PetscFunctionReturn(0);
  PetscCall(PlaceSlab(h5, &slab));
  slab.dataset = H5Dopen2(h5->file, slab.array.name, H5P_DEFAULT);
  LOGGED_CALL(EVENT_FILE_READ, MoveRows(h5, &slab, task));
  const bool found = GetAttribute(slab.dataset, "checksum", H5T_STD_U64LE, 1, &expected);
  Hdf5Release(slab.dataset);
  PetscCall(Hdf5Require(h5, found && expected == slab.checksum, slab.array.name));
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5WriteArray(Hdf5File *h5, Hdf5Array array) {
  return WriteSlab(h5, (Slab){.array = array});
}

PetscErrorCode Hdf5ReadArray(Hdf5File *h5, Hdf5Array array) {
  return ReadSlab(h5, (Slab){.array = array}, READING);
}

/* Rank 0 moves all of a replicated table, and broadcasts each column that it has read. */
static PetscErrorCode MoveTable(Hdf5File *h5, const Hdf5Table *table, Task task) {
  const int64_t rows = table->replicated && h5->rank > 0 ? 0 : table->rows;
  char name[NAME_SIZE];

  PetscFunctionBeginUser;
  for (const Hdf5Column *column = table->columns; column->name; column++) {
    char *first = table->rows ? (char *)table->records + column->offset : NULL;
    const Slab slab = {.array = {name, column->type, column->width, rows, first},
                       .stride = table->record_bytes};
    PetscCall(PetscSNPrintf(name, sizeof name, "%s%s", table->prefix, column->name));
    PetscCall(task == WRITING ? WriteSlab(h5, slab) : ReadSlab(h5, slab, task));
    if (task == WRITING || !table->replicated || !first || h5->deferred->code) continue;
    MPI_Datatype members;
    PetscCallMPI(MPI_Type_create_hvector((int)table->rows, (int)Hdf5RowBytes(slab.array),
                                         (MPI_Aint)slab.stride, MPI_BYTE, &members));
    PetscCallMPI(MPI_Type_commit(&members));
    PetscCallMPI(MPI_Bcast(first, 1, members, 0, h5->comm));
    PetscCallMPI(MPI_Type_free(&members));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5WriteTable(Hdf5File *h5, Hdf5Table table) {
  return MoveTable(h5, &table, WRITING);
}

PetscErrorCode Hdf5ReadTable(Hdf5File *h5, Hdf5Table table) {
  return MoveTable(h5, &table, READING);
}

PetscErrorCode Hdf5Verify(Hdf5File *h5) {
  H5G_info_t group = {0};

  PetscFunctionBeginUser;
  if (h5->deferred->code) PetscFunctionReturn(0);
  PetscCall(Hdf5Require(h5, H5Gget_info(h5->file, &group) >= 0, "header"));
  for (hsize_t index = 0; index < group.nlinks && !h5->deferred->code; index++) {
    char name[NAME_SIZE] = "";
    Hdf5Array array;
    const bool named = H5Lget_name_by_idx(h5->file, ".", H5_INDEX_NAME, H5_ITER_INC, index, name,
                                          sizeof name, H5P_DEFAULT) > 0;
    PetscCall(Hdf5Require(h5, named, "header"));
    PetscCall(ReadShape(h5, name, &array));
    array.rows = Hdf5EvenShare(h5, array.rows);
    PetscCall(ReadSlab(h5, (Slab){.array = array}, VERIFYING));
  }
  PetscFunctionReturn(0);
}
