/* From the means of the observables to the densities that are reported. */
#include <math.h>

#include "phason/model/model.h"

#define VARIABLE(member, units, extent, rise_power)                                                \
  { #member, units, offsetof(Thermodynamics, member), extent, rise_power }

/* L is the length of a basis vector. */
const StateVariable STATE_VARIABLES[] = {VARIABLE(entropy_per_volume, "k_B/L^3", EXTENT_SCALAR, -1),
                                         VARIABLE(entropy_per_node, "k_B", EXTENT_SCALAR, 0),
                                         VARIABLE(free_energy_density, "kT/L^3", EXTENT_SCALAR, -1),
                                         VARIABLE(energy_density, "kT/L^3", EXTENT_SCALAR, -1),
                                         VARIABLE(strain, "1", EXTENT_PER_AXIS, -1),
                                         VARIABLE(stiffness, "kT/L^3", EXTENT_PER_AXIS, 1),
                                         VARIABLE(node_density, "1/L^3", EXTENT_SCALAR, -1),
                                         VARIABLE(tile_density, "1/L^3", EXTENT_PER_KIND, -1),
                                         {0}};

int StateVariableCount(const StateVariable *variable, const TilingShape *shape) {
  if (variable->extent == EXTENT_PER_AXIS) return shape ? shape->axes : TILING_MAX_AXES;
  if (variable->extent == EXTENT_PER_KIND) return shape ? shape->kinds : TILING_MAX_KINDS;
  return 1;
}

/* With <V> = a <R>, the mean volume of a step:
 *
 *     f = -s,    n_k = <tiles_k> / <V>,    A = <H> / <R>,    S_V = s + <E> / <V> + mu.A */
Thermodynamics ThermodynamicsOfMeans(const Tiling *tiling, const Field *field, double s,
                                     const double means[OBSERVABLES]) {
  const TilingShape *shape = &tiling->shape;
  const double volume = shape->area * means[OBSERVABLE_RISE];
  Thermodynamics values = {.free_energy_density = -s};

  for (int k = 0; k < shape->kinds; k++) {
    values.tile_density[k] = means[OBSERVABLE_TILES + k] / volume;
    values.node_density += shape->kind_nodes[k] * values.tile_density[k];
    values.energy_density += field->tile_energy[k] * values.tile_density[k];
  }
  values.entropy_per_volume = s + values.energy_density;
  for (int i = 0; i < shape->axes; i++) {
    values.strain[i] = means[OBSERVABLE_SHIFT + i] / means[OBSERVABLE_RISE];
    values.entropy_per_volume += field->mu[i] * values.strain[i];
  }
  values.entropy_per_node = values.entropy_per_volume / values.node_density;
  values.figure_count = TilingFigures(tiling, values.tile_density, values.figures);
  return values;
}

double ThermodynamicsFigure(const Thermodynamics *values, const char *key) {
  for (int i = 0; i < values->figure_count; i++)
    if (strcmp(values->figures[i].key, key) == 0) return values->figures[i].value;
  return NAN;
}
