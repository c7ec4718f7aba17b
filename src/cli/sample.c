/* phason sample: estimates what solve would give, on a base too large to hold. */
#include "phason/sample/sample.h"

#include <inttypes.h>

#include "commands.h"
#include "job.h"
#include "options.h"
#include "phason/base/failure.h"
#include "phason/base/progress.h"
#include "phason/output/results.h"

static const double default_target_error = 0.005;

typedef struct {
  Job job;
  SampleRequest request;
  Estimate estimate;
} Sample;

static PetscErrorCode CheckMemory(const Sample *run) {
  const Job *job = &run->job;
  const double limit = job->limits.node_bytes > 0 ? job->limits.node_bytes : LimitsNodeBytes();
  const double each = SampleBytesPerWalker(&job->problem.tiling->shape);
  int ranks, on_node;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(job->comm, &ranks));
  PetscCall(LimitsRanksOnNode(job->comm, &on_node));
  double fitting = limit / on_node * ranks / each;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fitting, 1, MPI_DOUBLE, MPI_MIN, job->comm));
  PetscCheck((double)run->request.walkers <= fitting, job->comm, PETSC_ERR_USER_INPUT,
             "%" PRId64 " walkers need about %s of memory, and about %s would fit. Use fewer "
             "-walkers, or more nodes.",
             run->request.walkers, ProgressBytes((double)run->request.walkers * each).text,
             ProgressCount(fitting).text);
  PetscFunctionReturn(0);
}

/* The seed, the walkers and the importance function decide the result, so they name the folder. */
static PetscErrorCode ReadRequest(Sample *run) {
  SampleRequest *request = &run->request;
  Job *job = &run->job;
  PetscFunctionBeginUser;
  PetscCall(CommandReadProblem(job->comm, "sample", &job->problem));
  *request = (SampleRequest){job->problem.field, .seed = 1, .importance = true,
                             .walkers = SampleDefaultWalkers(&job->problem.tiling->shape)};
  PetscCall(OptionGetWhole(job->comm, "-seed", 0, (int64_t)1 << 53, &request->seed));
  PetscCall(OptionGetWhole(job->comm, "-walkers", SAMPLE_POPULATIONS, SAMPLE_MAX_WALKERS,
                           &request->walkers));
  PetscCall(OptionGetFlag(job->comm, "-importance", &request->importance));
  request->target_error = NAN;
  PetscCall(OptionGetList(job->comm, "-target_error", 1, "the entropy's relative error",
                          &request->target_error));
  PetscCheck(!(request->target_error < 0 || request->target_error >= 1), job->comm,
             PETSC_ERR_USER_INPUT,
             "-target_error must lie between 0 and 1. It is relative: write 0.003 for 0.3%%.");
  job->problem.choices[0] = (Choice){"seed", request->seed};
  job->problem.choices[1] = (Choice){"walkers", request->walkers};
  job->problem.choices[2] = (Choice){"importance", request->importance};
  PetscCall(JobRead(job));
  if (isnan(request->target_error))
    request->target_error = job->limits.seconds > 0 ? 0 : default_target_error;
  PetscCall(CheckMemory(run));
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteEstimate(void *context, const Estimate *estimate) {
  Sample *run = context;
  json_t *results = NULL;
  PetscFunctionBeginUser;
  PetscCall(ResultsOfEstimate(run->job.comm, &run->job.problem, estimate, &results));
  const PetscErrorCode code = JobWriteResults(&run->job, results);
  json_decref(results);
  PetscFunctionReturn(code);
}

/* The last checkpoint stays, so that a smaller target goes on from it. */
static PetscErrorCode RunStages(Sample *run) {
  Job *job = &run->job;
  PetscFunctionBeginUser;
  PetscCall(ReadRequest(run));
  PetscCall(JobStart(job));
  PetscCall(StageBegin(job->comm, "sample"));
  const PetscErrorCode code = SampleRun(job->comm, job->problem.tiling, &run->request,
                                        job->checkpoints, WriteEstimate, run, &run->estimate);
  if (code == PETSC_ERR_NOT_CONVERGED && !CheckpointsWritten(job->checkpoints).count)
    PetscCall(JobAbandon(job));
  /* A full disk must not cost the numbers of a run that has finished. */
  if (code && code != PHASON_STOPPED && !run->estimate.finished) PetscFunctionReturn(code);
  PetscCall(StageEnd(job->comm));
  if (!run->estimate.steps) PetscFunctionReturn(code);
  PetscCall(ResultsPrintEstimate(job->comm, &job->problem, &run->estimate));
  PetscCall(WriteEstimate(run, &run->estimate));
  PetscCall(ProgressPrint(job->comm, "results are in %s", job->folder.path));
  PetscFunctionReturn(code);
}

static PetscErrorCode Run(MPI_Comm comm) {
  Sample run = {.job.comm = comm};
  PetscFunctionBeginUser;
  const PetscErrorCode code = RunStages(&run);
  PetscCall(JobDestroy(&run.job));
  PetscFunctionReturn(code);
}

static const Option OPTIONS[] = {
    {"-walkers", OPTION_TEXT, "N", "the surfaces in its populations"},
    {"-target_error", OPTION_LIST, "REL", "stop at this relative error of the entropy"},
    {"-importance", OPTION_FLAG, "false", "learn no importance function"},
    {0}};

const Command SAMPLE_COMMAND = {"sample",
                                "estimate the same, with errors, on a base too large to hold", Run,
                                OPTIONS, .resumes = true};
