/* Makes the chains, by walking every path from each junction to the next. */
#include "chain.h"
#include "junctions.h"
#include "relay.h"

enum { NO_ROW = -1 };

/* A ChainEdge follows it, whose link holds the row that it left and the frame that it is in. */
typedef struct {
  LocalIndex surface;
  int32_t label;
  int32_t row; /* NO_ROW until the path has ended */
} Walker;

typedef struct {
  const Tiling *tiling;
  const ChainRequest *request;
  Chain *chains;
  int32_t *row;        /* each surface's place among this rank's rows of its chain, or NO_ROW */
  GlobalIndex *before; /* for each chain, the junctions on lower ranks */
} Builder;

static size_t EdgeBytes(const Tiling *tiling) {
  return ExchangePadded(sizeof(ChainEdge) + tiling->shape.kinds * sizeof(int32_t));
}

static const ChainEdge *PathOf(const Walker *walker) { return (const ChainEdge *)(walker + 1); }

/* A NULL path is an empty one. */
static PetscErrorCode Extend(const ChainEdge *path, int64_t link, const Step *step, int kinds,
                             ChainEdge *sum) {
  PetscFunctionBeginHot;
  sum->link = link ^ step->mirror;
  sum->rise = (path ? path->rise : 0) + step->rise;
  for (int i = 0; i < TILING_MAX_AXES; i++)
    sum->shift[i] = (path ? path->shift[i] : 0) + MirrorSign((unsigned)link, i) * step->shift[i];
  for (int k = 0; k < kinds; k++) {
    const double parts = (path ? path->parts[k] : 0) + step->tiles[k] * TILE_PARTS;
    sum->parts[k] = fabs(parts) < INT32_MAX ? (int32_t)(parts + copysign(0.5, parts)) : 0;
    PetscCheck(
        fabs(parts - sum->parts[k]) < 1e-6, PETSC_COMM_SELF, PETSC_ERR_SUP,
        "This tiling adds %.10g tiles of one kind between two junctions of its graph, but the "
        "solver counts only multiples of 1/%d, up to %d. Choose another tiling or base.",
        parts / TILE_PARTS, TILE_PARTS, INT32_MAX / TILE_PARTS);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode WalkOn(Relay *relay, LocalIndex surface, const ChainEdge *path,
                             int64_t link) {
  const Tiling *tiling = ((const Builder *)relay->context)->tiling;
  const Graph *graph = relay->graph;
  Step step = {0};
  void *record;

  PetscFunctionBeginHot;
  for (LocalIndex e = graph->edge_start[surface]; e < graph->edge_start[surface + 1]; e++) {
    TilingReadStep(tiling, &graph->step[e * graph->step_bytes], &step);
    PetscCall(RelayPost(relay, graph->target[e], &record));
    Walker *walker = record;
    walker->label = relay->components->label[surface];
    walker->row = NO_ROW;
    PetscCall(Extend(path, link, &step, tiling->shape.kinds, (ChainEdge *)(walker + 1)));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Depart(Relay *relay, LocalIndex surface) {
  const Builder *builder = relay->context;

  if (builder->row[surface] == NO_ROW) return 0;
  const GlobalIndex row =
      builder->before[relay->components->label[surface]] + builder->row[surface];
  return WalkOn(relay, surface, NULL, ChainLink(row, relay->components->frame[surface]));
}

static PetscErrorCode Keep(const Builder *builder, const Walker *walker, int32_t row) {
  Chain *chain = &builder->chains[walker->label];
  MappedBuffer *rows = &chain->edge_rows;

  PetscFunctionBeginHot;
  PetscCheck(chain->edge_count < INT32_MAX, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "One rank would hold over 2^31 entries of the transfer matrix. Run on more ranks.");
  PetscCall(MappedBufferReserve(&chain->edges, (chain->edge_count + 1) * chain->edge_bytes));
  PetscCall(MappedBufferReserve(rows, (chain->edge_count + 1) * sizeof row));
  ((int32_t *)rows->data)[chain->edge_count] = row;
  memcpy(ChainEdgeAt(chain, chain->edge_count++), PathOf(walker), chain->edge_bytes);
  PetscFunctionReturn(0);
}

static void TurnToRow(unsigned frame, ChainEdge *path) {
  path->link ^= frame;
  for (int i = 0; i < TILING_MAX_AXES; i++) path->shift[i] *= MirrorSign(ChainEdgeMirror(path), i);
}

/* Hands a path to the row of the junction that it has reached. */
static PetscErrorCode Finish(Relay *relay, const Walker *walker) {
  const Builder *builder = relay->context;
  const Chain *chain = &builder->chains[walker->label];
  const int32_t row = builder->row[walker->surface];
  const unsigned frame = relay->components->frame[walker->surface];
  void *record;

  PetscFunctionBeginHot;
  if (!chain->dealt) {
    PetscCall(Keep(builder, walker, row));
    TurnToRow(frame, ChainEdgeAt(chain, chain->edge_count - 1));
    PetscFunctionReturn(0);
  }
  PetscCall(
      ExchangePost(relay->exchange, walker->label % relay->ranks, relay->record_bytes, &record));
  Walker *sent = memcpy(record, walker, relay->record_bytes);
  *sent = (Walker){0, walker->label, (int32_t)builder->before[walker->label] + row};
  TurnToRow(frame, (ChainEdge *)(sent + 1));
  PetscFunctionReturn(0);
}

static PetscErrorCode Arrive(Relay *relay, const void *record) {
  const Builder *builder = relay->context;
  const Walker *walker = record;

  if (walker->row != NO_ROW) return Keep(builder, walker, walker->row);
  if (walker->label != relay->components->label[walker->surface]) return 0;
  if (builder->row[walker->surface] != NO_ROW) return Finish(relay, walker);
  return WalkOn(relay, walker->surface, PathOf(walker), PathOf(walker)->link);
}

/* Counts this rank's rows of each chain, as it numbers them. */
static PetscErrorCode ChooseRows(const Graph *graph, const Components *components, Builder *builder,
                                 int64_t *counts) {
  const ChainRequest *request = builder->request;

  PetscFunctionBeginUser;
  PetscCheck(graph->count <= INT32_MAX, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "One rank holds over 2^31 surfaces. Run on more ranks.");
  PetscCall(CheckpointsPoll(request->checkpoints, NULL,
                            (CheckpointNeeds){0, (double)(graph->count * (sizeof(int32_t) + 1))}));
  PetscCall(HugePageArrayAllocate(graph->count, sizeof(int32_t), (void *)&builder->row));
  if (!request->every_surface)
    PetscCall(JunctionsFind(graph, components, request->checkpoints, builder->row));
  for (LocalIndex i = 0; i < graph->count; i++) {
    const int32_t label = components->label[i];
    const int wanted =
        label != COMPONENT_NONE && (request->only == COMPONENT_NONE || request->only == label);
    builder->row[i] =
        wanted && (request->every_surface || builder->row[i]) ? (int32_t)counts[label]++ : NO_ROW;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode LayOutChains(const Graph *graph, const Components *components,
                                   Builder *builder) {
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
    Chain *chain = &builder->chains[c];
    builder->before[c] -= own[c];
    *chain = (Chain){.comm = MPI_COMM_NULL, .cycle_mirrors = components->list[c].cycle_mirrors};
    chain->dealt = components->list[c].states <= builder->request->dealt_states;
    chain->all_rows = all[c];
    chain->edge_bytes = EdgeBytes(builder->tiling);
    if (all[c] && !chain->dealt) {
      chain->comm = graph->comm;
      chain->first_row = builder->before[c];
      chain->rows = own[c];
    } else if (all[c] && c % ranks == rank) {
      chain->comm = PETSC_COMM_SELF;
      chain->rows = all[c];
    }
  }
  PetscCall(PetscFree2(own, all));
  PetscFunctionReturn(0);
}

/* A component has a path for each row, and one more for each edge beyond a surface's first. */
static double BytesOfPaths(const Components *components, const Chain *chains) {
  double bytes = 0;
  for (int c = 0; c < components->count; c++) {
    const Chain *chain = &chains[c];
    const int64_t paths = chain->all_rows + components->list[c].edges - components->list[c].states;
    if (chain->rows)
      bytes += (double)paths * (double)(chain->edge_bytes + sizeof(int32_t)) * (double)chain->rows /
               (double)chain->all_rows;
  }
  return bytes;
}

static PetscErrorCode Walk(Builder *builder, Relay *relay) {
  PetscFunctionBeginUser;
  PetscCall(LayOutChains(relay->graph, relay->components, builder));
  const CheckpointNeeds needs = {0, BytesOfPaths(relay->components, builder->chains)};
  PetscCall(CheckpointsPoll(relay->checkpoints, NULL, needs));
  relay->table = builder->row;
  PetscCall(RelayRun(relay));
  PetscFunctionReturn(0);
}

PetscErrorCode ChainsTrace(const Graph *graph, const Components *components, const Tiling *tiling,
                           const ChainRequest *request, Chain **chains) {
  const int count = components->count;
  Builder builder = {.tiling = tiling, .request = request};
  Relay relay = {.graph = graph,
                 .components = components,
                 .checkpoints = request->checkpoints,
                 .record_bytes = sizeof(Walker) + EdgeBytes(tiling),
                 .begin = Depart,
                 .arrive = Arrive,
                 .context = &builder};

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(count, chains));
  builder.chains = *chains;
  PetscCall(PetscCalloc1(count, &builder.before));
  const PetscErrorCode code = Walk(&builder, &relay);
  PetscCall(PetscFree(builder.row));
  PetscCall(PetscFree(builder.before));
  PetscCall(code);
  PetscFunctionReturn(0);
}
