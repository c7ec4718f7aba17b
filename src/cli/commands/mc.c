/* phason mc: Monte Carlo on a periodic box too large to list. */
#include <float.h>
#include <inttypes.h>

#include "box.h"
#include "phason/base/failure.h"
#include "phason/output/mc_results.h"
#include "phason/output/xyz_reader.h"

typedef struct {
  BoxJob box;
  const char *start_path;
  XyzTiling start;
  McRequest request;
  McContext context;
  McEstimate estimate;
} McJob;

static const Option OPTIONS[] = {
    {.group = PROBLEM_OPTIONS},
    {.group = SIDES_OPTIONS},
    {.group = LIMIT_OPTIONS},
    {.group = SEED_OPTIONS},
    {"-chains", "N", "independent chains, spread over the ranks", WHOLE(McJob, request.chains),
     .preset = "4", .least = 1, .most = MC_MOST_CHAINS},
    {"-sweeps", "N", "the length of each chain; a sweep is a move for every 50 nodes",
     WHOLE(McJob, request.sweeps), .least = 1, .most = 1e12},
    {"-target_error", "REL", "stop at this relative error of K1", REAL(McJob, request.target_error),
     .preset = "0.05", .most = 1 - DBL_EPSILON / 2,
     .refusal = "-target_error must lie between 0 and 1. It is relative: write 0.03 for 3%%."},
    {"-radius", "LO,HI", "of the balls that are refilled, in b links; the box sets the default",
     REALS(McJob, request.radius), .each = "the least and the greatest"},
    {"-start", "FILE", "every chain starts from this exported XYZ, which also gives the box",
     PATH(McJob, start_path)},
    {0}};

/* Only rank 0 reads, so that all see the same nodes. */
static PetscErrorCode ReadStart(McJob *run) {
  Job *job = &run->box.job;
  XyzTiling *start = &run->start;
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  if (job->rank == 0) (void)XyzReadTiling(run->start_path, job->portable, start, &deferred);
  PetscCall(DeferredErrorRaise(job->comm, &deferred));
  PetscCallMPI(MPI_Bcast(start, (int)offsetof(XyzTiling, points), MPI_BYTE, 0, job->comm));
  if (job->rank != 0) start->points = calloc(start->count, sizeof(Point));
  PetscCheck(start->points, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory for -start.");
  PetscCallMPI(MPI_Bcast(start->points, start->count * (int)sizeof(Point), MPI_BYTE, 0, job->comm));
  PetscCall(BoxJobTakeSides(&run->box, &start->box));
  PetscCheck(
      memcmp(&run->box.request.box, &start->box, sizeof(Box)) == 0, job->comm, PETSC_ERR_USER_INPUT,
      "%s, line 2: Its box is %s, and not %s. Leave out -box and -base, or give another file.",
      run->start_path, BoxSpell(&start->box, 0, 3).text,
      BoxSpell(&run->box.request.box, 0, 3).text);
  PetscCall(JobAddDetail(job, "start", json_sprintf("%016" PRIx64, start->hash)));
  run->request.start_count = start->count;
  run->request.start = start->points;
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadRequest(McJob *run) {
  Job *job = &run->box.job;
  McRequest *request = &run->request;
  const double *radius = request->radius;
  PetscFunctionBeginUser;
  PetscCall(run->start_path ? ReadStart(run) : BoxJobReadSides(&run->box, ""));
  request->box = run->box.request.box;
  request->seed = (uint64_t)job->seed;
  request->portable = job->portable;
  PetscCall(PetscArraycpy(request->cell_energy, job->problem.field.tile_energy, TILING_MAX_KINDS));
  if ((job->limits.seconds > 0 || request->sweeps) && !OptionIsGiven("-target_error"))
    request->target_error = 0;
  /* These decide the result, so they name the folder. */
  job->problem.choices[0] = (Choice){"seed", job->seed};
  job->problem.choices[1] = (Choice){"chains", request->chains};
  if (!OptionIsGiven("-radius")) {
    McDefaultRadius(&request->box, request->radius);
    PetscFunctionReturn(0);
  }
  PetscCheck(
      radius[0] >= 1 && radius[0] <= radius[1] && radius[1] <= REFILL_MOST_RADIUS, job->comm,
      PETSC_ERR_USER_INPUT,
      "-radius %.9g,%.9g will not do. Write two rising lengths in b links, from 1 to %.9g, such "
      "as 3.9,4.4.",
      radius[0], radius[1], REFILL_MOST_RADIUS);
  PetscCall(JobAddDetail(job, "radius", ValueNumbers(radius, 2)));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckRanks(const Job *job, const McRequest *request) {
  const double limit = job->limits.node_bytes > 0 ? job->limits.node_bytes : LimitsNodeBytes();
  int ranks, on_node;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(job->comm, &ranks));
  PetscCall(LimitsRanksOnNode(job->comm, &on_node));
  const int own = (request->chains + ranks - 1) / ranks;
  double load = ((on_node - 1) * McRankBytes(&request->box, own, 0) +
                 McRankBytes(&request->box, own, request->chains)) /
                limit;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &load, 1, MPI_DOUBLE, MPI_MAX, job->comm));
  PetscCheck(load <= 1, job->comm, PETSC_ERR_USER_INPUT,
             "%d chains on this box need about %.2g times the memory limit. Use fewer -chains, or "
             "more nodes.",
             request->chains, load);
  if (request->chains % ranks)
    PetscCall(ProgressPrint(
        job->comm,
        "warning: %d chains leave some of the %d ranks idle. -chains %d would take no longer.",
        request->chains, ranks, own * ranks));
  PetscFunctionReturn(0);
}

/* As in cubes, the flattest tiling stands for the ideal quasicrystal. 5/3 is the largest cube that
 * can be listed in a moment. */
static PetscErrorCode FindFlattest(void *state) {
  McJob *run = state;
  const CubesRequest request = {
      .box = {{{5, 3}, {5, 3}, {5, 3}}}, .seeds = 64, .portable = run->request.portable};
  char message[TILING_MESSAGE_SIZE];
  Tiling *tiling;
  PetscFunctionBeginUser;
  PetscCheck(
      TilingCreate(
          &(TilingRequest){.name = PACKING_TILING, .base = "5/3", .portable = request.portable},
          &tiling, message) == TILING_OK,
      PETSC_COMM_SELF, PETSC_ERR_MEM, "%s", message);
  const PetscErrorCode code = CubesFind(tiling, &request, &run->box.cubes);
  TilingDestroy(&tiling);
  PetscCall(code);
  run->context.flattest = run->box.cubes.classes->perp_variance;
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteEstimate(void *state, const McEstimate *estimate) {
  McJob *run = state;
  Job *job = &run->box.job;
  json_decref(job->results);
  job->results = job->rank == 0 ? ResultsOfChains(&run->context, estimate) : NULL;
  return JobWriteResults(job);
}

/* The last checkpoint stays, so that more sweeps or a smaller target go on from it. */
static PetscErrorCode RunChains(void *state) {
  McJob *run = state;
  Job *job = &run->box.job;
  PetscFunctionBeginUser;
  PetscCall(ReadRequest(run));
  PetscCall(JobPrepare(job));
  PetscCall(CheckRanks(job, &run->request));
  run->context = (McContext){&job->problem, &run->request, .edge = run->box.edge};
  PetscCall(JobRunOnRoot(job, "reference", FindFlattest));
  PetscCall(JobStart(job));

  PetscCall(StageBegin(job->comm, MC_STAGE));
  const PetscErrorCode code = McRun(job->comm, job->problem.tiling, &run->request, job->checkpoints,
                                    WriteEstimate, run, &run->estimate);
  if (code == PETSC_ERR_NOT_CONVERGED) {
    PetscCall(CheckpointsRemove(job->checkpoints, NULL));
    PetscCall(JobAbandon(job));
  }
  /* A full disk must not cost the numbers of a run that has finished. */
  if (code && code != PHASON_STOPPED && !run->estimate.finished) PetscFunctionReturn(code);
  PetscCall(StageEnd(job->comm));
  if (!run->estimate.sweeps && !code)
    PetscCall(ProgressPrint(job->comm,
                            "warning: there are no results, since -sweeps ends the chains before "
                            "their first measurement. They are saved, so run it again with more."));
  if (!run->estimate.sweeps) PetscFunctionReturn(code);
  if (job->rank == 0) ResultsPrintChains(&run->context, &run->estimate);
  PetscCall(WriteEstimate(run, &run->estimate));
  PetscCall(ProgressPrint(job->comm, "results are in %s", job->folder.path));
  PetscFunctionReturn(code);
}

static PetscErrorCode Destroy(void *state) {
  free(((McJob *)state)->start.points);
  return BoxJobDestroy(state);
}

const Command MC_COMMAND = {"mc",           "Monte Carlo on a periodic box too large to list",
                            OPTIONS,        sizeof(McJob),
                            RunChains,      Destroy,
                            .resumes = true};
