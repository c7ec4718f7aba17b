/* Draws a window on an endless tower: a walk of the solver's Markov chain, whose tiles the tiling
 * then places. A state is a dead surface seen in a mirror, numbered as in SerialComponents. */
#include "phason/structure/tower.h"

#include <math.h>

#include "collector.h"
#include "phason/base/limits.h"
#include "phason/base/progress.h"
#include "phason/solver/solver.h"
#include "random.h"
#include "serial_graph.h"

/* For the walk, the structure and the text of its three files. Measured, with a margin. */
static const double bytes_per_node_axis = 300, bytes_per_tile = 400;

struct TowerSource {
  double memory_bytes;
  SerialGraph serial;
  SerialComponents unfolded;
  int32_t label;        /* of the best of those */
  Thermodynamics means; /* of that */
  Components *components;
  MarkovChain chain;
  double
      *rise_up_to; /* for each of its members: the mean rise of a step from it and those before */
};

static PetscErrorCode CopyToGraph(const SerialGraph *serial, Graph **graph) {
  const size_t step_bytes = serial->step_bytes.key_bytes;
  const int32_t edges = serial->edge_start[serial->count];

  PetscFunctionBeginUser;
  PetscCall(GraphCreate(PETSC_COMM_SELF, 0, serial->count, edges, step_bytes, graph));
  for (int32_t i = 0; i <= serial->count; i++) (*graph)->edge_start[i] = serial->edge_start[i];
  for (int32_t e = 0; e < edges; e++) {
    (*graph)->target[e] = serial->edges[e].target;
    memcpy(&(*graph)->step[e * step_bytes], SerialStepBytes(serial, serial->edges[e].step),
           step_bytes);
  }
  PetscFunctionReturn(0);
}

/* Components that tie in everything, such as mirror images, are taken in the order of Tarjan's
 * labels from the largest one on. The tower that a seed gives depends on that order. */
static PetscErrorCode ChooseComponent(TowerSource *source, Solver *solver, const Field *field) {
  const SerialComponents *unfolded = &source->unfolded;
  const int32_t *start = unfolded->start, images = unfolded->images;
  int32_t largest = 0;
  bool converged;

  PetscFunctionBeginUser;
  PetscCall(SolverFindMeans(solver, field, &converged));
  PetscCheck(converged, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
             "The weights of the towers on the %s %s did not converge, so none is drawn. Try a "
             "weaker -mu or -cell_energy.",
             TilingSidesWord(&source->serial.tiling->shape), source->serial.tiling->shape.base);
  for (int32_t i = 0; i < unfolded->count; i++)
    if (start[i + 1] - start[i] > start[largest + 1] - start[largest]) largest = i;
  source->label = KEY_NONE;
  for (int32_t i = 0; i < unfolded->count; i++) {
    const int32_t label = (largest + i) % unfolded->count, state = unfolded->members[start[label]];
    Thermodynamics means;
    if (!SolverStateIsBest(solver, state / images, state % images, &means)) continue;
    if (source->label != KEY_NONE && !WinsTie(&means, &source->means)) continue;
    source->label = label;
    source->means = means;
  }
  const int32_t state = unfolded->members[start[source->label]];
  PetscCall(SolverMarkovChain(solver, state / images, state % images, &source->chain));
  PetscFunctionReturn(0);
}

static PetscErrorCode Solve(TowerSource *source, const Field *field) {
  const Tiling *tiling = source->serial.tiling;
  Solver *solver = NULL;
  Graph *graph = NULL;

  PetscFunctionBeginUser;
  PetscErrorCode code = CopyToGraph(&source->serial, &graph);
  if (!code) code = ComponentsFind(graph, tiling, NULL, &source->components);
  if (!code) code = SolverCreate(graph, source->components, tiling, 0, NULL, &solver);
  if (!code) code = ChooseComponent(source, solver, field);
  PetscCall(SolverDestroy(&solver));
  PetscCall(GraphDestroy(&graph));
  PetscFunctionReturn(code);
}

static int CopyOf(const TowerSource *source, int32_t state) {
  const int images = source->unfolded.images;
  return source->chain.copy_of[state % images ^ source->components->frame[state / images]];
}

static double Rise(const TowerSource *source, int32_t edge) {
  return source->serial.steps[source->serial.edges[edge].step].rise;
}

/* The probability that the state leaves by the edge. If `by_rise`, that times the rise and the
 * state's own probability. */
static double Weight(const TowerSource *source, int32_t state, int32_t edge, bool by_rise) {
  const int64_t copies = source->chain.copies, copy = CopyOf(source, state);
  const double probability = source->chain.probability[edge * copies + copy];
  const double visits = source->chain.visits[state / source->unfolded.images * copies + copy];
  return by_rise ? visits * probability * Rise(source, edge) : probability;
}

PetscErrorCode TowerSourceCreate(Tiling *tiling, const Field *field, double memory_bytes,
                                 TowerSource **created) {
  int images = 1;
  double rise = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(created));
  TowerSource *source = *created;
  const SerialComponents *unfolded = &source->unfolded;
  source->memory_bytes = memory_bytes > 0 ? memory_bytes : LimitsNodeBytes();
  PetscCheck(tiling->methods->trace, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "The %s tiling cannot place its tiles, so no tower of it can be drawn. Choose another "
             "-tiling.",
             tiling->shape.name);
  const char *sides = TilingSidesWord(&tiling->shape);
  char advice[TILING_NAME_SIZE];
  (void)snprintf(advice, sizeof advice, "Choose a smaller %s.", sides);
  PetscCall(SerialGraphBuild(tiling, tiling->shape.seeds, memory_bytes, advice, &source->serial));
  while ((unsigned)images <= tiling->shape.mirrors) images *= 2;
  PetscCall(SerialComponentsFind(&source->serial, images, &source->unfolded));
  PetscCheck(unfolded->count, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
             "No tiling was found on the %s %s: every surface leads to a dead end. Choose "
             "another %s.",
             sides, tiling->shape.base, sides);
  PetscCall(Solve(source, field));
  const int32_t first = unfolded->start[source->label], end = unfolded->start[source->label + 1];
  PetscCall(PetscMalloc1(end - first, &source->rise_up_to));
  for (int32_t i = first; i < end; i++) {
    const int32_t state = unfolded->members[i], *edges = &source->serial.edge_start[state / images];
    for (int32_t e = edges[0]; e < edges[1]; e++) rise += Weight(source, state, e, true);
    source->rise_up_to[i - first] = rise;
  }
  PetscFunctionReturn(0);
}

/* The first edge of a state at which the sum of the weights passes `level`, or the last that has a
 * weight. */
static int32_t EdgeAt(const TowerSource *source, int32_t state, double level, bool by_rise) {
  const int32_t *edges = &source->serial.edge_start[state / source->unfolded.images];
  int32_t chosen = edges[0];
  for (int32_t e = edges[0]; e < edges[1] && level >= 0; e++) {
    const double weight = Weight(source, state, e, by_rise);
    if (weight > 0) chosen = e;
    level -= weight;
  }
  return chosen;
}

/* The edge during which the origin passes a plane that is fixed beforehand. An edge is the likelier
 * to do so the more it rises. */
static int32_t DrawFirstEdge(const TowerSource *source, Random *random, int32_t *state) {
  const int32_t *start = &source->unfolded.start[source->label];
  int32_t low = 0, high = start[1] - start[0] - 1;
  const double level = RandomUniform(random) * source->rise_up_to[high];
  while (low < high) {
    const int32_t middle = low + (high - low) / 2;
    if (source->rise_up_to[middle] > level)
      high = middle;
    else
      low = middle + 1;
  }
  *state = source->unfolded.members[start[0] + low];
  return EdgeAt(source, *state, level - (low ? source->rise_up_to[low - 1] : 0), true);
}

/* The window starts a thickness above that plane, so that the walk itself builds all of it. */
static PetscErrorCode DrawWalk(const TowerSource *source, double height, Random *random,
                               MappedBuffer *branches, TilingWalk *walk, double *bottom) {
  const SerialGraph *serial = &source->serial;
  const int images = source->unfolded.images;
  const double thickness = serial->tiling->shape.thickness;
  int32_t state, edge = DrawFirstEdge(source, random, &state);
  double reached = 0;

  PetscFunctionBeginUser;
  *walk = SerialWalkFrom(serial, state / images);
  walk->mirror = (unsigned)(state % images);
  *bottom = RandomUniform(random) * Rise(source, edge) + thickness;
  while (reached <= *bottom + height + thickness) {
    PetscCall(MappedBufferReserve(branches, (walk->steps + 1) * sizeof *walk->branch));
    ((uint16_t *)branches->data)[walk->steps++] =
        (uint16_t)(edge - serial->edge_start[state / images]);
    reached += Rise(source, edge);
    state = SerialFollow(serial, images, state, edge);
    edge = EdgeAt(source, state, RandomUniform(random), false);
  }
  walk->branch = branches->data;
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckMemory(const TowerSource *source, double height) {
  const TilingShape *shape = &source->serial.tiling->shape;
  const double held = LimitsOwnBytes(1);
  double per_volume = bytes_per_node_axis * shape->dimension * source->means.node_density;

  PetscFunctionBeginUser;
  for (int kind = 0; kind < shape->kinds; kind++)
    per_volume += bytes_per_tile * source->means.tile_density[kind];
  const double needed = held + per_volume * shape->area * height;
  PetscCheck(needed <= source->memory_bytes, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "A tower of height %.6g needs about %s, and the memory limit is %s. Choose a lower "
             "-height, or a higher -memory_limit.",
             height, ProgressBytes(needed).text, ProgressBytes(source->memory_bytes).text);
  PetscFunctionReturn(0);
}

PetscErrorCode TowerSourceDraw(const TowerSource *source, double height, int64_t seed,
                               Structure **structure) {
  Tiling *tiling = source->serial.tiling;
  const double nodes_per_height = source->means.node_density * tiling->shape.area;
  MappedBuffer branches = {0};
  Collector collector;
  TilingWalk walk;
  double bottom = 0;

  PetscFunctionBeginUser;
  *structure = NULL;
  PetscCheck(height > 0, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "A tower cannot have the height %.6g. Choose one above zero.", height);
  PetscCheck(height * nodes_per_height <= TOWER_MOST_NODES, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "A tower of height %.6g would have about %.2g nodes, and the limit is %s. Choose a "
             "-height of at most %.0f.",
             height, height * nodes_per_height, ProgressCount(TOWER_MOST_NODES).text,
             floor(TOWER_MOST_NODES / nodes_per_height));
  PetscCall(CheckMemory(source, height));
  PetscCall(DrawWalk(source, height, &(Random){.seed = (uint64_t)seed}, &branches, &walk, &bottom));
  PetscCall(CollectorStart(&tiling->shape, bottom, height, false, &collector));
  const TileSink sink = CollectorSink(&collector);
  const TilingStatus status = tiling->methods->trace(tiling, &walk, &sink);
  MappedBufferFree(&branches);
  PetscCall(CollectorFinish(&collector, tiling, status, structure));
  PetscFunctionReturn(0);
}

const Thermodynamics *TowerSourceMeans(const TowerSource *source) { return &source->means; }

void TowerSourceDestroy(TowerSource **source) {
  if (!*source) return;
  SerialGraphFree(&(*source)->serial);
  SerialComponentsFree(&(*source)->unfolded);
  (void)ComponentsDestroy(&(*source)->components);
  (void)PetscFree((*source)->chain.visits);
  (void)PetscFree((*source)->chain.probability);
  (void)PetscFree((*source)->rise_up_to);
  (void)PetscFree(*source);
}

PetscErrorCode TowerDraw(Tiling *tiling, const Field *field, double height, int64_t seed,
                         Structure **structure) {
  TowerSource *source = NULL;
  *structure = NULL;
  PetscErrorCode code = TowerSourceCreate(tiling, field, 0, &source);
  if (!code) code = TowerSourceDraw(source, height, seed, structure);
  TowerSourceDestroy(&source);
  return code;
}
