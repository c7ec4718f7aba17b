/* phason scatter: the diffuse intensity around a Bragg peak, from given or fitted constants. */
#include <math.h>

#include "commands.h"
#include "comparison.h"
#include "lone_work.h"
#include "phason/base/progress.h"
#include "phason/output/scatter_report.h"
#include "phason/output/values.h"

enum { MOST_INDEX = 1000, MOST_POINTS = 1000 };

/* Wider ranges could overflow an intensity. */
static const double least_scale = 1e-30, most_scale = 1e30;

typedef struct {
  Comparison comparison;
  double indices[BRAGG_INDICES], normal[3];
  ScatterGrid grid;
  Elasticity elasticity;
} Scatter;

static PetscErrorCode ReadPeak(MPI_Comm comm, Scatter *run) {
  double largest = 0;
  bool whole = true;
  PetscFunctionBeginUser;
  PetscCall(
      OptionGetList(comm, "-bragg", BRAGG_INDICES, "one for each basis vector", run->indices));
  for (int i = 0; i < BRAGG_INDICES; i++) {
    largest = fmax(largest, fabs(run->indices[i]));
    whole &= run->indices[i] == floor(run->indices[i]);
  }
  PetscCheck(whole && largest > 0 && largest <= MOST_INDEX, comm, PETSC_ERR_USER_INPUT,
             "-bragg takes six whole numbers up to %d, not all zero, such as 2,1,1,1,1,1.",
             MOST_INDEX);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadPlane(MPI_Comm comm, Scatter *run) {
  int64_t points = run->grid.points;
  const char *normal = NULL;
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(comm, "-normal", &normal));
  PetscCall(OptionGetList(comm, "-normal", 3, "one for each axis", run->normal));
  const double length = hypot(run->normal[0], hypot(run->normal[1], run->normal[2]));
  PetscCheck(!normal || (length > 0 && length <= most_scale), comm, PETSC_ERR_USER_INPUT,
             "-normal %s is no direction. Write one such as 0,0,1.", normal);
  PetscCall(OptionGetList(comm, "-extent", 1, "a wavevector", &run->grid.extent));
  PetscCheck(
      run->grid.extent >= least_scale && run->grid.extent <= most_scale, comm, PETSC_ERR_USER_INPUT,
      "-extent %g will not do. Write a wavevector above zero, such as 0.1.", run->grid.extent);
  PetscCall(OptionGetWhole(comm, "-points", 2, MOST_POINTS, &points));
  run->grid.points = (int)points;
  PetscFunctionReturn(0);
}

/* A lone fit gives its own constants. Any other runs are fitted afresh. */
static PetscErrorCode TakeFromRuns(Scatter *run) {
  Comparison *comparison = &run->comparison;
  double constants[2] = {NAN, NAN};
  PetscFunctionBeginUser;
  PetscCall(ComparisonRead(comparison));
  if (comparison->runs.count == 1 && RunIs(comparison->runs.list, "fit")) {
    constants[0] = RunValue(comparison->runs.list, "K1", 0).value;
    constants[1] = RunValue(comparison->runs.list, "K2", 0).value;
  }
  PetscCallMPI(MPI_Bcast(constants, 2, MPI_DOUBLE, 0, comparison->comm));
  if (isnan(constants[0])) {
    PetscCall(ComparisonFit(comparison));
    constants[0] = comparison->fit.constants.k1.value;
    constants[1] = comparison->fit.constants.k2.value;
    PetscCallMPI(MPI_Bcast(constants, 2, MPI_DOUBLE, 0, comparison->comm));
  }
  run->elasticity = (Elasticity){constants[0], constants[1]};
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadConstants(MPI_Comm comm, Scatter *run) {
  Elasticity *elasticity = &run->elasticity;
  const char *const *places = NULL;
  PetscFunctionBeginUser;
  PetscCall(OptionGetList(comm, "-k1", 1, "a stiffness", &elasticity->k1));
  PetscCall(OptionGetList(comm, "-k2", 1, "a stiffness", &elasticity->k2));
  const int given = !isnan(elasticity->k1) + !isnan(elasticity->k2);
  PetscCheck(given == (CommandOperands(&places) ? 0 : 2), comm, PETSC_ERR_USER_INPUT,
             "scatter needs either both -k1 and -k2, or runs to take them from, as in phason "
             "scatter runs/fit.");
  if (!given) PetscCall(TakeFromRuns(run));
  PetscCheck(isfinite(elasticity->k1), comm, PETSC_ERR_USER_INPUT,
             "These runs are of another tiling than an icosahedral one, and have no K1 or K2. Give "
             "others, or -k1 and -k2.");
  PetscCheck(ElasticityStability(*elasticity) != UNSTABLE_TO_WAVES, comm, PETSC_ERR_USER_INPUT,
             "With K1 %g and K2 %g, K(q) is not positive, so there is no finite intensity. K1 must "
             "be above zero, and K2/K1 between -3/4 and 3/4.",
             elasticity->k1, elasticity->k2);
  PetscCheck(elasticity->k1 >= least_scale && elasticity->k1 <= most_scale, comm,
             PETSC_ERR_USER_INPUT, "K1 %g is out of range. Keep it between %g and %g.",
             elasticity->k1, least_scale, most_scale);
  PetscFunctionReturn(0);
}

/* The plane and the grid only say how to look at a peak, so they may change within a folder. */
static PetscErrorCode Identify(Scatter *run) {
  PetscFunctionBeginUser;
  run->comparison.problem.details =
      json_pack("{so so so}", "bragg", ValueNumbers(run->indices, BRAGG_INDICES), "K1",
                ValueNumber(run->elasticity.k1), "K2", ValueNumber(run->elasticity.k2));
  PetscCheck(run->comparison.problem.details, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "There is no memory left.");
  PetscCall(ComparisonChooseFolder(&run->comparison));
  PetscFunctionReturn(0);
}

static PetscErrorCode Write(void *context) {
  Scatter *run = context;
  DeferredError deferred = {0};
  const Scattering scattering = ScatteringAround(run->elasticity, run->indices, run->normal);
  const char *folder = run->comparison.folder.path;
  PetscFunctionBeginUser;
  ScatterPrint(&scattering);
  if (ElasticityStability(run->elasticity) == UNSTABLE_TO_STRAIN)
    PetscCall(ProgressPrint(PETSC_COMM_SELF,
                            "warning: K2/K1 is %.4g, and from -3/5 down the tiling is unstable to "
                            "uniform strain. Its waves are stable, so the intensity is finite",
                            run->elasticity.k2 / run->elasticity.k1));
  run->comparison.results = ScatterResults(&run->comparison.problem, &scattering, run->grid);
  (void)ScatterWriteGrid(&scattering, run->grid, folder, &deferred);
  if (PlotWrite(ScatterPlot("contours", &scattering, run->grid.extent), folder, &deferred) ==
      PLOT_UNDRAWN)
    PetscCall(ComparisonMentionGnuplot(&run->comparison));
  PetscCall(DeferredErrorRaise(PETSC_COMM_SELF, &deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode RunStages(MPI_Comm comm, Scatter *run) {
  PetscFunctionBeginUser;
  PetscCall(ReadPeak(comm, run));
  PetscCall(ReadPlane(comm, run));
  PetscCall(ReadConstants(comm, run));
  PetscCall(Identify(run));
  PetscCall(RunFolderClaim(&run->comparison.folder));
  PetscCall(LoneWork(comm, "scatter", Write, run));
  PetscCall(ComparisonFinish(&run->comparison));
  PetscFunctionReturn(0);
}

static PetscErrorCode RunScatter(MPI_Comm comm) {
  Scatter run = {{comm, .problem.command = "scatter"},
                 {2, 2, 1, 0, 0, 1},
                 .grid = SCATTER_DEFAULT_GRID,
                 .elasticity = {NAN, NAN}};
  const PetscErrorCode code = RunStages(comm, &run);
  ComparisonDestroy(&run.comparison);
  return code;
}

static const Option OPTIONS[] = {
    {"-bragg", OPTION_LIST, "N1,...,N6", "the peak's indices; the twofold 2,2,1,0,0,1 by default"},
    {"-k1", OPTION_LIST, "K", "the elastic constant K1, in place of runs to fit"},
    {"-k2", OPTION_LIST, "K", "the same for K2"},
    {"-normal", OPTION_LIST, "X,Y,Z",
     "of the plane through the peak; by default it holds the origin too"},
    {"-extent", OPTION_LIST, "Q", "how far the grid reaches from the peak; 0.1 by default"},
    {"-points", OPTION_TEXT, "N", "along each side of the grid; 60 by default"},
    {0}};

const Command SCATTER_COMMAND = {"scatter", "[DIR...]: the diffuse intensity around a Bragg peak",
                                 RunScatter, OPTIONS, .most_operands = INT_MAX};
