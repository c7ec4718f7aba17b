/* phason scan: solves a grid of fields on groups of ranks, and fits the entropy's maximum. */
#include "commands.h"
#include "phason/output/scan_results.h"
#include "phason/solver/solver.h"

typedef struct {
  Job job;
  double grid[TILING_MAX_AXES][3]; /* LO, HI, N */
  int protocol;
  bool warm_start;
  ScanRequest request;
  Scan scan;
} ScanJob;

static const char GRID[] = "the lowest and highest mu and the number of points";

static const Option OPTIONS[] = {
    {.group = PROBLEM_OPTIONS},
    {.group = LIMIT_OPTIONS},
    {.group = GRAPH_OPTIONS},
    {"-mu_x", "LO,HI,N", "the grid along x; with none, one around the maximum",
     REALS(ScanJob, grid[0]), .each = GRID},
    {"-mu_y", "LO,HI,N", "along y; an axis with no grid is held at its -mu",
     REALS(ScanJob, grid[1]), .each = GRID},
    {"-mu_z", "LO,HI,N", "along z", REALS(ScanJob, grid[2]), .each = GRID},
    {"-groups", "G", "groups of ranks that solve points side by side",
     WHOLE(ScanJob, request.groups), .least = 1, .most = INT32_MAX},
    {"-protocol", "volume|layer", "layer gives the paper's weights", CHOICE(ScanJob, protocol),
     .preset = "volume",
     .refusal = "-protocol %s is not a protocol. Write volume, or layer for the paper's."},
    {"-warm_start", "false", "solve each point from nothing", FLAG(ScanJob, warm_start),
     .preset = "true"},
    {0}};

/* An axis with no grid is held at its -mu. Multiplies *points by the axis's. */
static PetscErrorCode ReadAxis(ScanJob *run, int axis, double *points) {
  MPI_Comm comm = run->job.comm;
  Problem *problem = &run->job.problem;
  const char *name = (const char *[]){"-mu_x", "-mu_y", "-mu_z"}[axis];
  const double held = problem->field.mu[axis];
  const double low = run->grid[axis][0], high = run->grid[axis][1], count = run->grid[axis][2];
  PetscFunctionBeginUser;
  run->request.grid[axis] = (GridAxis){held, held, 1};
  if (!OptionIsGiven(name)) PetscFunctionReturn(0);
  PetscCheck(axis < problem->tiling->shape.axes, comm, PETSC_ERR_USER_INPUT,
             "The %s tiling has no strain along the axis of %s. Drop that option.",
             problem->tiling->shape.name, name);
  PetscCheck(held == 0, comm, PETSC_ERR_USER_INPUT,
             "-mu holds at %.6g the axis that %s scans. Write 0 for it in -mu.", held, name);
  PetscCheck(count == floor(count) && count >= 0, comm, PETSC_ERR_USER_INPUT,
             "%s has %.6g points, which is no count. Write LO,HI,N, such as -0.01,0.01,5.", name,
             count);
  PetscCheck(low <= high, comm, PETSC_ERR_USER_INPUT,
             "The grid of %s is reversed: %.6g is above %.6g. Write the lower end first.", name,
             low, high);
  PetscCheck(count > 0 && (low < high || count == 1), comm, PETSC_ERR_USER_INPUT,
             "The grid of %s is empty. Write LO,HI,N with LO below HI, such as -0.01,0.01,5.",
             name);
  PetscCheck(count >= SCAN_FEWEST_ALONG_AXIS || low == high, comm, PETSC_ERR_USER_INPUT,
             "%s has too few points for the fit: it needs at least %d, not %d. To hold the axis "
             "at one value, use -mu.",
             name, SCAN_FEWEST_ALONG_AXIS, (int)count);
  *points *= count;
  run->request.grid[axis] = (GridAxis){low, high, (int)fmin(count, SCAN_MAX_POINTS)};
  if (count == 1) problem->field.mu[axis] = low;
  PetscCall(JobAddDetail(&run->job, name + 1, ValueNumbers(run->grid[axis], 3)));
  PetscFunctionReturn(0);
}

/* The grid and the protocol become part of the problem. */
static PetscErrorCode MakeRequest(ScanJob *run) {
  MPI_Comm comm = run->job.comm;
  const Problem *problem = &run->job.problem;
  ScanRequest *request = &run->request;
  PetscInt eigenvalues;
  double points = 1;
  int unheld = 0, scanned = 0;
  PetscFunctionBeginUser;
  for (int axis = 0; axis < TILING_MAX_AXES; axis++) {
    PetscCall(ReadAxis(run, axis, &points));
    unheld += axis < problem->tiling->shape.axes && problem->field.mu[axis] == 0;
    scanned += request->grid[axis].count > 1;
  }
  PetscCheck(
      points <= SCAN_MAX_POINTS, comm, PETSC_ERR_USER_INPUT,
      "The grid has %.6g points, and a scan takes at most %d. The fit needs no more than 5 to 9 "
      "along an axis.",
      points, SCAN_MAX_POINTS);
  const bool by_default = !problem->details;
  PetscCheck(by_default ? unheld > 0 : points > 1, comm, PETSC_ERR_USER_INPUT,
             "Every axis is held at one value, which leaves too few points for the fit. Give one a "
             "grid, such as -mu_x -0.01,0.01,5, or use phason solve.");
  const int terms = (scanned + 1) * (scanned + 2) * (scanned + 3) / 6; /* of a cubic */
  PetscCheck(
      points >= terms, comm, PETSC_ERR_USER_INPUT,
      "The grid has too few points for the fit: its cubic needs at least %d, not %.6g. Add a "
      "value to an axis.",
      terms, points);
  PetscCall(SolverEigenvaluesWanted(&eigenvalues));
  PetscCheck(eigenvalues <= 1, comm, PETSC_ERR_USER_INPUT,
             "scan lists no further eigenvalues. Drop -eps_nev, or use phason solve at one point.");
  if (by_default) PetscCall(PetscArrayzero(request->grid, TILING_MAX_AXES));
  request->field = problem->field;
  request->cold = !run->warm_start;
  request->protocol = run->protocol == 0 ? PROTOCOL_VOLUME : PROTOCOL_LAYER;
  if (request->protocol == PROTOCOL_LAYER)
    PetscCall(JobAddDetail(&run->job, "protocol", json_string(PROTOCOL_NAMES[PROTOCOL_LAYER])));
  PetscFunctionReturn(0);
}

/* Every rank has the points, and so finds the same fit. */
static PetscErrorCode ScanAndFit(void *state) {
  ScanJob *run = state;
  Job *job = &run->job;
  const Problem *problem = &job->problem;
  EntropyFit fit = {0};
  PetscFunctionBeginUser;
  PetscCall(JobReadProblem(job, NULL));
  PetscCall(MakeRequest(run));
  PetscCall(JobOpenGraph(job));
  PetscCall(StageBegin(job->comm, "scan"));
  PetscCall(ScanRun(job->graph, job->components, problem->tiling, &run->request, job->checkpoints,
                    &run->scan));
  PetscCall(StageEnd(job->comm));
  PetscCall(StageBegin(job->comm, "output"));
  PetscCall(EntropyFitFind(&problem->tiling->shape, &run->scan, &fit));
  PetscCall(ResultsOfScan(problem, job->graph, &run->scan, &fit, &job->results));
  if (job->rank == 0 && fit.found) ResultsPrintScan(problem, &run->scan, &fit);
  PetscCall(StageEnd(job->comm));
  PetscCall(JobFinish(job));
  PetscCheck(
      fit.found, job->comm, PETSC_ERR_NOT_CONVERGED,
      "No cubic with a maximum fits the entropy, where %d of the %d points belong to the best "
      "component. The results hold only the points. Use a narrower grid around mu 0, or none.",
      fit.used, run->scan.count);
  PetscCall(JobDropGraph(job));
  PetscFunctionReturn(0);
}

static PetscErrorCode Destroy(void *run) { return ScanDestroy(&((ScanJob *)run)->scan); }

const Command SCAN_COMMAND = {
    "scan",          "solve a grid of fields, and fit the entropy's maximum",
    OPTIONS,         sizeof(ScanJob),
    ScanAndFit,      Destroy,
    .resumes = true, .solves = true};
