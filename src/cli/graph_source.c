/* Gets a job its graph: another run's, its own from an earlier run, or a new one. */
#include <sys/stat.h>
#include <unistd.h>

#include "job.h"
#include "options.h"
#include "phason/base/failure.h"
#include "phason/base/progress.h"
#include "phason/graph/graph_file.h"
#include "phason/graph/search.h"

/* A surface's two bytes in the file become an offset of eight. */
static const double memory_per_file_byte = 1.25;

PetscErrorCode GraphSourceRead(const Job *job, GraphSource *source) {
  const char *other = NULL;
  DeferredError deferred = {0};
  bool exists = true;
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(job->comm, "-graph", &other));
  *source = (GraphSource){.borrowed = other != NULL, .keep = true};
  PetscCall(OptionGetFlag(job->comm, "-keep_graph", &source->keep));
  if (other)
    PetscCall(RunFolderFindGraph(job->comm, other, source->path));
  else
    PetscCall(RunFolderFile(&job->folder, RUN_GRAPH_FILE, source->path, &exists));
  if (exists) PetscCall(GraphRead(job->comm, job->problem.tiling, source->path, &deferred, NULL));
  /* The job's own graph may have a checkpoint behind it. */
  if (other || deferred.code != PETSC_ERR_FILE_READ)
    PetscCall(DeferredErrorRaise(job->comm, &deferred));
  PetscFunctionReturn(0);
}

/* Leaves *graph NULL if the file was damaged, and the search can go on from a checkpoint. */
static PetscErrorCode Load(const Job *job, const GraphSource *source, Graph **graph) {
  CheckpointNeeds needs = {0};
  CheckpointList earlier;
  DeferredError deferred = {0};
  struct stat status;
  int ranks;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(job->comm, &ranks));
  if (stat(source->path, &status) == 0)
    needs.more_memory = memory_per_file_byte * (double)status.st_size / ranks;
  PetscCall(CheckpointsPoll(job->checkpoints, NULL, needs));
  PetscCall(StageBegin(job->comm, "load"));
  PetscCall(GraphRead(job->comm, job->problem.tiling, source->path, &deferred, graph));
  PetscCall(StageEnd(job->comm));
  if (!deferred.code) PetscFunctionReturn(0);
  PetscCall(CheckpointsList(job->checkpoints, SEARCH_STAGE, &earlier));
  if (source->borrowed || !earlier.count || deferred.code != PETSC_ERR_FILE_READ)
    PetscCall(DeferredErrorRaise(job->comm, &deferred));
  PetscCall(ProgressPrint(job->comm, "%s is damaged, so the search goes on from its checkpoint",
                          source->path));
  PetscCall(CheckpointsSetAside(job->checkpoints, source->path));
  PetscFunctionReturn(0);
}

static PetscErrorCode Build(const Job *job, const GraphSource *source, Graph **graph) {
  PetscFunctionBeginUser;
  PetscCall(StageBegin(job->comm, SEARCH_STAGE));
  PetscCall(GraphSearch(job->comm, job->problem.tiling, job->checkpoints, graph));
  PetscCall(StageEnd(job->comm));
  PetscCall(StageBegin(job->comm, "save"));
  PetscCall(CheckpointsConfirmFolder(job->checkpoints));
  PetscCall(GraphSave(*graph, job->problem.tiling, source->path));
  if (!source->keep) PetscCall(CheckpointsRemove(job->checkpoints, SEARCH_STAGE));
  PetscCall(StageEnd(job->comm));
  PetscFunctionReturn(0);
}

static PetscErrorCode LoadOrBuild(const Job *job, const GraphSource *source, Graph **graph) {
  char own[PATH_MAX];
  bool exists = true;
  PetscFunctionBeginUser;
  /* A job that held the folder until just now may have finished its search. */
  if (!source->borrowed) PetscCall(RunFolderFile(&job->folder, RUN_GRAPH_FILE, own, &exists));
  if (exists) PetscCall(Load(job, source, graph));
  const bool builds = !*graph;
  if (builds) PetscCall(Build(job, source, graph));
  CheckpointsSetGraph(job->checkpoints, (*graph)->checksum.high, (*graph)->checksum.low, builds);
  PetscFunctionReturn(0);
}

PetscErrorCode GraphSourceFetch(Job *job, const GraphSource *source, Graph **graph) {
  PetscFunctionBeginUser;
  *graph = NULL;
  const PetscErrorCode code = LoadOrBuild(job, source, graph);
  if (code == PETSC_ERR_NOT_CONVERGED || (code == PETSC_ERR_FILE_READ && source->borrowed))
    PetscCall(JobAbandon(job));
  PetscFunctionReturn(code);
}

static PetscErrorCode FindComponents(Job *job, const Graph *graph, Components **components) {
  PetscFunctionBeginUser;
  PetscCall(StageBegin(job->comm, "components"));
  PetscCall(ComponentsFind(graph, job->problem.tiling, job->checkpoints, components));
  PetscCall(StageEnd(job->comm));
  if ((*components)->count > 0) PetscFunctionReturn(0);
  PetscCall(CheckpointsRemove(job->checkpoints, NULL));
  PetscCall(JobAbandon(job));
  const TilingShape *shape = &job->problem.tiling->shape;
  const char *sides = TilingSidesWord(shape);
  SETERRQ(
      job->comm, PETSC_ERR_NOT_CONVERGED,
      "No tiling was found on the %s %s: every surface leads to a dead end. Try another %s, %s.",
      sides, shape->base, sides,
      shape->content ? "and check that the symmetries give the tiles all their orientations"
                     : "such as 2/1 or 3/2");
}

PetscErrorCode JobOpenGraph(Job *job, GraphSource *source, Graph **graph, Components **components) {
  PetscFunctionBeginUser;
  PetscCall(JobRead(job));
  PetscCall(GraphSourceRead(job, source));
  PetscCall(JobStart(job));
  PetscCall(GraphSourceFetch(job, source, graph));
  PetscCall(FindComponents(job, *graph, components));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphSourceFinish(const Job *job, const GraphSource *source) {
  int rank;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(job->comm, &rank));
  if (rank == 0 && !source->keep && !source->borrowed && unlink(source->path) != 0)
    PetscCall(ProgressPrint(job->comm, "could not remove %s", source->path));
  PetscFunctionReturn(0);
}
