/* Lists of surfaces, and a choice of component as choice.h5 and graph.h5 hold it. */
#include "phason/graph/choice.h"

#include "phason/base/exchange.h"

static const Hdf5Format format = {"phason choice", 1, "Remove it, and it will be made again."};

static size_t EntryBytes(size_t surface_bytes) {
  return ExchangePadded(sizeof(ListedSurface) + surface_bytes);
}

PetscErrorCode SurfaceListAdd(SurfaceList *list, Fingerprint fingerprint, uint32_t tag,
                              const uint8_t *surface, size_t surface_bytes) {
  const size_t bytes = EntryBytes(surface_bytes);

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&list->buffer, list->bytes + bytes));
  ListedSurface *entry = memset((char *)list->buffer.data + list->bytes, 0, bytes);
  *entry = (ListedSurface){fingerprint, tag, (uint32_t)surface_bytes};
  memcpy(entry->surface, surface, surface_bytes);
  list->bytes += bytes;
  PetscFunctionReturn(0);
}

const ListedSurface *SurfaceListNext(const SurfaceList *list, const ListedSurface *last) {
  const char *data = list->buffer.data;
  const size_t at =
      last ? (size_t)((const char *)last - data) + EntryBytes(last->surface_bytes) : 0;
  return at + sizeof *last <= list->bytes ? (const ListedSurface *)(data + at) : NULL;
}

PetscErrorCode SurfaceListShare(MPI_Comm comm, SurfaceList *list) {
  int64_t own = (int64_t)list->bytes, end = 0, total = 0;
  MappedBuffer all = {0};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Scan(&own, &end, 1, MPI_INT64_T, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(&own, &total, 1, MPI_INT64_T, MPI_SUM, comm));
  if (!total) PetscFunctionReturn(0);
  PetscCall(MappedBufferReserve(&all, (size_t)total));
  if (own) memcpy((char *)all.data + end - own, list->buffer.data, (size_t)own);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, all.data, (int)total, MPI_BYTE, MPI_BOR, comm));
  MappedBufferFree(&list->buffer);
  *list = (SurfaceList){all, (size_t)total};
  PetscFunctionReturn(0);
}

static const Hdf5Column surface_columns[] = {{"surfaces", HDF5_UINT8, 1, 0}, {0}};

PetscErrorCode SurfaceListWrite(Hdf5File *h5, const SurfaceList *list) {
  return Hdf5WriteArray(
      h5, (Hdf5Array){"surfaces", HDF5_UINT8, 1, (int64_t)list->bytes, list->buffer.data});
}

PetscErrorCode SurfaceListRead(Hdf5File *h5, SurfaceList *list) {
  int64_t rows = 0;
  size_t bytes = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5CountRows(h5, "surfaces", &rows));
  PetscCall(MappedBufferReserve(&list->buffer, (size_t)rows + 1));
  PetscCall(Hdf5ReadTable(h5, (Hdf5Table){"", surface_columns, 1, rows, list->buffer.data, true}));
  list->bytes = (size_t)rows;
  for (const ListedSurface *entry = NULL; (entry = SurfaceListNext(list, entry));)
    bytes += EntryBytes(entry->surface_bytes);
  PetscCall(Hdf5Require(h5, bytes == list->bytes, "surfaces"));
  PetscFunctionReturn(0);
}

static Hdf5Table EstimateTable(const ComponentChoice *choice) {
  static const Hdf5Column columns[] = {
      {"free_energy_density", HDF5_DOUBLE, 1, offsetof(ComponentEstimate, free_energy_density)},
      {"error", HDF5_DOUBLE, 1, offsetof(ComponentEstimate, error)},
      {"populations", HDF5_INT64, 1, offsetof(ComponentEstimate, populations)},
      {0}};
  return (Hdf5Table){
      "estimate_", columns, sizeof(ComponentEstimate), choice->count, (void *)choice->components,
      true};
}

PetscErrorCode ChoiceWrite(Hdf5File *h5, const ComponentChoice *choice) {
  const Field *field = &choice->field;

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteNumbers(h5, "verdict", HDF5_INT32, 1, &choice->verdict));
  PetscCall(Hdf5WriteNumbers(h5, "mu", HDF5_DOUBLE, TILING_MAX_AXES, field->mu));
  PetscCall(Hdf5WriteNumbers(h5, "cell_energy", HDF5_DOUBLE, TILING_MAX_KINDS, field->tile_energy));
  PetscCall(Hdf5WriteNumbers(h5, "expansions", HDF5_INT64, 1, &choice->expansions));
  PetscCall(Hdf5WriteTable(h5, EstimateTable(choice)));
  PetscFunctionReturn(0);
}

PetscErrorCode ChoiceRead(Hdf5File *h5, ComponentChoice *choice) {
  Field *field = &choice->field;
  int64_t rows = 0;

  PetscFunctionBeginUser;
  *choice = (ComponentChoice){0};
  PetscCall(Hdf5ReadNumbers(h5, "verdict", HDF5_INT32, 1, &choice->verdict));
  PetscCall(Hdf5ReadNumbers(h5, "mu", HDF5_DOUBLE, TILING_MAX_AXES, field->mu));
  PetscCall(Hdf5ReadNumbers(h5, "cell_energy", HDF5_DOUBLE, TILING_MAX_KINDS, field->tile_energy));
  PetscCall(Hdf5ReadNumbers(h5, "expansions", HDF5_INT64, 1, &choice->expansions));
  PetscCall(Hdf5CountRows(h5, "estimate_error", &rows));
  const bool sound = choice->verdict >= 0 && choice->verdict < CHOICE_VERDICTS &&
                     rows <= CHOICE_MAX_COMPONENTS && (choice->verdict != CHOICE_BEST || rows > 1);
  PetscCall(Hdf5Require(h5, sound, "verdict"));
  choice->count = sound ? (int32_t)rows : 0;
  PetscCall(Hdf5ReadTable(h5, EstimateTable(choice)));
  PetscFunctionReturn(0);
}

PetscErrorCode ChoiceFileSave(MPI_Comm comm, const char *path, const ComponentChoice *choice,
                              const SurfaceList *starts) {
  DeferredError deferred = {0};
  Hdf5File *h5;
  int rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(Hdf5Create(comm, path, &format, &deferred, &h5));
  PetscCall(ChoiceWrite(h5, choice));
  PetscCall(SurfaceListWrite(h5, rank == 0 ? starts : &(SurfaceList){0}));
  PetscCall(Hdf5Commit(&h5));
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}

PetscErrorCode ChoiceFileRead(MPI_Comm comm, const char *path, DeferredError *deferred,
                              ComponentChoice *choice, SurfaceList *starts) {
  Hdf5File *h5;

  PetscFunctionBeginUser;
  PetscCall(Hdf5Open(comm, path, &format, deferred, &h5));
  PetscCall(ChoiceRead(h5, choice));
  PetscCall(SurfaceListRead(h5, starts));
  PetscCall(Hdf5Close(&h5));
  PetscFunctionReturn(0);
}
