/* Gets a job its graph: another run's, its own from an earlier run, or a new one. */
#include <sys/stat.h>
#include <unistd.h>

#include "job.h"
#include "phason/graph/graph_file.h"
#include "phason/graph/search.h"
#include "phason/plan/plan.h"

const Option GRAPH_OPTIONS[] = {
    {"-graph", "DIR", "use the finished graph of another run on this base or period",
     PATH(Job, other_graph)},
    {"-keep_graph", "false", "remove the graph once the results are written", FLAG(Job, keep_graph),
     .preset = "true"},
    {0}};

/* A surface's two bytes in the file become an offset of eight. */
static const double memory_per_file_byte = 1.25;

/* Refuses a graph of another problem, and writes nothing. */
static PetscErrorCode CheckGraphFile(Job *job) {
  DeferredError deferred = {0};
  bool exists = true;
  PetscFunctionBeginUser;
  if (job->other_graph)
    PetscCall(RunFolderFindGraph(job->comm, job->other_graph, job->graph_path));
  else
    PetscCall(RunFolderFile(&job->folder, RUN_GRAPH_FILE, job->graph_path, &exists));
  if (exists)
    PetscCall(
        GraphRead(job->comm, job->problem.tiling, job->graph_path, &deferred, &job->choice, NULL));
  /* The job's own graph may have a checkpoint behind it. */
  if (job->other_graph || deferred.code != PETSC_ERR_FILE_READ)
    PetscCall(DeferredErrorRaise(job->comm, &deferred));
  PetscCall(JobCheckChoice(job));
  PetscFunctionReturn(0);
}

/* Leaves the graph NULL if the file was damaged, and the search can go on from a checkpoint. */
static PetscErrorCode Load(Job *job) {
  const char *path = job->graph_path;
  CheckpointNeeds needs = {0};
  CheckpointList earlier;
  DeferredError deferred = {0};
  struct stat status;
  int ranks;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(job->comm, &ranks));
  if (stat(path, &status) == 0)
    needs.more_memory = memory_per_file_byte * (double)status.st_size / ranks;
  PetscCall(CheckpointsPoll(job->checkpoints, NULL, needs));
  PetscCall(StageBegin(job->comm, "load"));
  PetscCall(GraphRead(job->comm, job->problem.tiling, path, &deferred, &job->choice, &job->graph));
  PetscCall(StageEnd(job->comm));
  if (!deferred.code) PetscFunctionReturn(JobAdoptGraph(job));
  PetscCall(CheckpointsList(job->checkpoints, SEARCH_STAGE, &earlier));
  if (job->other_graph || !earlier.count || deferred.code != PETSC_ERR_FILE_READ)
    PetscCall(DeferredErrorRaise(job->comm, &deferred));
  PetscCall(
      ProgressPrint(job->comm, "%s is damaged, so the search goes on from its checkpoint", path));
  PetscCall(CheckpointsSetAside(job->checkpoints, path));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckIndices(Job *job) {
  double bytes = CheckpointsRankBytes(job->checkpoints);
  const SurveyRequest request = {.memory_bytes = bytes,
                                 .deadline = job->limits.seconds / 4,
                                 .starts = job->partial ? &job->starts : NULL};
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_SUM, job->comm));
  PetscCall(PlanCheckIndices(job->comm, job->problem.tiling, job->problem.field.mu, request, bytes,
                             (double)PETSC_MAX_INT));
  PetscFunctionReturn(0);
}

static PetscErrorCode Search(Job *job) {
  Tiling *whole = job->problem.tiling, *part = NULL;
  PetscFunctionBeginUser;
  PetscCall(StageBegin(job->comm, SEARCH_STAGE));
  if (job->partial) PetscCall(TilingFromSurfaces(whole, &job->starts, &part));
  const PetscErrorCode code =
      GraphSearch(job->comm, part ? part : whole, job->checkpoints, &job->graph);
  TilingDestroy(&part);
  PetscCall(code);
  PetscCall(StageEnd(job->comm));
  PetscFunctionReturn(0);
}

static PetscErrorCode LoadOrSearch(Job *job) {
  bool exists = true;
  PetscFunctionBeginUser;
  /* A job that held the folder until a moment ago may have finished its search. */
  if (!job->other_graph)
    PetscCall(RunFolderFile(&job->folder, RUN_GRAPH_FILE, job->graph_path, &exists));
  job->choice.count = 0;
  if (exists) PetscCall(Load(job));
  const bool searches = !job->graph;
  if (searches) {
    PetscCall(JobChoose(job));
    if (!job->begun) PetscCall(CheckIndices(job));
    PetscCall(Search(job));
    PetscCall(StageBegin(job->comm, "save"));
    PetscCall(CheckpointsConfirmFolder(job->checkpoints));
    PetscCall(GraphSavePart(job->graph, job->problem.tiling, job->partial ? &job->choice : NULL,
                            job->graph_path));
    if (!job->keep_graph) PetscCall(CheckpointsRemove(job->checkpoints, SEARCH_STAGE));
    PetscCall(StageEnd(job->comm));
  }
  CheckpointsSetGraph(job->checkpoints, job->graph->checksum.high, job->graph->checksum.low,
                      searches);
  PetscFunctionReturn(0);
}

PetscErrorCode JobOpenGraph(Job *job) {
  PetscFunctionBeginUser;
  PetscCall(JobPrepare(job));
  PetscCall(CheckGraphFile(job));
  PetscCall(JobStart(job));
  PetscCall(JobGetGraph(job));
  PetscFunctionReturn(0);
}

PetscErrorCode JobGetGraph(Job *job) {
  const TilingShape *shape = &job->problem.tiling->shape;
  PetscFunctionBeginUser;
  const PetscErrorCode code = LoadOrSearch(job);
  if (code == PETSC_ERR_NOT_CONVERGED || (code == PETSC_ERR_FILE_READ && job->other_graph))
    PetscCall(JobAbandon(job));
  PetscCall(code);
  PetscCall(StageBegin(job->comm, "components"));
  PetscCall(ComponentsFind(job->graph, job->problem.tiling, job->checkpoints, &job->components));
  PetscCall(StageEnd(job->comm));
  job->has_written = true;
  if (job->components->count > 0) PetscFunctionReturn(0);
  if (job->partial) PetscFunctionReturn(JobRefuteChoice(job, INFINITY));
  PetscCall(CheckpointsRemove(job->checkpoints, NULL));
  PetscCall(JobAbandon(job));
  SETERRQ(
      job->comm, PETSC_ERR_NOT_CONVERGED,
      "No tiling was found on the %s %s: every surface leads to a dead end. Try another %s, %s.",
      TilingSidesWord(shape), shape->base, TilingSidesWord(shape),
      shape->content ? "and check that the symmetries give the tiles all their orientations"
                     : "such as 2/1 or 3/2");
}

PetscErrorCode JobDropGraph(const Job *job) {
  PetscFunctionBeginUser;
  if (!job->keep_graph && job->other_graph)
    PetscCall(
        ProgressPrint(job->comm, "warning: -keep_graph false leaves the graph of another run"));
  if (job->rank == 0 && !job->keep_graph && !job->other_graph && unlink(job->graph_path) != 0)
    PetscCall(ProgressPrint(job->comm, "could not remove %s", job->graph_path));
  PetscFunctionReturn(0);
}
