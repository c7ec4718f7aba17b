/* Reads the chains' tilings from a checkpoint, without their run. checkpoint.c writes them. */
#include "chains.h"
#include "phason/base/progress.h"
#include "phason/mc/tilings.h"

static PetscErrorCode ReadNodes(Hdf5File *h5, const DeferredError *deferred,
                                const ChainCounts *counts, McTilings *tilings) {
  Hdf5Array nodes = {"node", HDF5_INT32, sizeof(Point) / sizeof(int32_t), 0, NULL};
  bool sound = true, has_room = true;
  Point *all;

  PetscFunctionBeginUser;
  for (int c = 0; c < tilings->count && sound; c++) {
    sound = counts[c].nodes >= 0 && counts[c].nodes <= INT32_MAX;
    nodes.rows += sound ? counts[c].nodes : 0;
  }
  PetscCall(Hdf5Require(h5, sound, "chain_nodes"));
  PetscCall(Hdf5CheckShape(h5, nodes));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(PetscMalloc1(nodes.rows + 1, &all));
  nodes.data = all;
  PetscCall(Hdf5ReadArray(h5, nodes));
  const Point *next = all;
  for (int c = 0; c < tilings->count && has_room && !deferred->code; next += counts[c++].nodes) {
    Point *points;
    if (!counts[c].sampling) continue;
    tilings->tilings[c] = (McTiling){PackingAllocate(&tilings->box, (int)counts[c].nodes, &points),
                                     counts[c].moves, counts[c].moves / SweepMoves(&tilings->box)};
    has_room = tilings->tilings[c].packing != NULL;
    if (has_room) PetscCall(PetscArraycpy(points, next, counts[c].nodes));
  }
  PetscCall(PetscFree(all));
  PetscCheck(has_room, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory for the tilings.");
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadChains(Hdf5File *h5, const DeferredError *deferred, McTilings *tilings) {
  static const Hdf5Column columns[] = {{"sampling", HDF5_INT64, 1, offsetof(ChainCounts, sampling)},
                                       {"moves", HDF5_INT64, 1, offsetof(ChainCounts, moves)},
                                       {"nodes", HDF5_INT64, 1, offsetof(ChainCounts, nodes)},
                                       {0}};
  char box[TILING_NAME_SIZE] = "", message[TILING_MESSAGE_SIZE];
  int64_t chains = 0;
  ChainCounts *counts;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadText(h5, "box", sizeof box, box));
  PetscCall(Hdf5Require(h5, BoxParse(box, &tilings->box, message) == TILING_OK, "box"));
  PetscCall(Hdf5CountRows(h5, "chain_nodes", &chains));
  PetscCall(Hdf5Require(h5, chains > 0 && chains <= MC_MOST_CHAINS, "chain_nodes"));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(PetscCalloc1(chains, &tilings->tilings));
  tilings->count = (int)chains;
  PetscCall(PetscCalloc1(chains, &counts));
  PetscCall(
      Hdf5ReadTable(h5, (Hdf5Table){"chain_", columns, sizeof *counts, chains, counts, false}));
  const PetscErrorCode code = ReadNodes(h5, deferred, counts, tilings);
  PetscCall(PetscFree(counts));
  PetscFunctionReturn(code);
}

PetscErrorCode McReadTilings(const char *folder, const char *problem, McTilings *tilings) {
  DeferredError deferred = {0};
  CheckpointList list;

  PetscFunctionBeginUser;
  PetscCall(CheckpointFilesList(PETSC_COMM_SELF, folder, &list));
  for (const CheckpointFile *file = list.file; file < list.file + list.count; file++) {
    CheckpointHeader header;
    char path[PATH_MAX];
    Hdf5File *h5;
    if (strcmp(file->stage, MC_STAGE) != 0) continue;
    if (deferred.code)
      PetscCall(ProgressPrint(PETSC_COMM_SELF, "warning: trying an older checkpoint. %s",
                              deferred.message));
    deferred.code = 0;
    CheckpointFilePath(folder, file, path);
    PetscCall(Hdf5Open(PETSC_COMM_SELF, path, &CHECKPOINT_FORMAT, &deferred, &h5));
    PetscCall(CheckpointHeaderRead(h5, &header));
    if (!deferred.code && strcmp(header.owner.problem, problem) != 0)
      DeferError(&deferred, PETSC_ERR_USER_INPUT, "%s belongs to another problem, %s.", path,
                 header.owner.problem);
    if (!deferred.code) PetscCall(ReadChains(h5, &deferred, tilings));
    PetscCall(Hdf5Close(&h5));
    if (!deferred.code) PetscFunctionReturn(0);
    McTilingsFree(tilings);
  }
  PetscCall(DeferredErrorRaise(PETSC_COMM_SELF, &deferred));
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "%s has no checkpoint, and only that holds the tilings. Run its mc command first.",
          folder);
}
