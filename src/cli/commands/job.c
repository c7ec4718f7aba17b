#include "job.h"

#include <time.h>

#include "../options/petsc_options.h"
#include "phason/output/results.h"

const Option COMMON_OPTIONS[] = {
    {"-out", "DIR", "the run's folder; by default under runs/, named after the problem",
     PATH(Job, out)},
    {"-options_file", "FILE", "read options from a file; the command line overrides it",
     .kind = KIND_QUERY},
    {"-help", "[intro]", "this text; after a command also PETSc's, unless intro",
     .kind = KIND_QUERY},
    {"-version", "", "the versions of phason and its libraries", .kind = KIND_QUERY},
    {0}};

const Option MEMORY_OPTIONS[] = {{"-memory_limit", "SIZE",
                                  "for each node, such as 200G; the job's or node's by default",
                                  BYTES(Job, limits.node_bytes)},
                                 {0}};

const Option LIMIT_OPTIONS[] = {
    {.group = MEMORY_OPTIONS},
    {"-time_limit", "T", "save and stop ahead of this: 90s, 1h30m or 1-00:00:00",
     SECONDS(Job, limits.seconds), .may_be_unlimited = true},
    {"-checkpoint_every", "T", "the time between checkpoints; 30m or more by default",
     SECONDS(Job, limits.checkpoint_every)},
    {0}};

const Option SEED_OPTIONS[] = {
    {"-seed", "K", "of the random numbers", WHOLE(Job, seed), .preset = "1", .most = 0x1p63}, {0}};

PetscErrorCode JobAddDetail(Job *job, const char *key, json_t *value) {
  PetscFunctionBeginUser;
  if (!job->problem.details) job->problem.details = json_object();
  ValueSet(&job->problem.details, key, value);
  PetscCheck(job->problem.details, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory left.");
  PetscFunctionReturn(0);
}

PetscErrorCode JobChooseFolder(Job *job) {
  return RunFolderChoose(job->comm, &job->problem, job->out, &job->folder);
}

PetscErrorCode JobPrepare(Job *job) {
  PetscFunctionBeginUser;
  PetscCall(JobChooseFolder(job));
  PetscCall(RunFolderCheckShared(&job->folder));
  ProblemKey(&job->problem, job->owner.problem, sizeof job->owner.problem);
  PetscCall(JobFindRule(job));
  PetscCall(CheckpointsCheckOwner(job->comm, job->folder.path, &job->owner));
  PetscFunctionReturn(0);
}

PetscErrorCode JobStart(Job *job) {
  PetscFunctionBeginUser;
  PetscCall(RunFolderClaim(&job->folder));
  PetscCall(
      CheckpointsCreate(job->comm, job->folder.path, &job->owner, job->limits, &job->checkpoints));
  /* The job that held the lock may have given up its claim since. */
  PetscCall(RunFolderClaim(&job->folder));
  PetscFunctionReturn(0);
}

PetscErrorCode JobRunOnRoot(Job *job, const char *stage, PetscErrorCode (*work)(void *state)) {
  DeferredError deferred = {0};
  MPI_Request request = MPI_REQUEST_NULL;
  PetscFunctionBeginUser;
  PetscCall(StageBegin(job->comm, stage));
  PetscCall(PetscPushErrorHandler(RecordError, &deferred));
  const PetscErrorCode code = job->rank == 0 ? work(job) : 0;
  PetscCall(PetscPopErrorHandler());
  if (code) DeferError(&deferred, code, "The stage %s failed.", stage);
  /* A blocking barrier would spin, and could take the core from the rank that works. */
  PetscCallMPI(MPI_Ibarrier(job->comm, &request));
  for (int done = 0; !done;) {
    PetscCallMPI(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
    if (!done) (void)nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
  }
  PetscCall(StageEnd(job->comm));
  PetscCall(DeferredErrorRaise(job->comm, &deferred));
  PetscFunctionReturn(0);
}

PetscErrorCode JobWriteResults(Job *job) {
  PetscFunctionBeginUser;
  if (job->rank != 0 && !job->results) job->results = json_object();
  if (job->checkpoints) {
    const CheckpointTotals written = CheckpointsWritten(job->checkpoints);
    json_t *run = json_incref(json_object_get(job->results, "run"));
    if (!run) run = json_object();
    ValueSet(&run, "checkpoints",
             json_pack("{sI sf sI}", "count", (json_int_t)written.count, "seconds", written.seconds,
                       "bytes", (json_int_t)written.bytes));
    ValueSet(&job->results, "run", run);
  }
  PetscCheck(job->results, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "There is no memory left for the results.");
  PetscCall(job->checkpoints ? CheckpointsConfirmFolder(job->checkpoints)
                             : RunFolderClaim(&job->folder));
  PetscCall(ResultsWrite(&job->folder, job->results));
  PetscFunctionReturn(0);
}

PetscErrorCode JobFinish(Job *job) {
  PetscFunctionBeginUser;
  PetscCall(JobWriteResults(job));
  if (job->checkpoints) PetscCall(CheckpointsRemove(job->checkpoints, NULL));
  PetscCall(ProgressPrint(job->comm, "results are in %s", job->folder.path));
  PetscFunctionReturn(0);
}

PetscErrorCode JobAbandon(Job *job) {
  PetscFunctionBeginUser;
  PetscCall(CheckpointsDestroy(&job->checkpoints));
  PetscCall(RunFolderDiscard(&job->folder));
  PetscFunctionReturn(0);
}

PetscErrorCode JobDestroy(Job *job) {
  PetscFunctionBeginUser;
  json_decref(job->results);
  MappedBufferFree(&job->starts.buffer);
  PetscCall(ComponentsDestroy(&job->components));
  PetscCall(GraphDestroy(&job->graph));
  PetscCall(CheckpointsDestroy(&job->checkpoints));
  ProblemDestroy(&job->problem);
  PetscFunctionReturn(0);
}
