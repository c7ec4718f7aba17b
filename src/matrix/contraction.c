/* Contracts the graph. A partial path leaves each branch vertex by each edge, adds up the
 * observables on its way, splits where it has a choice, and is stored as a Path at the next branch
 * vertex. */
#include "phason/base/log_events.h"
#include "phason/matrix/contracted_graph.h"
#include "propagation.h"

enum { NO_ROW = -1 };

/* A Path follows it, whose link holds the row that it left and the frame that it is in. */
typedef struct {
  int32_t surface; /* that it has reached; once it has ended, -1 less its row */
  int32_t label;
} PartialPath;

typedef struct {
  const Tiling *tiling;
  const Contraction *request;
  ContractedGraph *contracted;
  int32_t *row;        /* each surface's place among this rank's rows of its component, or NO_ROW */
  GlobalIndex *before; /* for each component, the branch vertices on lower ranks */
} Builder;

static int CountsInPath(const Tiling *tiling) {
  return ObservableCount(&tiling->shape) - OBSERVABLE_FIRST_COUNT;
}

static size_t PathBytes(const Tiling *tiling) {
  return ExchangePadded(sizeof(Path) + CountsInPath(tiling) * sizeof(int32_t));
}

static const Path *PathOf(const PartialPath *partial) { return (const Path *)(partial + 1); }

/* *sum = path + step. A NULL path is an empty one. */
static PetscErrorCode Extend(const Path *path, int64_t link, const Step *step, int counts,
                             Path *sum) {
  double observables[OBSERVABLES];

  PetscFunctionBeginHot;
  ObservablesOfStep(step, (unsigned)link % MIRROR_COUNT, observables);
  sum->link = link ^ step->mirror;
  for (int k = 0; k < OBSERVABLE_FIRST_COUNT; k++)
    sum->reals[k] = (path ? path->reals[k] : 0) + observables[k];
  for (int k = 0; k < counts; k++) {
    const double parts =
        (path ? path->counts[k] : 0) + observables[OBSERVABLE_FIRST_COUNT + k] * COUNT_PARTS;
    sum->counts[k] = fabs(parts) < INT32_MAX ? (int32_t)(parts + copysign(0.5, parts)) : 0;
    PetscCheck(fabs(parts - sum->counts[k]) < 1e-6, PETSC_COMM_SELF, PETSC_ERR_SUP,
               "This tiling adds %.10g tiles of one kind between two branchings of its graph, but "
               "the solver counts only multiples of 1/%d, up to %d. Choose another tiling or size.",
               parts / COUNT_PARTS, COUNT_PARTS, INT32_MAX / COUNT_PARTS);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Continue(Propagation *propagation, LocalIndex surface, const Path *path,
                               int64_t link) {
  const Tiling *tiling = ((const Builder *)propagation->context)->tiling;
  const Graph *graph = propagation->graph;
  Step step = {0};
  void *record;

  PetscFunctionBeginHot;
  for (LocalIndex e = graph->edge_start[surface]; e < graph->edge_start[surface + 1]; e++) {
    TilingReadStep(tiling, &graph->step[e * graph->step_bytes], &step);
    PetscCall(PropagationPost(propagation, graph->target[e], &record));
    PartialPath *partial = record;
    partial->label = propagation->components->label[surface];
    PetscCall(Extend(path, link, &step, CountsInPath(tiling), (Path *)(partial + 1)));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode StartPaths(Propagation *propagation, LocalIndex surface) {
  const Builder *builder = propagation->context;

  if (builder->row[surface] == NO_ROW) return 0;
  const GlobalIndex row =
      builder->before[propagation->components->label[surface]] + builder->row[surface];
  return Continue(propagation, surface, NULL,
                  PathLink(row, propagation->components->frame[surface]));
}

PetscErrorCode ContractedGraphAppend(ContractedGraph *graph, int32_t row, const Path *path) {
  const size_t count = (size_t)graph->path_count + 1;

  PetscFunctionBeginHot;
  PetscCheck(count < INT32_MAX, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "One rank would hold over 2^31 entries of the transfer matrix. Run on more ranks.");
  PetscCall(MappedBufferReserve(&graph->paths, count * graph->path_bytes));
  PetscCall(MappedBufferReserve(&graph->path_rows, count * sizeof row));
  ((int32_t *)graph->path_rows.data)[graph->path_count] = row;
  memcpy(PathAt(graph, graph->path_count++), path, graph->path_bytes);
  PetscFunctionReturn(0);
}

static PetscErrorCode StorePath(const Builder *builder, const PartialPath *partial, int32_t row) {
  return ContractedGraphAppend(&builder->contracted[partial->label], row, PathOf(partial));
}

/* Puts a path in the frame of the vertex at which it ends. */
static void ToRowFrame(unsigned frame, Path *path) {
  path->link ^= frame;
  for (int k = 0; k < OBSERVABLE_FIRST_COUNT; k++)
    path->reals[k] *= ObservableSign(PathMirror(path), k);
}

/* Hands a path to the row of the branch vertex that it has reached. The rows of a serial
 * component are on the rank that solves it. */
static PetscErrorCode Finish(Propagation *propagation, const PartialPath *partial) {
  const Builder *builder = propagation->context;
  const ContractedGraph *component = &builder->contracted[partial->label];
  const int32_t row = builder->row[partial->surface];
  const unsigned frame = propagation->components->frame[partial->surface];
  void *record;

  PetscFunctionBeginHot;
  if (!component->serial) {
    PetscCall(StorePath(builder, partial, row));
    ToRowFrame(frame, PathAt(component, component->path_count - 1));
    PetscFunctionReturn(0);
  }
  PetscCall(ExchangePost(propagation->exchange, partial->label % propagation->ranks,
                         propagation->record_bytes, &record));
  PartialPath *sent = memcpy(record, partial, propagation->record_bytes);
  *sent = (PartialPath){-1 - (int32_t)builder->before[partial->label] - row, partial->label};
  ToRowFrame(frame, (Path *)(sent + 1));
  PetscFunctionReturn(0);
}

static PetscErrorCode Arrive(Propagation *propagation, const void *record) {
  const Builder *builder = propagation->context;
  const PartialPath *partial = record;

  if (partial->surface < 0) return StorePath(builder, partial, -1 - partial->surface);
  if (partial->label != propagation->components->label[partial->surface]) return 0;
  if (builder->row[partial->surface] != NO_ROW) return Finish(propagation, partial);
  return Continue(propagation, partial->surface, PathOf(partial), PathOf(partial)->link);
}

/* Counts this rank's rows of each component, as it numbers them. */
static PetscErrorCode ChooseRows(const Graph *graph, const Components *components, Builder *builder,
                                 int64_t *counts) {
  const Contraction *request = builder->request;

  PetscFunctionBeginUser;
  PetscCheck(graph->count <= INT32_MAX, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "One rank holds over 2^31 surfaces. Run on more ranks.");
  PetscCall(CheckpointsPoll(request->checkpoints, NULL,
                            (CheckpointNeeds){0, (double)(graph->count * (sizeof(int32_t) + 1))}));
  PetscCall(HugePageArrayAllocate(graph->count, sizeof(int32_t), (void *)&builder->row));
  if (!request->every_surface)
    LOGGED_CALL(EVENT_CONTRACT,
                BranchVerticesFind(graph, components, request->checkpoints, builder->row));
  for (LocalIndex i = 0; i < graph->count; i++) {
    const int32_t label = components->label[i];
    const int wanted =
        label != COMPONENT_NONE && (request->only == COMPONENT_NONE || request->only == label);
    builder->row[i] =
        wanted && (request->every_surface || builder->row[i]) ? (int32_t)counts[label]++ : NO_ROW;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode LayOut(const Graph *graph, const Components *components, Builder *builder) {
  const int count = components->count;
  int64_t *own, *all;
  int rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(graph->comm, &rank));
  PetscCallMPI(MPI_Comm_size(graph->comm, &ranks));
  PetscCall(PetscCalloc2(count, &own, count, &all));
  PetscCall(ChooseRows(graph, components, builder, own));
  PetscCallMPI(MPI_Scan(own, builder->before, count, MPI_INT64_T, MPI_SUM, graph->comm));
  PetscCallMPI(MPI_Allreduce(own, all, count, MPI_INT64_T, MPI_SUM, graph->comm));
  for (int c = 0; c < count; c++) {
    ContractedGraph *component = &builder->contracted[c];
    builder->before[c] -= own[c];
    *component = (ContractedGraph){.comm = MPI_COMM_NULL,
                                   .cycle_mirrors = components->list[c].cycle_mirrors};
    component->serial = components->list[c].states <= builder->request->serial_states;
    component->all_rows = all[c];
    component->path_bytes = PathBytes(builder->tiling);
    if (all[c] && !component->serial) {
      component->comm = graph->comm;
      component->first_row = builder->before[c];
      component->rows = own[c];
    } else if (all[c] && c % ranks == rank) {
      component->comm = PETSC_COMM_SELF;
      component->rows = all[c];
    }
  }
  PetscCall(PetscFree2(own, all));
  PetscFunctionReturn(0);
}

/* A component has a path for each row, and one more for each edge beyond a surface's first. */
static double BytesOfPaths(const Components *components, const ContractedGraph *contracted) {
  double bytes = 0;
  for (int c = 0; c < components->count; c++) {
    const ContractedGraph *component = &contracted[c];
    const int64_t paths =
        component->all_rows + components->list[c].edges - components->list[c].states;
    if (component->rows)
      bytes += (double)paths * (double)(component->path_bytes + sizeof(int32_t)) *
               (double)component->rows / (double)component->all_rows;
  }
  return bytes;
}

static PetscErrorCode Walk(Builder *builder, Propagation *propagation) {
  PetscFunctionBeginUser;
  PetscCall(LayOut(propagation->graph, propagation->components, builder));
  const CheckpointNeeds needs = {0, BytesOfPaths(propagation->components, builder->contracted)};
  PetscCall(CheckpointsPoll(propagation->checkpoints, NULL, needs));
  propagation->table = builder->row;
  LOGGED_CALL(EVENT_CONTRACT, PropagationRun(propagation));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphContract(const Graph *graph, const Components *components, const Tiling *tiling,
                             const Contraction *request, ContractedGraph **contracted) {
  const int count = components->count;
  Builder builder = {.tiling = tiling, .request = request};
  Propagation propagation = {.graph = graph,
                             .components = components,
                             .checkpoints = request->checkpoints,
                             .record_bytes = sizeof(PartialPath) + PathBytes(tiling),
                             .begin = StartPaths,
                             .arrive = Arrive,
                             .context = &builder};

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(count, contracted));
  builder.contracted = *contracted;
  PetscCall(PetscCalloc1(count, &builder.before));
  const PetscErrorCode code = Walk(&builder, &propagation);
  PetscCall(PetscFree(builder.row));
  PetscCall(PetscFree(builder.before));
  PetscCall(code);
  PetscFunctionReturn(0);
}
