#include "support/listed_tiling.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

static const GlobalIndex first_surface = (GlobalIndex)5 << 32;

void EdgeListAdd(EdgeList *list, int from, int to, Step step) {
  if (list->count == LISTED_MAX_EDGES) abort();
  list->edges[list->count++] = (ListedEdge){from, to, step};
  list->surfaces = PetscMax(list->surfaces, PetscMax(from, to) + 1);
}

static double Uniform(uint64_t seed, int subject, int purpose) {
  const int words[] = {subject, purpose};
  return ldexp((double)(XXH3_64bits_withSeed(words, sizeof words, seed) >> 11), -53);
}

/* Each surface has a frame and a height of its own, which cancel around a cycle. */
static void DrawEdge(uint64_t seed, int from, int to, unsigned mirror, EdgeList *list) {
  const int e = list->count;
  Step step = {.mirror = mirror};
  step.mirror ^= (unsigned)(4 * Uniform(seed, from, 0)) ^ (unsigned)(4 * Uniform(seed, to, 0));
  step.rise = 0.5 + Uniform(seed, e, 2) + 2 * (Uniform(seed, to, 1) - Uniform(seed, from, 1));
  for (int axis = 0; axis < TILING_MAX_AXES; axis++)
    step.shift[axis] = Uniform(seed, e, 3 + axis) - 0.5;
  step.tiles[0] = 1 + floor(6 * Uniform(seed, e, 6)) / 3;
  step.tiles[1] = floor(3 * Uniform(seed, e, 7));
  EdgeListAdd(list, from, to, step);
}

void EdgeListDraw(uint64_t seed, int surfaces, unsigned first, unsigned second, EdgeList *list) {
  list->surfaces = list->count = 0;
  for (int from = 0; from < surfaces; from++) DrawEdge(seed, from, (from + 1) % surfaces, 0, list);
  for (int k = 0; k < 2 + surfaces * 2 / 3; k++) {
    const int from = (int)(surfaces * Uniform(seed, k, 8));
    const int to = k == 0 ? (from + 1) % surfaces : (int)(surfaces * Uniform(seed, k, 9));
    const unsigned choices[] = {first, second, 0};
    DrawEdge(seed, from, to, choices[k % 3], list);
  }
}

static void ReadStep(const Tiling *tiling, const uint8_t *bytes, Step *step) {
  (void)tiling;
  memcpy(step, bytes, sizeof *step);
}

static int Figures(const Tiling *tiling, const double *tile_density, Figure *figures) {
  (void)tiling;
  figures[0] = (Figure){"excess", "excess", tile_density[0] - tile_density[1]};
  return 1;
}

/* The first surface of a rank. */
static int Share(int surfaces, int rank, int ranks) {
  return surfaces * (rank - (rank + 1) / 3) / (ranks - (ranks + 1) / 3);
}

static PetscErrorCode MakeGraph(const EdgeList *list, Graph **made) {
  LocalIndex edges = 0;
  int rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  const int low = Share(list->surfaces, rank, ranks), high = Share(list->surfaces, rank + 1, ranks);
  for (int e = 0; e < list->count; e++)
    edges += list->edges[e].from >= low && list->edges[e].from < high;
  PetscCall(GraphCreate(PETSC_COMM_WORLD, first_surface, high - low, edges, sizeof(Step), made));
  const Graph *graph = *made;
  graph->edge_start[0] = edges = 0;
  for (int surface = low; surface < high; surface++) {
    for (int e = 0; e < list->count; e++) {
      if (list->edges[e].from != surface) continue;
      graph->target[edges] = first_surface + list->edges[e].to;
      memcpy(&graph->step[edges++ * sizeof(Step)], &list->edges[e].step, sizeof(Step));
    }
    graph->edge_start[surface - low + 1] = edges;
  }
  PetscFunctionReturn(0);
}

PetscErrorCode ListedTowerCreate(const EdgeList *list, ListedTower *tower) {
  static const TilingMethods methods = {.read_step = ReadStep, .figures = Figures};

  PetscFunctionBeginUser;
  tower->tiling = (Tiling){.methods = &methods,
                           .shape = {.base = "listed",
                                     .area = LISTED_AREA,
                                     .axes = TILING_MAX_AXES,
                                     .mirrors = 3,
                                     .kinds = LISTED_KINDS,
                                     .kind_nodes = {1, 1},
                                     .step_bytes = sizeof(Step)}};
  PetscCall(MakeGraph(list, &tower->graph));
  PetscCall(ComponentsFind(tower->graph, &tower->tiling, NULL, &tower->components));
  PetscFunctionReturn(0);
}

PetscErrorCode ListedTowerDestroy(ListedTower *tower) {
  PetscFunctionBeginUser;
  PetscCall(ComponentsDestroy(&tower->components));
  PetscCall(GraphDestroy(&tower->graph));
  PetscFunctionReturn(0);
}

PetscErrorCode EdgeListSolve(const EdgeList *list, const Field *field, int64_t serial_states,
                             Solution **solution) {
  ListedTower tower;
  Solver *solver;

  PetscFunctionBeginUser;
  PetscCall(ListedTowerCreate(list, &tower));
  PetscErrorCode code =
      SolverCreate(tower.graph, tower.components, &tower.tiling, serial_states, NULL, &solver);
  if (!code) code = SolverSolve(solver, field, solution);
  PetscCall(SolverDestroy(&solver));
  PetscCall(ListedTowerDestroy(&tower));
  PetscFunctionReturn(code);
}
