#include "job.h"

#include "options.h"
#include "phason/base/progress.h"
#include "phason/output/results.h"

PetscErrorCode JobRead(Job *job) {
  const char *out = NULL;
  PetscFunctionBeginUser;
  PetscCall(OptionGetDuration(job->comm, "-time_limit", &job->limits.seconds));
  PetscCall(OptionGetDuration(job->comm, "-checkpoint_every", &job->limits.checkpoint_every));
  PetscCall(OptionGetBytes(job->comm, "-memory_limit", &job->limits.node_bytes));
  PetscCall(OptionGetText(job->comm, "-out", &out));
  PetscCall(RunFolderChoose(job->comm, &job->problem, out, &job->folder));
  ProblemKey(&job->problem, job->owner.problem, sizeof job->owner.problem);
  PetscCall(PetscStrncpy(job->owner.rule, job->problem.tiling->shape.rule, sizeof job->owner.rule));
  PetscCall(CheckpointsCheckOwner(job->comm, job->folder.path, &job->owner));
  PetscFunctionReturn(0);
}

PetscErrorCode JobStart(Job *job) {
  PetscFunctionBeginUser;
  PetscCall(RunFolderClaim(&job->folder));
  PetscCall(
      CheckpointsCreate(job->comm, job->folder.path, &job->owner, job->limits, &job->checkpoints));
  /* A job on another problem may have claimed the new folder at the same moment. */
  PetscCall(RunFolderClaim(&job->folder));
  PetscFunctionReturn(0);
}

PetscErrorCode JobWriteResults(const Job *job, json_t *results) {
  const CheckpointTotals written = CheckpointsWritten(job->checkpoints);
  json_t *run = json_pack("{s{sI sf sI}}", "checkpoints", "count", (json_int_t)written.count,
                          "seconds", written.seconds, "bytes", (json_int_t)written.bytes);
  json_t *own = json_object_get(results, "run");
  PetscFunctionBeginUser;
  PetscCheck((own ? json_object_update_new(own, run) : json_object_set_new(results, "run", run)) ==
                 0,
             PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory left for the results.");
  PetscCall(CheckpointsConfirmFolder(job->checkpoints));
  PetscCall(ResultsWrite(&job->folder, results));
  PetscFunctionReturn(0);
}

PetscErrorCode JobFinish(Job *job, json_t *results) {
  PetscFunctionBeginUser;
  PetscCall(JobWriteResults(job, results));
  PetscCall(CheckpointsRemove(job->checkpoints, NULL));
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
  PetscCall(CheckpointsDestroy(&job->checkpoints));
  ProblemDestroy(&job->problem);
  PetscFunctionReturn(0);
}
