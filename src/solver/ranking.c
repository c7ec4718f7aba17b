/* Orders the components in a way that depends on neither the ranks nor rounding. */
#include "candidates.h"

/* A field along an axis on which a component has no strain does not tell its images apart. */
static bool RepeatsAnImage(const Candidates *candidates, int k) {
  const Summary *summaries = candidates->summaries;
  const int component = candidates->problems[k].component;
  for (int j = k - 1; j >= 0 && candidates->problems[j].component == component; j--)
    if (summaries[j].images && StrainsTie(&summaries[j].values, &summaries[k].values)) return true;
  return false;
}

static int ByFreeEnergy(const void *first, const void *second) {
  const double a = ((const ComponentResult *)first)->free_energy_density;
  const double b = ((const ComponentResult *)second)->free_energy_density;
  return (a > b) - (a < b);
}

static int BySize(const void *first, const void *second) {
  const ComponentResult *a = first, *b = second;
  if (a->states != b->states) return a->states < b->states ? 1 : -1;
  return (a->edges < b->edges) - (a->edges > b->edges);
}

static void SortComponents(const TilingShape *shape, ComponentResult *list, int count) {
  qsort(list, count, sizeof *list, ByFreeEnergy);
  for (int first = 0, end = 0; first < count; first = end) {
    const double energy = list[first].free_energy_density;
    end = first + 1;
    while (end < count && FreeEnergiesTie(shape, energy, list[end].free_energy_density)) end++;
    qsort(&list[first], end - first, sizeof *list, BySize);
  }
}

/* Each component appears once, with the free energy of its best image. */
static PetscErrorCode ListComponents(const Candidates *candidates, const Components *components,
                                     int best, Solution *solution) {
  const Eigenproblem *winner = &candidates->problems[best];
  ComponentResult *list;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(components->count, &list));
  for (int c = 0; c < components->count; c++)
    list[c] = (ComponentResult){components->list[c].states, components->list[c].edges, INFINITY};
  for (int k = 0; k < candidates->count; k++) {
    double *energy = &list[candidates->problems[k].component].free_energy_density;
    *energy = PetscMin(*energy, candidates->summaries[k].values.free_energy_density);
  }
  const ComponentResult first = list[winner->component];
  list[winner->component] = list[0];
  list[0] = first;
  list[0].free_energy_density = candidates->summaries[best].values.free_energy_density;
  SortComponents(winner->matrix.shape, &list[1], components->count - 1);
  solution->components = list;
  solution->component_count = components->count;
  PetscFunctionReturn(0);
}

PetscErrorCode CandidatesRank(const Candidates *candidates, const Components *components,
                              Solution *solution, int *best) {
  const Summary *summaries = candidates->summaries;

  PetscFunctionBeginUser;
  *best = -1;
  solution->tied = -1;
  for (int k = 0; k < candidates->count; k++) {
    solution->products += summaries[k].products;
    if (!summaries[k].images || RepeatsAnImage(candidates, k)) continue;
    solution->tied += summaries[k].images;
    if (*best < 0 || WinsTie(&summaries[k].values, &summaries[*best].values)) *best = k;
  }
  const Eigenproblem *problem = &candidates->problems[*best];
  const Result *result = &summaries[*best].result;
  solution->best = summaries[*best].values;
  (void)TilingFigures(problem->tiling, solution->best.tile_density, solution->best.figures);
  solution->component = problem->component;
  solution->right_residual = result->right_residual;
  solution->left_residual = result->left_residual;
  solution->stiffness_residual = result->stiffness_residual;
  solution->matrix_rows = TransferMatrixRows(&problem->matrix);
  solution->matrix_entries = result->matrix_entries;
  PetscCall(ListComponents(candidates, components, *best, solution));
  PetscFunctionReturn(0);
}
