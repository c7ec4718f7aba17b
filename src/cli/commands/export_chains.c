/* For export: a tiling drawn by a chain, or the last tilings of a run of mc. */
#include <inttypes.h>
#include <strings.h>

#include "export.h"

/* For a node's share of the structure and of the text of its three files, as in a tower. */
static const double bytes_per_node = 3300;

static PetscErrorCode CheckMemory(const Job *job, const Box *box, int tilings) {
  const double limit = job->limits.node_bytes > 0 ? job->limits.node_bytes : LimitsNodeBytes();
  const double bytes = McRankBytes(box, 1, 0) +
                       McExpectedNodes(box) * (bytes_per_node + 2.0 * tilings * sizeof(Point));
  PetscFunctionBeginUser;
  PetscCheck(bytes <= limit, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "The box %s needs about %s, and the memory limit is %s. Choose a smaller box, or a "
             "larger node.",
             BoxSpell(box, 0, 3).text, ProgressBytes(bytes).text, ProgressBytes(limit).text);
  PetscFunctionReturn(0);
}

static PetscErrorCode WarnIfShort(const Box *box, int64_t sweeps) {
  if (sweeps >= McSweepsToEquilibrium(box)) return 0;
  return ProgressPrint(PETSC_COMM_SELF,
                       "warning: a first tiling of this box takes about %" PRId64
                       " sweeps to come to equilibrium, and has had %" PRId64,
                       McSweepsToEquilibrium(box), sweeps);
}

PetscErrorCode ExportDrawBox(void *state) {
  ExportJob *run = state;
  const Job *job = &run->box.job;
  const Box *box = &run->box.request.box;
  McRequest request = {*box, .seed = (uint64_t)job->seed, .chains = 1,
                       .sweeps = run->sweeps ? run->sweeps : McSweepsToEquilibrium(box),
                       .portable = job->portable};
  PetscFunctionBeginUser;
  PetscCall(CheckMemory(job, box, 1));
  PetscCall(PetscArraycpy(request.cell_energy, job->problem.field.tile_energy, TILING_MAX_KINDS));
  McDefaultRadius(box, request.radius);
  if (OptionIsGiven("-first_surfaces"))
    PetscCall(ProgressPrint(PETSC_COMM_SELF, "warning: a chain ignores -first_surfaces"));
  PetscCall(ProgressPrint(PETSC_COMM_SELF, "%sdrawing a tiling by %" PRId64 " Monte Carlo sweeps",
                          run->sweeps ? "" : "the box is too large to list; ", request.sweeps));
  PetscCall(WarnIfShort(box, request.sweeps));
  PetscCall(McDraw(&request, &run->chains));
  PetscFunctionReturn(0);
}

static PetscErrorCode LoadChains(void *state) {
  ExportJob *run = state;
  const char *folder = run->box.job.operands[0];
  const McTilings *chains = &run->chains;
  char line[RUN_SUMMARY_SIZE] = "";
  DeferredError deferred = {0};
  int64_t least = INT64_MAX;
  int growing = 0;
  PetscFunctionBeginUser;
  PetscCheck(RunSummaryOfProblem(folder, &run->source, line, &deferred), PETSC_COMM_SELF,
             deferred.code, "%s/" RUN_PROBLEM_FILE " will not do. %s", folder, deferred.message);
  PetscCheck(strncmp(run->source.name, "mc_", 3) == 0, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s is not a run of mc, and no other keeps its tilings. Give export a -base or a "
             "-box.",
             folder);
  PetscCall(McReadTilings(folder, run->source.name, &run->chains));
  PetscCall(CheckMemory(&run->box.job, &chains->box, chains->count));
  for (const McTiling *chain = chains->tilings; chain < chains->tilings + chains->count; chain++) {
    growing += !chain->packing;
    if (chain->packing) least = PetscMin(least, chain->sweeps);
  }
  PetscCheck(growing < chains->count, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "No chain of %s has grown its first tiling yet. Run its mc command for longer.",
             folder);
  if (growing)
    PetscCall(ProgressPrint(PETSC_COMM_SELF, "warning: %d of the %d chains have no tiling yet",
                            growing, chains->count));
  if (!strstr(run->source.name, "_start_")) PetscCall(WarnIfShort(&chains->box, least));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckOperand(const Job *job) {
  static const char *const others[] = {"-base",        "-box",  "-period",        "-width",
                                       "-height",      "-cube", "-seed",          "-sweeps",
                                       "-cell_energy", "-mu",   "-first_surfaces"};
  const char *path = job->operands[0];
  RunFolder folder = {.comm = job->comm};
  char record[PATH_MAX];
  bool exists = path[0] && strlen(path) < RUN_FOLDER_SIZE;
  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(folder.path, path, sizeof folder.path));
  if (exists) PetscCall(RunFolderFile(&folder, RUN_PROBLEM_FILE, record, &exists));
  PetscCheck(exists, job->comm, PETSC_ERR_USER_INPUT,
             "\"%s\" belongs to no option, and is not a run's folder: it has no " RUN_PROBLEM_FILE
             ".",
             path);
  const char *other = strcasecmp(job->tiling.name, PACKING_TILING) ? "-tiling" : NULL;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(others); i++)
    if (OptionIsGiven(others[i])) other = others[i];
  PetscCheck(!other, job->comm, PETSC_ERR_USER_INPUT,
             "The run in %s decides which tilings are written. Leave out %s, or the folder.", path,
             other);
  PetscFunctionReturn(0);
}

/* A run that has gone on has other tilings, so its count of moves is part of the problem. */
PetscErrorCode ExportReadRun(ExportJob *run) {
  Job *job = &run->box.job;
  int64_t moves = 0;
  PetscFunctionBeginUser;
  PetscCall(CheckOperand(job));
  PetscCall(JobRunOnRoot(job, "load", LoadChains));
  for (int c = 0; c < run->chains.count; c++) moves += run->chains.tilings[c].moves;
  PetscCallMPI(MPI_Bcast(&moves, 1, MPI_INT64_T, 0, job->comm));
  PetscCallMPI(MPI_Bcast(&run->source, sizeof run->source, MPI_BYTE, 0, job->comm));
  PetscCallMPI(MPI_Bcast(&run->chains.box, sizeof(Box), MPI_BYTE, 0, job->comm));
  PetscCall(BoxJobTakeSides(&run->box, &run->chains.box));
  job->problem.field = run->source.hamiltonian.field;
  PetscCall(JobAddDetail(job, "from", ValueText(run->source.name)));
  PetscCall(JobAddDetail(job, "moves", json_integer(moves)));
  run->by_chain = true;
  PetscFunctionReturn(0);
}
