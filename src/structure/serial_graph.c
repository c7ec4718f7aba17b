#include "serial_graph.h"

#include <math.h>

#include "phason/base/limits.h"
#include "phason/base/progress.h"
#include "phason/graph/tiling_call.h"
#include "phason/plan/plan.h"

/* A graph that passes this size is surveyed, so that a hopeless search ends within seconds. */
enum { SURVEY_AT = 20000, SURVEY_EXPANSIONS = 40000 };

/* What the graph and the work on it take for a surface, apart from its own bytes. */
static const double working_bytes = 500;

typedef struct {
  SerialGraph *graph;
  int32_t expanded;
  double memory_bytes;
  const char *advice;
  Census census;
} Builder;

static PetscErrorCode Reserve(SerialGraph *graph, size_t more_bytes, size_t edges) {
  const size_t count = (size_t)graph->count + 2;
  const size_t used = graph->count ? graph->byte_start[graph->count] : 0;
  PetscFunctionBeginHot;
  PetscCall(MappedBufferReserve(&graph->buffers[0], count * sizeof *graph->edge_start));
  PetscCall(MappedBufferReserve(&graph->buffers[1], (edges + 1) * sizeof *graph->edges));
  PetscCall(MappedBufferReserve(&graph->buffers[2], count * sizeof *graph->byte_start));
  PetscCall(MappedBufferReserve(&graph->buffers[3], used + more_bytes));
  graph->edge_start = graph->buffers[0].data;
  graph->edges = graph->buffers[1].data;
  graph->byte_start = graph->buffers[2].data;
  graph->bytes = graph->buffers[3].data;
  PetscFunctionReturn(0);
}

/* Also makes room for the edge that follows the first `edges`. */
static PetscErrorCode Insert(SerialGraph *graph, const Successor *found, int32_t edges,
                             int32_t *number) {
  PetscFunctionBeginHot;
  PetscCall(Reserve(graph, found->surface_bytes, edges));
  *number = KeyTableAdd(&graph->fingerprints, &found->fingerprint);
  CHECK_MEMORY(*number != KEY_NONE);
  if (*number < graph->count) PetscFunctionReturn(0);
  size_t *start = &graph->byte_start[graph->count++];
  memcpy(graph->bytes + start[0], found->surface, found->surface_bytes);
  start[1] = start[0] + found->surface_bytes;
  PetscFunctionReturn(0);
}

static PetscErrorCode Expand(SerialGraph *graph, int32_t surface) {
  const TilingWalk from = SerialWalkFrom(graph, surface);
  const Successor *successors = NULL;
  int32_t edge = graph->edge_start[surface];
  int count = 0;
  PetscFunctionBeginHot;
  TILING_CALL(graph->tiling,
              TilingExpand(graph->tiling, from.surface, from.surface_bytes, &successors, &count));
  for (int i = 0; i < count; i++, edge++) {
    SerialEdge added = {.step = KeyTableAdd(&graph->step_bytes, successors[i].step)};
    CHECK_MEMORY(added.step != KEY_NONE);
    PetscCall(Insert(graph, &successors[i], edge, &added.target));
    graph->edges[edge] = added;
  }
  graph->edge_start[surface + 1] = edge;
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSize(Builder *builder) {
  const SerialGraph *graph = builder->graph;
  const Census *census = &builder->census;
  const double each = working_bytes + (double)graph->byte_start[graph->count] / graph->count;
  const double most = fmin(SERIAL_MOST_SURFACES, builder->memory_bytes / each);
  PetscFunctionBeginHot;
  if (graph->count <= fmin(most, SURVEY_AT)) PetscFunctionReturn(0);
  if (!census->found)
    PetscCall(CensusTake(PETSC_COMM_SELF, graph->tiling,
                         (SurveyRequest){.expansions = SURVEY_EXPANSIONS}, &builder->census));
  const bool bounded = isfinite(census->likely);
  const double least = fmax(census->low, graph->count);
  PetscCheck(
      bounded && least <= most, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
      "The %s %s is too large: it has %s %s surfaces, and %s is the most %s. %s",
      TilingSidesWord(&graph->tiling->shape), graph->tiling->shape.base,
      bounded ? "about" : "well over",
      ProgressCount(fmax(least, bounded ? census->likely : most)).text, ProgressCount(most).text,
      most < SERIAL_MOST_SURFACES ? "that fit in the memory" : "that can be held on one rank",
      builder->advice);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadSteps(SerialGraph *graph) {
  const KeyTable *table = &graph->step_bytes;
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(table->count, &graph->steps));
  for (int32_t i = 0; i < table->count; i++)
    TilingReadStep(graph->tiling, SerialStepBytes(graph, i), &graph->steps[i]);
  PetscFunctionReturn(0);
}

PetscErrorCode SerialGraphBuild(Tiling *tiling, int seeds, double memory_bytes, const char *advice,
                                SerialGraph *graph) {
  Builder builder = {graph, .memory_bytes = memory_bytes > 0 ? memory_bytes : LimitsNodeBytes(),
                     .advice = advice};
  PetscFunctionBeginUser;
  *graph = (SerialGraph){.tiling = tiling,
                         .step_bytes.key_bytes = tiling->shape.step_bytes,
                         .fingerprints.key_bytes = sizeof(Fingerprint)};
  /* A base on which the usual seeds all fail is not worth more. */
  for (int seed = 0; seed < seeds && (graph->count || seed < tiling->shape.seeds); seed++) {
    const Successor *first = NULL;
    int32_t number = 0;
    TILING_CALL(tiling, TilingFirst(tiling, seed, &first));
    if (first) PetscCall(Insert(graph, first, 0, &number));
    while (builder.expanded < graph->count) {
      PetscCall(CheckSize(&builder));
      PetscCall(Expand(graph, builder.expanded++));
    }
  }
  KeyTableFree(&graph->fingerprints);
  PetscCheck(graph->count, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
             "No tiling was found on the %s %s: no attempt at a first surface succeeded. It has "
             "none, or is so large that it is out of reach. %s",
             TilingSidesWord(&tiling->shape), tiling->shape.base, advice);
  PetscCall(ReadSteps(graph));
  PetscFunctionReturn(0);
}

void SerialGraphFree(SerialGraph *graph) {
  for (size_t i = 0; i < sizeof graph->buffers / sizeof *graph->buffers; i++)
    MappedBufferFree(&graph->buffers[i]);
  KeyTableFree(&graph->step_bytes);
  KeyTableFree(&graph->fingerprints);
  (void)PetscFree(graph->steps);
}
