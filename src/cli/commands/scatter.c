/* phason scatter: the diffuse intensity around a Bragg peak, from given or fitted constants. */
#include <math.h>

#include "comparison.h"
#include "phason/output/scatter_report.h"

enum { MOST_INDEX = 1000 };

/* Wider ranges could overflow an intensity. */
#define LEAST_SCALE 1e-30
#define MOST_SCALE 1e30

typedef struct {
  Comparison comparison;
  double indices[BRAGG_INDICES], normal[3];
  ScatterGrid grid;
  Elasticity elasticity;
} ScatterJob;

static const Option OPTIONS[] = {
    {.group = FIT_OPTIONS},
    {"-bragg", "N1,...,N6", "the peak's indices", REALS(ScatterJob, indices),
     .preset = "2,2,1,0,0,1", .each = "one for each basis vector"},
    {"-k1", "K", "the elastic constant K1, in place of runs to fit",
     REAL(ScatterJob, elasticity.k1)},
    {"-k2", "K", "the same for K2", REAL(ScatterJob, elasticity.k2)},
    {"-normal", "X,Y,Z", "of the plane through the peak; by default it holds the origin too",
     REALS(ScatterJob, normal), .each = "one for each axis"},
    {"-extent", "Q", "how far the grid reaches from the peak", REAL(ScatterJob, grid.extent),
     .preset = "0.1", .least = LEAST_SCALE, .most = MOST_SCALE,
     .refusal = "-extent %s will not do. Write a wavevector above zero, such as 0.1."},
    {"-points", "N", "along each side of the grid", WHOLE(ScatterJob, grid.points), .preset = "60",
     .least = 2, .most = 1000},
    {0}};

static PetscErrorCode CheckPeak(MPI_Comm comm, const double *indices, const double *normal) {
  const double length = hypot(normal[0], hypot(normal[1], normal[2]));
  double largest = 0;
  bool whole = true;
  PetscFunctionBeginUser;
  for (int i = 0; i < BRAGG_INDICES; i++) {
    largest = fmax(largest, fabs(indices[i]));
    whole &= indices[i] == floor(indices[i]);
  }
  PetscCheck(whole && largest > 0 && largest <= MOST_INDEX, comm, PETSC_ERR_USER_INPUT,
             "-bragg takes six whole numbers up to %d, not all zero, such as 2,1,1,1,1,1.",
             MOST_INDEX);
  PetscCheck(!OptionIsGiven("-normal") || (length > 0 && length <= MOST_SCALE), comm,
             PETSC_ERR_USER_INPUT,
             "-normal %.6g,%.6g,%.6g is no direction. Write one such as 0,0,1.", normal[0],
             normal[1], normal[2]);
  PetscFunctionReturn(0);
}

static bool IsOneFit(const RunSet *runs) { return runs->count == 1 && RunIs(runs->list, "fit"); }

/* K1 and K2 come from the options, from a single run of fit, or from a new fit of the runs. */
static PetscErrorCode FindConstants(Comparison *comparison, Elasticity *elasticity) {
  Job *job = &comparison->job;
  const RunSet *runs = &comparison->runs;
  const int given = OptionIsGiven("-k1") + OptionIsGiven("-k2");
  PetscFunctionBeginUser;
  PetscCheck(given == (job->operand_count ? 0 : 2), job->comm, PETSC_ERR_USER_INPUT,
             "scatter needs either both -k1 and -k2, or runs to take them from, as in phason "
             "scatter runs/fit.");
  if (!given) {
    PetscCall(ComparisonRead(comparison));
    *elasticity = (Elasticity){NAN, NAN};
    if (IsOneFit(runs))
      *elasticity =
          (Elasticity){RunValue(runs->list, "K1", 0).value, RunValue(runs->list, "K2", 0).value};
    PetscCallMPI(MPI_Bcast(elasticity, sizeof *elasticity, MPI_BYTE, 0, job->comm));
  }
  if (!isnan(elasticity->k1) && job->tiling.name)
    PetscCall(ProgressPrint(job->comm, "warning: scatter ignores -tiling, since it fits no runs"));
  if (isnan(elasticity->k1)) {
    PetscCall(JobRunOnRoot(job, "fit", ComparisonFit));
    *elasticity =
        (Elasticity){comparison->fit.constants.k1.value, comparison->fit.constants.k2.value};
    PetscCallMPI(MPI_Bcast(elasticity, sizeof *elasticity, MPI_BYTE, 0, job->comm));
  }
  PetscCheck(isfinite(elasticity->k1 + elasticity->k2), job->comm, PETSC_ERR_USER_INPUT,
             "These runs are of another tiling than an icosahedral one, and have no K1 or K2. Give "
             "others, or -k1 and -k2.");
  PetscCheck(
      ElasticityStability(*elasticity) != UNSTABLE_TO_WAVES, job->comm, PETSC_ERR_USER_INPUT,
      "With K1 %.6g and K2 %.6g, K(q) is not positive, so there is no finite intensity. K1 must "
      "be above zero, and K2/K1 between -3/4 and 3/4.",
      elasticity->k1, elasticity->k2);
  PetscCheck(elasticity->k1 >= LEAST_SCALE && elasticity->k1 <= MOST_SCALE, job->comm,
             PETSC_ERR_USER_INPUT, "K1 %.6g is out of range. Keep it between %.6g and %.6g.",
             elasticity->k1, LEAST_SCALE, MOST_SCALE);
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteIntensity(void *state) {
  ScatterJob *run = state;
  Job *job = &run->comparison.job;
  DeferredError deferred = {0};
  const Scattering scattering = ScatteringAround(run->elasticity, run->indices, run->normal);
  const char *folder = job->folder.path;
  const RunSet *runs = &run->comparison.runs;
  const Hamiltonian hamiltonian =
      IsOneFit(runs) ? RunHamiltonian(runs->list) : run->comparison.towers.hamiltonian;
  PetscFunctionBeginUser;
  if (IsOneFit(runs)) PetscCall(ComparisonMentionUnused(&run->comparison));
  ScatterPrint(&scattering, runs->count ? &hamiltonian : NULL);
  if (ElasticityStability(run->elasticity) == UNSTABLE_TO_STRAIN)
    PetscCall(ProgressPrint(PETSC_COMM_SELF,
                            "warning: K2/K1 is %.4g, and from -3/5 down the tiling is unstable to "
                            "uniform strain. Its waves are stable, so the intensity is finite",
                            run->elasticity.k2 / run->elasticity.k1));
  job->results = ScatterResults(&job->problem, &scattering, run->grid);
  HamiltonianWrite(&hamiltonian, &job->results);
  (void)ScatterWriteGrid(&scattering, run->grid, &hamiltonian, folder, &deferred);
  if (PlotWrite(ScatterPlot("contours", &scattering, run->grid.extent), &hamiltonian, folder,
                &deferred) == PLOT_UNDRAWN)
    PetscCall(ProgressPrint(PETSC_COMM_SELF, NO_GNUPLOT_FORMAT, folder));
  PetscCall(DeferredErrorRaise(PETSC_COMM_SELF, &deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode Scatter(void *state) {
  ScatterJob *run = state;
  Job *job = &run->comparison.job;
  PetscFunctionBeginUser;
  PetscCall(CheckPeak(job->comm, run->indices, run->normal));
  PetscCall(FindConstants(&run->comparison, &run->elasticity));
  /* The plane and the grid only say how to look at a peak, so they may change within a folder. */
  PetscCall(JobAddDetail(job, "bragg", ValueNumbers(run->indices, BRAGG_INDICES)));
  PetscCall(JobAddDetail(job, "K1", ValueNumber(run->elasticity.k1)));
  PetscCall(JobAddDetail(job, "K2", ValueNumber(run->elasticity.k2)));
  PetscCall(JobChooseFolder(job));
  PetscCall(RunFolderClaim(&job->folder));
  PetscCall(JobRunOnRoot(job, "scatter", WriteIntensity));
  PetscCall(JobFinish(job));
  PetscFunctionReturn(0);
}

const Command SCATTER_COMMAND = {"scatter",
                                 "[DIR...]: the diffuse intensity around a Bragg peak",
                                 OPTIONS,
                                 sizeof(ScatterJob),
                                 Scatter,
                                 ComparisonDestroy,
                                 .most_operands = INT_MAX};
