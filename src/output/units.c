#include "units.h"

#include <stdio.h>
#include <string.h>

#include "phason/model/model.h"

/* L is the length of a basis vector. Entropies are in k_B and energies in kT. A key that means
 * several things is listed with its group. The thermodynamic quantities bring their own. */
static const struct {
  const char *key, *units;
} UNITS[] = {
    {"area", "L^2"},
    {"mu", "kT/L^3"},
    {"cell_energy", "kT"},
    {"free_energy_error", "kT/L^3"},
    {"entropy_correction", "k_B/L^3"},
    {"K1", "kT/L^3"},
    {"K2", "kT/L^3"},
    {"delta_f_per_node", "kT"},
    {"g_parallel", "1/L"},
    {"g_perp", "1/L"},
    {"q", "1/L"},
    {"intensity", "L^3"},
    {"sides", "L"},
    {"height", "L"},
    {"volume", "L^3"},
    {"covariance", "L^5"},
    {"perp_variance", "L^2"},
    {"perp_variance/min", "L^2"},
    {"perp_variance/mean", "L^2"},
    {"debye_waller", "L^2"},
    {"edge", "angstrom"},
    {"debye_waller_angstrom2", "angstrom^2"},
    {"mu_zeta", "kT"},
    {"grid/low", "kT/L^3"},
    {"grid/high", "kT/L^3"},
    {"fit/residual", "k_B/L^3"},
    {"residuals/stiffness", "1"},
    {"seconds", "s"},
    {"busy_seconds", "s"},
    {"start_bytes", "byte"},
    {"peak_bytes", "byte"},
    {"memory_bytes", "byte"},
    {"checkpoint_bytes", "byte"},
    {"graph_bytes", "byte"},
    {"disk_bytes", "byte"},
    {"surface_bytes", "byte"},
    {"seconds_per_surface", "s"},
    {"core_hours", "h"},
    {"bytes_sent", "byte"},
    {"bytes", "byte"},
};

static const char *Find(const char *key) {
  for (const StateVariable *variable = STATE_VARIABLES; variable->key; variable++)
    if (strcmp(key, variable->key) == 0) return variable->units;
  for (size_t i = 0; i < sizeof UNITS / sizeof *UNITS; i++)
    if (strcmp(key, UNITS[i].key) == 0) return UNITS[i].units;
  return NULL;
}

/* A plane tiling has areas for volumes, and its base is a length. */
static const char *InPlane(const char *key, const char *units) {
  static const char *const changes[][2] = {
      {"kT/L^3", "kT/L^2"}, {"k_B/L^3", "k_B/L^2"}, {"1/L^3", "1/L^2"}, {"L^3", "L^2"}};
  for (size_t i = 0; i < sizeof changes / sizeof *changes; i++)
    if (strcmp(units, changes[i][0]) == 0) return changes[i][1];
  return strcmp(key, "area") == 0 ? "L" : units;
}

const char *UnitsOf(const char *group, const char *key, bool plane) {
  char both[128];
  (void)snprintf(both, sizeof both, "%s/%s", group, key);
  const char *units = Find(both) ? Find(both) : Find(key);
  if (!units) return "1";
  return plane ? InPlane(key, units) : units;
}
