#include "scan_request.h"

#include <strings.h>

#include "options.h"
#include "phason/output/scan_results.h"
#include "phason/output/values.h"
#include "phason/solver/solver.h"

static const char *const GRID_OPTIONS[TILING_MAX_AXES] = {"-mu_x", "-mu_y", "-mu_z"};

static PetscErrorCode CheckAxis(MPI_Comm comm, const char *name, double low, double high,
                                double count) {
  PetscFunctionBeginUser;
  PetscCheck(count == floor(count) && count >= 0, comm, PETSC_ERR_USER_INPUT,
             "%s has %g points, which is no count. Write LO,HI,N, such as -0.01,0.01,5.", name,
             count);
  PetscCheck(low <= high, comm, PETSC_ERR_USER_INPUT,
             "The grid of %s is reversed: %g is above %g. Write the lower end first.", name, low,
             high);
  PetscCheck(count > 0 && (low < high || count == 1), comm, PETSC_ERR_USER_INPUT,
             "The grid of %s is empty. Write LO,HI,N with LO below HI, such as -0.01,0.01,5.",
             name);
  PetscCheck(count >= SCAN_FEWEST_ALONG_AXIS || low == high, comm, PETSC_ERR_USER_INPUT,
             "%s has too few points for the fit: it needs at least %d, not %d. To hold the axis "
             "at one value, use -mu.",
             name, SCAN_FEWEST_ALONG_AXIS, (int)count);
  PetscFunctionReturn(0);
}

/* An axis with no grid is held at its -mu. Multiplies *points by the axis's. */
static PetscErrorCode ReadAxis(MPI_Comm comm, Problem *problem, int axis, ScanRequest *request,
                               double *points) {
  const char *name = GRID_OPTIONS[axis];
  const double held = problem->field.mu[axis];
  double given[] = {NAN, NAN, NAN};

  PetscFunctionBeginUser;
  request->grid[axis] = (GridAxis){held, held, 1};
  PetscCall(
      OptionGetList(comm, name, 3, "the lowest and highest mu and the number of points", given));
  if (isnan(given[0])) PetscFunctionReturn(0);
  PetscCheck(axis < problem->tiling->shape.axes, comm, PETSC_ERR_USER_INPUT,
             "The %s tiling has no strain along the axis of %s. Drop that option.",
             problem->tiling->shape.name, name);
  PetscCheck(held == 0, comm, PETSC_ERR_USER_INPUT,
             "-mu holds at %g the axis that %s scans. Write 0 for it in -mu.", held, name);
  PetscCall(CheckAxis(comm, name, given[0], given[1], given[2]));
  *points *= given[2];
  request->grid[axis] = (GridAxis){given[0], given[1], (int)fmin(given[2], SCAN_MAX_POINTS)};
  if (given[2] == 1) request->field.mu[axis] = problem->field.mu[axis] = given[0];
  ValueSet(&problem->details, name + 1, ValueNumbers(given, 3));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadGrid(MPI_Comm comm, Problem *problem, ScanRequest *request) {
  double points = 1;
  int unheld = 0, scanned = 0;

  PetscFunctionBeginUser;
  for (int axis = 0; axis < TILING_MAX_AXES; axis++)
    PetscCall(ReadAxis(comm, problem, axis, request, &points));
  PetscCheck(
      points <= SCAN_MAX_POINTS, comm, PETSC_ERR_USER_INPUT,
      "The grid has %g points, and a scan takes at most %d. The fit needs no more than 5 to 9 "
      "along an axis.",
      points, SCAN_MAX_POINTS);
  for (int axis = 0; axis < problem->tiling->shape.axes; axis++)
    unheld += problem->field.mu[axis] == 0;
  const bool by_default = json_object_size(problem->details) == 0;
  PetscCheck(by_default ? unheld > 0 : points > 1, comm, PETSC_ERR_USER_INPUT,
             "Every axis is held at one value, which leaves too few points for the fit. Give one a "
             "grid, such as -mu_x -0.01,0.01,5, or use phason solve.");
  for (int axis = 0; axis < TILING_MAX_AXES; axis++) scanned += request->grid[axis].count > 1;
  const int terms = (scanned + 1) * (scanned + 2) * (scanned + 3) / 6;
  PetscCheck(points >= terms, comm, PETSC_ERR_USER_INPUT,
             "The grid has too few points for the fit: its cubic needs at least %d, not %g. Add a "
             "value to an axis.",
             terms, points);
  if (by_default) PetscCall(PetscArrayzero(request->grid, TILING_MAX_AXES));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadProtocol(MPI_Comm comm, Problem *problem, ScanRequest *request) {
  const char *name = PROTOCOL_NAMES[PROTOCOL_VOLUME];

  PetscFunctionBeginUser;
  PetscCall(OptionGetText(comm, "-protocol", &name));
  if (strcasecmp(name, PROTOCOL_NAMES[PROTOCOL_VOLUME]) == 0) PetscFunctionReturn(0);
  PetscCheck(strcasecmp(name, PROTOCOL_NAMES[PROTOCOL_LAYER]) == 0, comm, PETSC_ERR_USER_INPUT,
             "-protocol %s is not a protocol. Write volume, or layer for the paper's.", name);
  request->protocol = PROTOCOL_LAYER;
  ValueSet(&problem->details, "protocol", json_string(PROTOCOL_NAMES[PROTOCOL_LAYER]));
  PetscFunctionReturn(0);
}

PetscErrorCode ScanRequestRead(MPI_Comm comm, Problem *problem, ScanRequest *request) {
  PetscInt eigenvalues;
  int64_t groups = 0;
  bool warm = true;

  PetscFunctionBeginUser;
  *request = (ScanRequest){.field = problem->field};
  problem->details = json_object();
  PetscCall(ReadGrid(comm, problem, request));
  PetscCall(ReadProtocol(comm, problem, request));
  PetscCheck(problem->details, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory left.");
  PetscCall(OptionGetWhole(comm, "-groups", 1, INT32_MAX, &groups));
  PetscCall(OptionGetFlag(comm, "-warm_start", &warm));
  PetscCall(SolverEigenvaluesWanted(&eigenvalues));
  PetscCheck(eigenvalues <= 1, comm, PETSC_ERR_USER_INPUT,
             "scan lists no further eigenvalues. Drop -eps_nev, or use phason solve at one point.");
  request->groups = (int)groups;
  request->cold = !warm;
  PetscFunctionReturn(0);
}
