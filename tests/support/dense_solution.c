#include "support/dense_solution.h"

enum { FRAMES = 4, MOST_STATES = FRAMES * DENSE_MAX_SURFACES };

typedef long double Real;

typedef struct {
  const EdgeList *list;
  const Field *field;
  int count;
  int place[DENSE_MAX_SURFACES][FRAMES]; /* -1 if the state is not reached */
  Real matrix[MOST_STATES][MOST_STATES];
} Dense;

static void Reach(Dense *dense, unsigned image) {
  memset(dense->place, -1, sizeof dense->place);
  dense->place[0][image] = dense->count++;
  for (int before = 0; before < dense->count;) {
    before = dense->count;
    for (int e = 0; e < dense->list->count; e++) {
      const ListedEdge *edge = &dense->list->edges[e];
      for (unsigned frame = 0; frame < FRAMES; frame++) {
        int *to = &dense->place[edge->to][frame ^ edge->step.mirror];
        if (dense->place[edge->from][frame] >= 0 && *to < 0) *to = dense->count++;
      }
    }
  }
}

static Real Shift(const Step *step, unsigned frame, int axis) {
  return frame >> axis & 1 ? -step->shift[axis] : step->shift[axis];
}

static Real Weight(const Field *field, const Step *step, unsigned frame, Real s) {
  Real cost = s * LISTED_AREA * step->rise;
  for (int i = 0; i < TILING_MAX_AXES; i++)
    cost += LISTED_AREA * field->mu[i] * Shift(step, frame, i);
  for (int k = 0; k < LISTED_KINDS; k++) cost += (Real)field->tile_energy[k] * step->tiles[k];
  return expl(-cost);
}

/* Sums the walks through each state in turn, last first, into the states that remain. Returns
 * whether every such sum is finite, which is so if the leading eigenvalue is below 1. */
static PetscBool Eliminate(Dense *dense, Real s) {
  memset(dense->matrix, 0, sizeof dense->matrix);
  for (int e = 0; e < dense->list->count * FRAMES; e++) {
    const ListedEdge *edge = &dense->list->edges[e / FRAMES];
    const unsigned frame = e % FRAMES;
    const int from = dense->place[edge->from][frame];
    const int to = dense->place[edge->to][frame ^ edge->step.mirror];
    if (from >= 0) dense->matrix[from][to] += Weight(dense->field, &edge->step, frame, s);
  }
  for (int k = dense->count - 1; k >= 0; k--) {
    if (!(dense->matrix[k][k] < 1)) return PETSC_FALSE;
    for (int i = 0; i < k; i++) {
      const Real through = dense->matrix[i][k] / (1 - dense->matrix[k][k]);
      for (int j = 0; through > 0 && j < k; j++)
        dense->matrix[i][j] += through * dense->matrix[k][j];
    }
  }
  return PETSC_TRUE;
}

static Real Bisect(Dense *dense) {
  Real low = -1000, high = 1000;
  for (int step = 0; step < 76; step++) {
    const Real middle = (low + high) / 2;
    *(Eliminate(dense, middle) ? &high : &low) = middle;
  }
  (void)Eliminate(dense, high);
  return high;
}

static void Eigenvectors(const Dense *dense, Real *left, Real *right) {
  left[0] = right[0] = 1;
  for (int k = 1; k < dense->count; k++) {
    for (int j = 0; j < k; j++) {
      right[k] += dense->matrix[k][j] * right[j] / (1 - dense->matrix[k][k]);
      left[k] += left[j] * dense->matrix[j][k] / (1 - dense->matrix[k][k]);
    }
  }
}

Thermodynamics DenseSolve(const EdgeList *list, const Field *field, unsigned image) {
  Real left[MOST_STATES] = {0}, right[MOST_STATES] = {0};
  Real rise = 0, shift[TILING_MAX_AXES] = {0}, tiles[LISTED_KINDS] = {0};
  Dense dense = {.list = list, .field = field};

  Reach(&dense, image);
  const Real s = Bisect(&dense);
  Eigenvectors(&dense, left, right);
  for (int e = 0; e < list->count * FRAMES; e++) {
    const ListedEdge *edge = &list->edges[e / FRAMES];
    const unsigned frame = e % FRAMES;
    if (dense.place[edge->from][frame] < 0) continue;
    const Real flow = left[dense.place[edge->from][frame]] * Weight(field, &edge->step, frame, s) *
                      right[dense.place[edge->to][frame ^ edge->step.mirror]];
    rise += flow * edge->step.rise;
    for (int i = 0; i < TILING_MAX_AXES; i++) shift[i] += flow * Shift(&edge->step, frame, i);
    for (int k = 0; k < LISTED_KINDS; k++) tiles[k] += flow * edge->step.tiles[k];
  }
  Thermodynamics values = {.free_energy_density = (double)-s, .entropy_per_volume = (double)s};
  for (int i = 0; i < TILING_MAX_AXES; i++) {
    values.strain[i] = (double)(shift[i] / rise);
    values.entropy_per_volume += field->mu[i] * values.strain[i];
  }
  for (int k = 0; k < LISTED_KINDS; k++) {
    values.tile_density[k] = (double)(tiles[k] / (LISTED_AREA * rise));
    values.entropy_per_volume += field->tile_energy[k] * values.tile_density[k];
  }
  return values;
}

double DenseStiffness(const EdgeList *list, const Field *field, unsigned image, int axis) {
  Field below = *field, above = *field;
  below.mu[axis] -= 1e-6;
  above.mu[axis] += 1e-6;
  return (above.mu[axis] - below.mu[axis]) / (DenseSolve(list, &below, image).strain[axis] -
                                              DenseSolve(list, &above, image).strain[axis]);
}
