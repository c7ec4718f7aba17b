/* Runs a scan: forms the groups, gives each its graph, and has them work through the points. */
#include "groups.h"
#include "phason/base/failure.h"
#include "phason/base/progress.h"
#include "phason/graph/graph_copy.h"
#include "point_solver.h"

/* A group's memory for each surface of the graph, with a field along both mirrored axes. */
static const double bytes_per_surface = 900;

/* By default the groups fill at most this share of the memory. */
static const double memory_share = 0.6;

/* By default a group has at least this many points, since its first ones start cold. */
enum { POINTS_PER_GROUP = 8 };

typedef struct {
  Groups groups;
  Graph *graph; /* these two are the group's copies */
  Components *components;
  PointSolver solver;
} Work;

bool ScanSameSheet(const TilingShape *shape, const ScanPoint *point, const ScanPoint *reference) {
  const double *strain = point->solution.best.strain, *own = reference->solution.best.strain;
  for (int i = 0; i < shape->axes; i++) {
    const bool breaks_mirror = (shape->mirrors >> i & 1) && reference->mu[i] == 0;
    if (breaks_mirror && strain[i] * own[i] < 0) return false;
  }
  return point->solution.component == reference->solution.component;
}

double ScanObjective(const ScanRequest *request, const Thermodynamics *values) {
  double objective = values->entropy_per_volume - values->energy_density;
  for (int i = 0; i < TILING_MAX_AXES; i++) objective -= request->field.mu[i] * values->strain[i];
  return objective;
}

double ScanZeta(const Thermodynamics *values) { return ThermodynamicsFigure(values, "zeta"); }

static PetscErrorCode ChooseGroups(const Graph *graph, const Checkpoints *checkpoints,
                                   ScanRequest *request) {
  const double copy =
      bytes_per_surface * (double)graph->visited * (request->protocol == PROTOCOL_LAYER ? 1.5 : 1);
  const int points = GridPoints(request), asked = request->groups;
  int ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(graph->comm, &ranks));
  double fitting = memory_share * CheckpointsRankBytes(checkpoints) * ranks / copy;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fitting, 1, MPI_DOUBLE, MPI_MIN, graph->comm));
  const int wanted = asked ? asked : (int)fmin(fitting, ceil((double)points / POINTS_PER_GROUP));
  request->groups = PetscClipInterval(wanted, 1, PetscMin(ranks, points));
  if (request->groups < asked)
    PetscCall(ProgressPrint(graph->comm, "-groups %d is lowered to %d, the number of %s", asked,
                            request->groups, ranks <= points ? "ranks" : "points"));
  PetscFunctionReturn(0);
}

/* The scan does without a probe or a point of the curve that cannot be solved. */
static PetscErrorCode SolveSlot(Work *work, int slot) {
  const PointTable *table = work->groups.table;
  const double start = MPI_Wtime();
  ScanPoint point = table->slots[slot].point;
  DeferredError deferred = {0};

  PetscFunctionBeginUser;
  if (slot >= SLOT_ZETA_PROBE && slot < SLOT_PROBE)
    PetscCall(PointHoldStrain(&work->solver, &table->slots[SLOT_CENTRE].point, &point, &deferred));
  else if (slot >= SLOT_GRID && table->request.protocol == PROTOCOL_LAYER)
    PetscCall(PointSeekZeta(&work->solver, &point, &deferred));
  else
    PetscCall(PointSolve(&work->solver, PROTOCOL_VOLUME, &point, &deferred));
  point.seconds = MPI_Wtime() - start;
  if (!deferred.code || (slot != SLOT_CENTRE && slot < SLOT_GRID)) {
    GroupsDeliver(&work->groups, &point);
    PetscFunctionReturn(0);
  }
  char mu[TILING_MESSAGE_SIZE] = "";
  for (int i = 0; i < table->tiling->shape.axes; i++)
    (void)snprintf(mu + strlen(mu), sizeof mu - strlen(mu), "%s%.13g", i ? "," : "", point.mu[i]);
  DeferError(&work->groups.failure, deferred.code, "The scan failed at mu %s. %s", mu,
             deferred.message);
  PetscFunctionReturn(0);
}

static PetscErrorCode RunGroup(Work *work, Graph *graph, Components *components) {
  Groups *groups = &work->groups;
  const PointTable *table = groups->table;
  const CheckpointNeeds needs = {0, GraphCopyBytes(graph, groups->ranks / groups->count)};
  int slot;

  PetscFunctionBeginUser;
  PetscCall(CheckpointsPoll(groups->checkpoints, NULL, needs));
  PetscCall(GraphCopy(graph, components, groups->group, &work->graph, &work->components));
  PetscCall(SolverConsume(graph, components));
  PetscCall(PointSolverSetUp(&work->solver, work->graph, work->components, table->tiling,
                             &table->request, table->comm, groups->group_checkpoints));
  PetscCall(SolverConsume(work->graph, work->components));
  PetscCall(GroupsTake(groups, &slot));
  while (slot != NO_SLOT) {
    PetscCall(SolveSlot(work, slot));
    PetscCall(GroupsTake(groups, &slot));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode RunGroups(Graph *graph, Components *components, PointTable *table,
                                Checkpoints *checkpoints) {
  Work work = {0};

  PetscFunctionBeginUser;
  PetscCall(GroupsSetUp(&work.groups, table, table->request.groups, checkpoints));
  const PetscErrorCode code = RunGroup(&work, graph, components);
  PetscCall(PointSolverTearDown(&work.solver));
  PetscCall(ComponentsDestroy(&work.components));
  PetscCall(GraphDestroy(&work.graph));
  PetscCall(GroupsTearDown(&work.groups));
  PetscFunctionReturn(code);
}

static PetscErrorCode Gather(Scan *scan) {
  const Slot *slots = scan->table->slots;

  PetscFunctionBeginUser;
  scan->request = scan->table->request;
  scan->centre = &slots[SLOT_CENTRE].point;
  scan->count = GridPoints(&scan->request);
  PetscCall(PetscMalloc1(scan->count, &scan->points));
  for (int k = 0; k < scan->count; k++) scan->points[k] = &slots[SLOT_GRID + k].point;
  for (const Slot *slot = &slots[SLOT_ZETA]; slot < &slots[SLOT_PROBE]; slot++)
    if (slot->state == SLOT_DONE && slot->point.solution.component != COMPONENT_NONE)
      scan->zeta_curve[scan->zeta_count++] = &slot->point;
  PetscFunctionReturn(0);
}

PetscErrorCode ScanRun(Graph *graph, Components *components, const Tiling *tiling,
                       const ScanRequest *request, Checkpoints *checkpoints, Scan *scan) {
  bool resumed;

  PetscFunctionBeginUser;
  PetscCall(PointTableCreate(graph->comm, tiling, request, components->count, &scan->table));
  PointTable *table = scan->table;
  const CheckpointStage stage = PointTableStage(table);
  PetscCall(CheckpointsResume(checkpoints, &stage, &resumed));
  scan->resumed = PointTableCount(table, 0, SLOT_DONE);
  PetscCall(ChooseGroups(graph, checkpoints, &table->request));
  PointTableUpdate(table);
  const int known = PointTableCount(table, 0, SLOT_DONE);
  const PetscErrorCode code =
      PointTableCount(table, 0, SLOT_WANTED) ? RunGroups(graph, components, table, checkpoints) : 0;
  if (code == PHASON_STOPPED && PointTableCount(table, 0, SLOT_DONE) == known)
    PetscCall(ProgressPrint(graph->comm, "This run finished no point. If a point takes longer than "
                                         "a run may, allow more time or use fewer -groups."));
  PetscCall(code);
  PetscCall(Gather(scan));
  PetscFunctionReturn(0);
}

PetscErrorCode ScanDestroy(Scan *scan) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(scan->points));
  PetscCall(PointTableDestroy(&scan->table));
  PetscFunctionReturn(0);
}
