/* The probability of each edge in an endless tower, from the solver's eigenvectors.
 *
 * Let q(u) be the total weight of all ways to go on from the state u. Then
 *
 *     q(u) = sum over edges e from u to v of w(e) q(v),    p(e) = w(e) q(v) / q(u).
 *
 * A row of the transfer matrix holds the paths that end at its vertex, so at a branch vertex q is
 * the probability over r. Every cycle has a branch vertex, so the other states can be put in a
 * topological order. q follows backwards along it, and the stationary probability forwards. */
#include "solver_private.h"

/* A branch vertex is taken to be at least this likely, so that it has a logarithm. */
static const double least_probability = 1e-300;

typedef struct {
  const Solver *solver;
  const Eigenproblem *problem;
  MarkovChain *chain;
  int32_t *is_branch, *order; /* the second has the branch vertices first */
  int32_t count;              /* in the order */
  double *log_q;              /* as chain->visits */
} Builder;

/* Also gives the mirror, among those that the field keeps, that takes the candidate to the state.
 */
static int CandidateOf(const Solver *solver, LocalIndex surface, unsigned mirror, unsigned *turn) {
  const int component = solver->components->label[surface];
  const unsigned cycle_mirrors = solver->components->list[component].cycle_mirrors;
  const unsigned frame = mirror ^ solver->components->frame[surface], axes = solver->unfolded_axes;
  const unsigned image = UnfoldingFirstImage(cycle_mirrors, axes, frame);
  const Eigenproblem *problem = solver->candidates.problems;

  while (problem->component != component || problem->matrix.unfolding.frame[0] != image) problem++;
  for (int copy = 0; copy < problem->matrix.unfolding.copies; copy++)
    if (!((problem->matrix.unfolding.frame[copy] ^ frame) & axes))
      *turn = problem->matrix.unfolding.frame[copy] ^ frame;
  return (int)(problem - solver->candidates.problems);
}

bool SolverStateIsBest(const Solver *solver, LocalIndex surface, unsigned mirror,
                       Thermodynamics *values) {
  unsigned turn = 0;
  const int k = CandidateOf(solver, surface, mirror, &turn);
  if (!solver->candidates.summaries[k].images) return false;
  *values = ThermodynamicsOfImage(&solver->candidates.problems[k], turn);
  return true;
}

static bool IsInside(const Builder *builder, LocalIndex surface) {
  return builder->solver->components->label[surface] == builder->problem->component;
}

/* Kahn's algorithm, on the graph without the edges into branch vertices. */
static PetscErrorCode SortTopologically(Builder *builder) {
  const Graph *graph = builder->solver->graph;
  int32_t *waiting; /* edges into each surface whose sources are not yet in the order */

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(graph->count, &waiting));
  for (int32_t u = 0; u < graph->count; u++) {
    if (!IsInside(builder, u)) continue;
    if (builder->is_branch[u]) builder->order[builder->count++] = u;
    for (LocalIndex e = graph->edge_start[u]; e < graph->edge_start[u + 1]; e++)
      waiting[graph->target[e]]++;
  }
  for (int32_t next = 0; next < builder->count; next++) {
    const int32_t u = builder->order[next];
    for (LocalIndex e = graph->edge_start[u]; e < graph->edge_start[u + 1]; e++) {
      const GlobalIndex v = graph->target[e];
      if (IsInside(builder, v) && !builder->is_branch[v] && --waiting[v] == 0)
        builder->order[builder->count++] = (int32_t)v;
    }
  }
  PetscCall(PetscFree(waiting));
  PetscFunctionReturn(0);
}

/* Reads an edge from a state of u, and gives the place of the state that it leads to. */
static int64_t Follow(const Builder *builder, int32_t u, int copy, LocalIndex edge,
                      double observables[OBSERVABLES]) {
  const Graph *graph = builder->solver->graph;
  const uint8_t *frame = builder->solver->components->frame;
  const unsigned mirror = builder->problem->matrix.unfolding.frame[copy] ^ frame[u];
  const GlobalIndex v = graph->target[edge];
  Step step = {0};

  TilingReadStep(builder->solver->tiling, &graph->step[edge * graph->step_bytes], &step);
  ObservablesOfStep(&step, mirror, observables);
  return v * builder->chain->copies + builder->chain->copy_of[mirror ^ step.mirror ^ frame[v]];
}

/* Sets p of a state's edges, and gives ln q. */
static double SetProbabilities(const Builder *builder, const Couplings *couplings, int32_t u,
                               int copy) {
  const Graph *graph = builder->solver->graph;
  const LocalIndex first = graph->edge_start[u], end = graph->edge_start[u + 1];
  const int copies = builder->chain->copies;
  double *p = &builder->chain->probability[copy], observables[OBSERVABLES];

  for (LocalIndex e = first; e < end; e++) {
    p[e * copies] = -INFINITY;
    if (!IsInside(builder, graph->target[e])) continue;
    const int64_t target = Follow(builder, u, copy, e, observables);
    p[e * copies] = LogWeight(couplings, observables) + builder->log_q[target];
  }
  return NormaliseLogWeights((int)(end - first), copies, &p[first * copies]);
}

static PetscErrorCode Build(Builder *builder) {
  const Graph *graph = builder->solver->graph;
  const TransferMatrix *matrix = &builder->problem->matrix;
  const Couplings couplings = CouplingsCreate(matrix->shape, &matrix->field, matrix->s, 0);
  const int64_t copies = matrix->unfolding.copies;
  double *visits = builder->chain->visits, observables[OBSERVABLES];
  const double *log_right, *probability;

  PetscFunctionBeginUser;
  PetscCall(SortTopologically(builder));
  PetscCall(VecGetArrayRead(matrix->log_right, &log_right));
  PetscCall(VecGetArrayRead(builder->problem->probability, &probability));
  for (int32_t i = 0; i < matrix->graph->rows; i++)
    for (int copy = 0; copy < copies; copy++) {
      const int64_t state = builder->order[i] * copies + copy;
      const int64_t row = matrix->graph->row_of_vertex[i] * copies + copy;
      visits[state] = fmax(probability[row], least_probability);
      builder->log_q[state] = log(visits[state]) - log_right[row];
    }
  PetscCall(VecRestoreArrayRead(builder->problem->probability, &probability));
  PetscCall(VecRestoreArrayRead(matrix->log_right, &log_right));

  for (int32_t i = builder->count - 1; i >= 0; i--)
    for (int copy = 0; copy < copies; copy++) {
      const int32_t u = builder->order[i];
      const double log_q = SetProbabilities(builder, &couplings, u, copy);
      if (!builder->is_branch[u]) builder->log_q[u * copies + copy] = log_q;
    }
  for (const int32_t *u = builder->order; u < builder->order + builder->count; u++)
    for (LocalIndex e = graph->edge_start[*u]; e < graph->edge_start[*u + 1]; e++) {
      if (!IsInside(builder, graph->target[e]) || builder->is_branch[graph->target[e]]) continue;
      for (int copy = 0; copy < copies; copy++)
        visits[Follow(builder, *u, copy, e, observables)] +=
            visits[*u * copies + copy] * builder->chain->probability[e * copies + copy];
    }
  PetscFunctionReturn(0);
}

PetscErrorCode SolverMarkovChain(const Solver *solver, LocalIndex surface, unsigned mirror,
                                 MarkovChain *chain) {
  const Graph *graph = solver->graph;
  const int k = CandidateOf(solver, surface, mirror, &(unsigned){0});
  Builder builder = {.solver = solver, .problem = &solver->candidates.problems[k], .chain = chain};
  const Unfolding *unfolding = &builder.problem->matrix.unfolding;

  PetscFunctionBeginUser;
  *chain = (MarkovChain){.copies = unfolding->copies};
  for (unsigned frame = 0; frame < MIRROR_COUNT; frame++)
    for (int copy = 0; copy < chain->copies; copy++)
      if (!((unfolding->frame[copy] ^ frame) & solver->unfolded_axes)) chain->copy_of[frame] = copy;
  PetscCall(PetscCalloc1(graph->count * chain->copies, &chain->visits));
  PetscCall(PetscCalloc1(graph->edges * chain->copies, &chain->probability));
  PetscCall(PetscMalloc3(graph->count, &builder.is_branch, graph->count, &builder.order,
                         graph->count * chain->copies, &builder.log_q));
  PetscCall(BranchVerticesFind(graph, solver->components, NULL, builder.is_branch));
  PetscCall(Build(&builder));
  PetscCall(PetscFree3(builder.is_branch, builder.order, builder.log_q));
  PetscFunctionReturn(0);
}
