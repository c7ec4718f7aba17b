/* Arrays of structs in an HDF5 file, with a named dataset for each member. */
#include "hdf5_private.h"
#include "phason/base/mapped_buffer.h"

static char *Member(const Hdf5Table *table, int64_t row, const Hdf5Column *column) {
  return (char *)table->records + row * table->record_bytes + column->offset;
}

/* One column at a time, so that little is held twice. */
static PetscErrorCode MoveColumn(Hdf5File *h5, const Hdf5Table *table, const Hdf5Column *column,
                                 bool reading, MappedBuffer *values) {
  const size_t bytes = column->width * H5Tget_size(Hdf5FileType(column->type));
  char name[HDF5_NAME_SIZE];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(name, sizeof name, "%s%s", table->prefix, column->name));
  PetscCall(MappedBufferReserve(values, table->rows * bytes));
  const Hdf5Array array = {name, column->type, column->width,
                           table->replicated && h5->rank > 0 ? 0 : table->rows, values->data};
  for (int64_t row = 0; !reading && row < array.rows; row++)
    memcpy((char *)values->data + row * bytes, Member(table, row, column), bytes);
  PetscCall((reading ? Hdf5ReadArray : Hdf5WriteArray)(h5, array));
  if (!reading || h5->deferred->code) PetscFunctionReturn(0);
  if (table->replicated)
    PetscCallMPI(MPI_Bcast(values->data, (int)(table->rows * bytes), MPI_BYTE, 0, h5->comm));
  for (int64_t row = 0; row < table->rows; row++)
    memcpy(Member(table, row, column), (char *)values->data + row * bytes, bytes);
  PetscFunctionReturn(0);
}

static PetscErrorCode MoveTable(Hdf5File *h5, const Hdf5Table *table, bool reading) {
  MappedBuffer values = {0};

  PetscFunctionBeginUser;
  for (const Hdf5Column *column = table->columns; column->name; column++)
    PetscCall(MoveColumn(h5, table, column, reading, &values));
  MappedBufferFree(&values);
  PetscFunctionReturn(0);
}

PetscErrorCode Hdf5WriteTable(Hdf5File *h5, Hdf5Table table) {
  return MoveTable(h5, &table, false);
}

PetscErrorCode Hdf5ReadTable(Hdf5File *h5, Hdf5Table table) { return MoveTable(h5, &table, true); }
