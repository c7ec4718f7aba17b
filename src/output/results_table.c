/* The results as a table for people. The caller checks the stream once, at the end. */
#include <inttypes.h>
#include <math.h>

#include "phason/results.h"
#include "values.h"

enum { COMPONENTS_SHOWN = 5 };

static void PrintRow(const char *label, const double *values, int count) {
  printf("  %-26s", label);
  for (int i = 0; i < count; i++) {
    if (isinf(values[i]))
      printf(" %17s", "infinite");
    else
      printf(" %17.10g", values[i] == 0 ? 0 : values[i]);
  }
  printf("\n");
}

static void PrintHeading(const Problem *problem) {
  const TilingShape *shape = &problem->tiling->shape;
  char mu[VALUE_TEXT_SIZE], energy[VALUE_TEXT_SIZE];
  ValueSpellNumbers(problem->field.mu, shape->axes, mu);
  ValueSpellNumbers(problem->field.tile_energy, shape->kinds, energy);
  printf("Exact solution of the %s tiling on the base %s\n", shape->name, shape->base);
  printf("with mu %s and cell energies %s\n\n", mu, energy);
}

static void PrintThermodynamics(const TilingShape *shape, const Thermodynamics *best) {
  PrintRow("entropy per volume", &best->entropy_per_volume, 1);
  PrintRow("entropy per node", &best->entropy_per_node, 1);
  PrintRow("free energy density", &best->free_energy_density, 1);
  if (best->energy_density != 0) PrintRow("energy density", &best->energy_density, 1);
  PrintRow("strain A", best->strain, shape->axes);
  PrintRow("stiffness C", best->stiffness, shape->axes);
  for (int i = 0; i < best->figure_count; i++)
    PrintRow(best->figures[i].label, &best->figures[i].value, 1);
  PrintRow("nodes per volume", &best->node_density, 1);
  for (int i = 0; i < shape->kinds; i++) {
    char label[TILING_NAME_SIZE];
    (void)snprintf(label, sizeof label, "%s per volume", shape->kind_name[i]);
    PrintRow(label, &best->tile_density[i], 1);
  }
}

static void PrintComponents(const Graph *graph, const Solution *solution) {
  printf("\nGraph: %" PRId64 " surfaces, %" PRId64 " edges, checksum %016" PRIx64 "%016" PRIx64
         "\n",
         graph->visited, graph->edges, graph->checksum.high, graph->checksum.low);
  printf("  %9s %16s %21s\n", "component", "surfaces", "free energy density");
  for (int i = 0; i < solution->component_count && i < COMPONENTS_SHOWN; i++) {
    const ComponentResult *component = &solution->components[i];
    printf("  %9d %16" PRId64 " %21.10g\n", i + 1, component->states,
           component->free_energy_density == 0 ? 0 : component->free_energy_density);
  }
  if (solution->component_count > COMPONENTS_SHOWN)
    printf("  and %d more in " RUN_RESULTS_JSON_FILE "\n",
           solution->component_count - COMPONENTS_SHOWN);
  if (solution->tied)
    printf("Tie: %d components share the lowest free energy, counting mirror images that are "
           "listed as one.\nThe results are those of the first.\n",
           solution->tied + 1);
}

static void PrintEigenvalues(const Solution *solution) {
  printf("\n  %10s %17s %17s %17s %9s\n", "eigenvalue", "real", "imaginary", "modulus", "residual");
  for (int i = 0; i < solution->eigenvalue_count; i++) {
    const Eigenvalue *value = &solution->eigenvalues[i];
    printf("  %10d %17.10g %17.10g %17.10g %9.1e\n", i + 1, value->real,
           value->imaginary == 0 ? 0 : value->imaginary, hypot(value->real, value->imaginary),
           value->residual);
  }
}

PetscErrorCode ResultsPrint(const Problem *problem, const Graph *graph, const Solution *solution) {
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(graph->comm, &rank));
  if (rank != 0) PetscFunctionReturn(0);
  PrintHeading(problem);
  PrintThermodynamics(&problem->tiling->shape, &solution->best);
  PrintComponents(graph, solution);
  if (solution->eigenvalue_count > 1) PrintEigenvalues(solution);
  printf("\nRelative residuals: right eigenvector %.1e, left %.1e, stiffness %.1e\n",
         solution->right_residual, solution->left_residual, solution->stiffness_residual);
  (void)fflush(stdout);
  PetscFunctionReturn(0);
}
