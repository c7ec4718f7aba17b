/* The chains in a checkpoint. docs/reference/formats/graph.md lists the datasets. */
#include "chains.h"
#include "phason/base/mapped_buffer.h"

/* Change it with anything that changes a chain's course or the meaning of a column. */
static const int64_t method_version = 1;

#define COUNT(member)                                                                              \
  { #member, HDF5_INT64, 1, offsetof(Chain, counts.member) }

static Hdf5Table Counts(const Run *run) {
  static const Hdf5Column columns[] = {COUNT(sampling),
                                       COUNT(rounds),
                                       COUNT(moves),
                                       COUNT(changes),
                                       COUNT(given_up),
                                       COUNT(measured_changes),
                                       COUNT(nodes),
                                       {"seconds", HDF5_DOUBLE, 1, offsetof(Chain, counts.seconds)},
                                       {0}};
  return (Hdf5Table){"chain_", columns, sizeof(Chain), run->count, run->chains, false};
}

static Hdf5Array Nodes(const Run *run, void *points) {
  int64_t count = 0;
  for (int c = 0; c < run->count; c++) count += run->chains[c].counts.nodes;
  return (Hdf5Array){"node", HDF5_INT32, sizeof(Point) / sizeof(int32_t), count, points};
}

/* Each chain's complete blocks, and the one that it is adding to. */
static PetscErrorCode MoveBlocks(const Run *run, Hdf5File *h5, bool reading) {
  const size_t rows = (size_t)run->blocks + 1, values = rows * run->columns;
  double *all;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(run->count * values + 1, &all));
  for (int c = 0; c < run->count && !reading; c++)
    PetscCall(PetscArraycpy(all + c * values, run->chains[c].blocks, values));
  PetscCall((reading ? Hdf5ReadArray : Hdf5WriteArray)(
      h5,
      (Hdf5Array){"block", HDF5_DOUBLE, (size_t)run->columns, (int64_t)rows * run->count, all}));
  for (int c = 0; c < run->count && reading; c++)
    PetscCall(PetscArraycpy(run->chains[c].blocks, all + c * values, values));
  PetscCall(PetscFree(all));
  PetscFunctionReturn(0);
}

PetscErrorCode RunWrite(const Run *run, Hdf5File *h5) {
  MappedBuffer buffer = {0};

  PetscFunctionBeginUser;
  for (int c = 0; c < run->count; c++)
    run->chains[c].counts.nodes = BoxTilingCount(run->chains[c].tiling);
  PetscCall(Hdf5WriteNumbers(h5, "method_version", HDF5_INT64, 1, &method_version));
  PetscCall(Hdf5WriteText(h5, "box", BoxSpell(&run->request->box, 0, 3).text));
  PetscCall(Hdf5WriteNumbers(h5, "blocks", HDF5_INT64, 1, &run->blocks));
  PetscCall(Hdf5WriteNumbers(h5, "block_measurements", HDF5_INT64, 1, &run->block_measurements));
  PetscCall(Hdf5WriteTable(h5, Counts(run)));
  PetscCall(MappedBufferReserve(&buffer, (size_t)Nodes(run, NULL).rows * sizeof(Point)));
  Point *points = buffer.data;
  for (int c = 0; c < run->count; points += run->chains[c++].counts.nodes)
    BoxTilingGet(run->chains[c].tiling, points);
  PetscCall(Hdf5WriteArray(h5, Nodes(run, buffer.data)));
  MappedBufferFree(&buffer);
  PetscCall(MoveBlocks(run, h5, false));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadTilings(Run *run, Hdf5File *h5, const DeferredError *deferred) {
  MappedBuffer buffer = {0};
  double cells[TILING_MAX_KINDS];
  bool sound = true;

  PetscFunctionBeginUser;
  PetscCall(Hdf5CheckShape(h5, Nodes(run, NULL)));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(MappedBufferReserve(&buffer, (size_t)Nodes(run, NULL).rows * sizeof(Point)));
  PetscCall(Hdf5ReadArray(h5, Nodes(run, buffer.data)));
  const Point *points = buffer.data;
  for (Chain *chain = run->chains; chain < run->chains + run->count && !deferred->code;
       points += chain++->counts.nodes) {
    PetscCall(ChainReset(run, chain, chain->counts.sampling != 0));
    sound = sound && BoxTilingSet(chain->tiling, (int)chain->counts.nodes, points) &&
            (!chain->counts.sampling || BoxTilingFills(chain->tiling, cells));
  }
  MappedBufferFree(&buffer);
  PetscCall(Hdf5Require(h5, sound, "node"));
  PetscFunctionReturn(0);
}

PetscErrorCode RunRead(Run *run, Hdf5File *h5, const DeferredError *deferred) {
  int64_t version = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "method_version", HDF5_INT64, 1, &version));
  PetscCheck(deferred->code || version == method_version, run->comm, PETSC_ERR_USER_INPUT,
             "The checkpoint is of another version of the Monte Carlo method. Use the phason that "
             "made it, or choose another -out.");
  PetscCall(Hdf5ReadNumbers(h5, "blocks", HDF5_INT64, 1, &run->blocks));
  PetscCall(Hdf5ReadNumbers(h5, "block_measurements", HDF5_INT64, 1, &run->block_measurements));
  PetscCall(Hdf5Require(
      h5, run->blocks >= 0 && run->blocks < MOST_BLOCKS && run->block_measurements > 0, "blocks"));
  PetscCall(Hdf5ReadTable(h5, Counts(run)));
  PetscCall(ReadTilings(run, h5, deferred));
  if (!deferred->code) PetscCall(MoveBlocks(run, h5, true));
  if (deferred->code) PetscCall(RunReset(run));
  PetscFunctionReturn(0);
}
