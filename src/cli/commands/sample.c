/* phason sample: estimates what solve would give, on a base too large to hold. */
#include "phason/sample/sample.h"

#include <float.h>
#include <inttypes.h>

#include "commands.h"
#include "phason/base/failure.h"
#include "phason/output/results.h"

typedef struct {
  Job job;
  SampleRequest request;
} SampleJob;

static const Option OPTIONS[] = {
    {.group = PROBLEM_OPTIONS},
    {.group = LIMIT_OPTIONS},
    {.group = SEED_OPTIONS},
    {"-walkers", "N", "the surfaces in its populations", WHOLE(SampleJob, request.walkers),
     .least = SAMPLE_POPULATIONS, .most = SAMPLE_MAX_WALKERS},
    {"-target_error", "REL", "stop at this relative error of the entropy",
     REAL(SampleJob, request.target_error), .preset = "0.005", .most = 1 - DBL_EPSILON / 2,
     .refusal = "-target_error must lie between 0 and 1. It is relative: write 0.003 for 0.3%%."},
    {"-importance", "false", "learn no importance function", FLAG(SampleJob, request.importance),
     .preset = "true"},
    {0}};

static PetscErrorCode CheckMemory(const Job *job, int64_t walkers) {
  const double limit = job->limits.node_bytes > 0 ? job->limits.node_bytes : LimitsNodeBytes();
  const double each = SampleBytesPerWalker(&job->problem.tiling->shape);
  int ranks, on_node;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(job->comm, &ranks));
  PetscCall(LimitsRanksOnNode(job->comm, &on_node));
  double fitting = limit / on_node * ranks / each;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fitting, 1, MPI_DOUBLE, MPI_MIN, job->comm));
  PetscCheck((double)walkers <= fitting, job->comm, PETSC_ERR_USER_INPUT,
             "%" PRId64 " walkers need about %s of memory, and about %s would fit. Use fewer "
             "-walkers, or more nodes.",
             walkers, ProgressBytes((double)walkers * each).text, ProgressCount(fitting).text);
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteEstimate(void *context, const Estimate *estimate) {
  Job *job = context;
  PetscFunctionBeginUser;
  json_decref(job->results);
  job->results = NULL;
  PetscCall(ResultsOfEstimate(job->comm, &job->problem, estimate, &job->results));
  PetscCall(JobWriteResults(job));
  PetscFunctionReturn(0);
}

/* The last checkpoint stays, so that a smaller target goes on from it. */
static PetscErrorCode Sample(void *state) {
  Job *job = state;
  SampleRequest *request = &((SampleJob *)state)->request;
  Estimate estimate = {0};
  PetscFunctionBeginUser;
  PetscCall(JobReadProblem(job, NULL));
  request->field = job->problem.field;
  request->seed = job->seed;
  if (!request->walkers) request->walkers = SampleDefaultWalkers(&job->problem.tiling->shape);
  if (job->limits.seconds > 0 && !OptionIsGiven("-target_error")) request->target_error = 0;
  /* These decide the result, so they name the folder. */
  job->problem.choices[0] = (Choice){"seed", request->seed};
  job->problem.choices[1] = (Choice){"walkers", request->walkers};
  job->problem.choices[2] = (Choice){"importance", request->importance};
  PetscCall(JobPrepare(job));
  PetscCall(CheckMemory(job, request->walkers));
  PetscCall(JobStart(job));

  PetscCall(StageBegin(job->comm, "sample"));
  const PetscErrorCode code = SampleRun(job->comm, job->problem.tiling, request, job->checkpoints,
                                        WriteEstimate, job, &estimate);
  if (code == PETSC_ERR_NOT_CONVERGED && !CheckpointsWritten(job->checkpoints).count)
    PetscCall(JobAbandon(job));
  /* A full disk must not cost the numbers of a run that has finished. */
  if (code && code != PHASON_STOPPED && !estimate.finished) PetscFunctionReturn(code);
  PetscCall(StageEnd(job->comm));
  if (!estimate.steps) PetscFunctionReturn(code);
  PetscCall(ResultsPrintEstimate(job->comm, &job->problem, &estimate));
  PetscCall(WriteEstimate(job, &estimate));
  PetscCall(ProgressPrint(job->comm, "results are in %s", job->folder.path));
  PetscFunctionReturn(code);
}

const Command SAMPLE_COMMAND = {
    "sample", "estimate the same, with errors, on a base too large to hold",
    OPTIONS,  sizeof(SampleJob),
    Sample,   .resumes = true};
