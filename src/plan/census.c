/* Runs the survey on one rank, and tells the others what it found. */
#include <math.h>
#include <time.h>

#include "cycle.h"
#include "extrapolate.h"
#include "phason/base/progress.h"

/* The default work. Large surfaces take longer and fill memory sooner, so fewer are expanded. */
static const double MOST_EXPANSIONS = 2e6, MOST_EXPANDED_BYTES = 7e8;

enum { EXPANSIONS_PER_CLOCK_READ = 1000 };

typedef struct {
  Census census;
  bool has_tiling;
} Outcome;

/* Unlike the wall clock, this leaves out the other users of a login node. */
static double CpuSeconds(void) {
  struct timespec now = {0};
  (void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int64_t Waiting(const Survey *survey) { return survey->sightings.count - survey->expanded; }

static double MeanBytes(const Survey *survey) {
  return (double)survey->surface_bytes / (double)survey->sightings.count;
}

static PetscErrorCode Advance(Survey *survey, int64_t goal, int64_t budget) {
  PetscFunctionBeginUser;
  while (survey->expanded < goal && Waiting(survey)) {
    PetscCall(SurveyAdvance(survey, PetscMin(goal, survey->expanded + EXPANSIONS_PER_CLOCK_READ)));
    if (ProgressDue())
      PetscCall(ProgressPrint(PETSC_COMM_SELF, "survey  %s of at most %s surfaces",
                              ProgressCount((double)survey->expanded).text,
                              ProgressCount((double)budget).text));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Explore(Survey *survey, int64_t budget, Census *census) {
  PetscFunctionBeginUser;
  PetscCall(SurveyStart(survey));
  if (!survey->walker_count) PetscFunctionReturn(0);
  if (!budget) budget = (int64_t)fmin(MOST_EXPANSIONS, MOST_EXPANDED_BYTES / MeanBytes(survey));
  const double start = CpuSeconds();
  PetscCall(Advance(survey, budget / 2, budget));
  const int64_t waiting_halfway = Waiting(survey);
  SurveyClearTallies(survey);
  PetscCall(Advance(survey, budget, budget));
  const double expanded = (double)survey->expanded;
  *census = (Census){.exact = !Waiting(survey),
                     .expanded = survey->expanded,
                     .found = survey->sightings.count,
                     .edges_per_surface = (double)survey->edges / expanded,
                     .surface_bytes = MeanBytes(survey),
                     .seconds_per_surface = (CpuSeconds() - start) / expanded};
  census->low = census->likely = census->high = expanded;
  if (!census->exact) Extrapolate(survey, Waiting(survey) < waiting_halfway, census);
  PetscFunctionReturn(0);
}

static PetscErrorCode TakeAlone(Tiling *tiling, int64_t budget, Outcome *outcome) {
  Survey survey = {.tiling = tiling};
  PetscFunctionBeginUser;
  const PetscErrorCode code = Explore(&survey, budget, &outcome->census);
  SurveyFree(&survey);
  PetscCall(code);
  outcome->has_tiling = outcome->census.found > 0;
  if (outcome->census.exact) PetscCall(CycleFind(tiling, &outcome->has_tiling));
  PetscFunctionReturn(0);
}

/* A blocking broadcast would spin, and could take the core from the rank that works. */
static PetscErrorCode ShareWhenReady(MPI_Comm comm, Outcome *outcome) {
  const struct timespec nap = {.tv_nsec = 2000000};
  MPI_Request request = MPI_REQUEST_NULL;
  int done = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Ibcast(outcome, sizeof *outcome, MPI_BYTE, 0, comm, &request));
  do {
    PetscCallMPI(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
    if (!done) (void)nanosleep(&nap, NULL);
  } while (!done);
  PetscFunctionReturn(0);
}

PetscErrorCode CensusTake(MPI_Comm comm, Tiling *tiling, int64_t expansions, Census *census) {
  Outcome outcome = {0};
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) PetscCall(TakeAlone(tiling, expansions, &outcome));
  PetscCall(ShareWhenReady(comm, &outcome));
  PetscCheck(outcome.has_tiling, comm, PETSC_ERR_NOT_CONVERGED,
             "No tiling was found on the base %s: %s. It has none, or is so large that it is out "
             "of reach. Choose another base.",
             tiling->shape.base,
             outcome.census.found ? "every surface leads to a dead end"
                                  : "no attempt at a first surface succeeded");
  *census = outcome.census;
  PetscFunctionReturn(0);
}
