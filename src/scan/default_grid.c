/* How far the default grid and the zeta curve reach from the centre. */
#include "point_table.h"

/* The share of the entropy that is lost at the ends of an axis, at most, and of the curve. */
static const double grid_drop = 0.03, zeta_drop = 0.05;

/* How much the range along one axis may bias a fitted stiffness, and change an exact one. */
static const double largest_bias = 0.008, largest_change = 0.3;

/* A cubic through five points biases a stiffness C by one of these times |dC(+) + dC(-)| / 2C, with
 * dC its change at the ends of its own axis, or of another. */
static const double own_uptake = 0.19, other_uptake = 0.5;

/* In kT a node. */
static const double probing_mu_zeta = 0.05, largest_mu_zeta = 8;

/* Rounding errors, which depend on the ranks, must not move the grid. */
static double TwoDigits(double value) {
  char text[32];
  (void)snprintf(text, sizeof text, "%.2g", value);
  return strtod(text, NULL);
}

/* By what factor a range is too wide. An end that is left out is NULL. */
static double Excess(const PointTable *table, int axis, const ScanPoint *const ends[2]) {
  const double *centre = table->slots[SLOT_CENTRE].point.solution.best.stiffness;
  double excess = 0;
  for (int i = 0; i < table->tiling->shape.axes; i++) {
    if (isinf(centre[i])) continue;
    double change[2] = {0};
    for (int side = 0; side < 2; side++)
      if (ends[side]) change[side] = ends[side]->solution.best.stiffness[i] / centre[i] - 1;
    const double bias = fabs(change[0] + change[1]) / 2 * (i == axis ? own_uptake : other_uptake);
    excess = fmax(excess, sqrt(bias / largest_bias));
    excess = fmax(excess, fmax(fabs(change[0]), fabs(change[1])) / largest_change);
  }
  return excess;
}

/* Gives the points at -width and +width, and whether both are done. */
static bool Probe(PointTable *table, int axis, int round, double width, const ScanPoint *ends[2]) {
  const int slot = SLOT_PROBE + 2 * (round * TILING_MAX_AXES + axis);
  Field field = table->request.field;
  field.mu[axis] = width;
  ends[1] = PointTableWant(table, slot + 1, field.mu, 0);
  field.mu[axis] = -width;
  ends[0] = table->tiling->shape.mirrors >> axis & 1
                ? PointTableReflect(table, slot, slot + 1, 1U << axis)
                : PointTableWant(table, slot, field.mu, 0);
  return ends[0] && ends[1];
}

/* Narrows an axis until a cubic will do. Where another sheet ties with the centre's, no width
 * keeps clear of it, so that side is left out. Returns false while a probe is still wanted. */
static bool ChooseRange(PointTable *table, int axis, GridAxis *range) {
  const ScanPoint *centre = &table->slots[SLOT_CENTRE].point, *ends[2];
  const Thermodynamics *best = &centre->solution.best;
  /* The entropy falls by mu^2 / 2C. */
  double width = TwoDigits(sqrt(2 * grid_drop * best->entropy_per_volume * best->stiffness[axis]));
  *range = (GridAxis){centre->mu[axis], centre->mu[axis], 1};
  if (axis >= table->tiling->shape.axes || centre->mu[axis] != 0 || !isnormal(width)) return true;
  for (int round = 0; round < PROBE_ROUNDS; round++) {
    if (!Probe(table, axis, round, width, ends)) return false;
    for (int side = 0; side < 2; side++)
      if (!ScanSameSheet(&table->tiling->shape, ends[side], centre)) ends[side] = NULL;
    const int kept = (ends[0] != NULL) + (ends[1] != NULL);
    const double excess =
        kept < (centre->solution.tied ? 1 : 2) ? INFINITY : Excess(table, axis, ends);
    *range = (GridAxis){ends[0] ? -width : 0, ends[1] ? width : 0, 1};
    if (excess <= 1) break;
    width = TwoDigits(width * fmax(0.9 / excess, 0.3));
  }
  return true;
}

void ChooseDefaultGrid(PointTable *table) {
  static const int counts[TILING_MAX_AXES + 1] = {1, 9, 7, 5};
  GridAxis grid[TILING_MAX_AXES];
  int chosen = 0, moving = 0;
  for (int axis = 0; axis < TILING_MAX_AXES; axis++) {
    chosen += ChooseRange(table, axis, &grid[axis]);
    moving += grid[axis].high > grid[axis].low;
  }
  for (int axis = 0; chosen == TILING_MAX_AXES && axis < TILING_MAX_AXES; axis++) {
    if (grid[axis].high > grid[axis].low) grid[axis].count = counts[moving];
    table->request.grid[axis] = grid[axis];
  }
}

/* The probe says how the density of nodes, and the field that holds the strain, follow mu_zeta. */
void WantZetaCurve(PointTable *table) {
  const ScanPoint *centre = &table->slots[SLOT_CENTRE].point;
  const Thermodynamics *best = &centre->solution.best;
  if (isnan(ScanZeta(best)) || !(best->entropy_per_volume > 0)) return;
  const ScanPoint *probe = PointTableWant(table, SLOT_ZETA_PROBE, centre->mu, probing_mu_zeta);
  if (!probe || !ScanSameSheet(&table->tiling->shape, probe, centre)) return;
  const double response = best->node_density - probe->solution.best.node_density;
  if (!(response > 1e-8 * best->node_density)) return;
  const double reach = sqrt(2 * zeta_drop * best->entropy_per_volume * probing_mu_zeta / response);
  const int half = SCAN_ZETA_POINTS / 2;
  for (int k = -half; k <= half; k++) {
    const double mu_zeta = k * TwoDigits(fmin(reach, largest_mu_zeta) / half);
    double mu[TILING_MAX_AXES];
    for (int i = 0; i < TILING_MAX_AXES; i++)
      mu[i] = centre->mu[i] + (probe->mu[i] - centre->mu[i]) * mu_zeta / probing_mu_zeta;
    if (k)
      (void)PointTableWant(table, SLOT_ZETA + half + k, mu, mu_zeta);
    else
      (void)PointTableReflect(table, SLOT_ZETA + half, SLOT_CENTRE, 0);
  }
}
