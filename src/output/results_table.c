/* The results as a table for people. The caller checks the stream once, at the end. */
#include <inttypes.h>
#include <math.h>

#include "phason/output/results.h"
#include "phason/output/values.h"
#include "results_parts.h"

enum { COMPONENTS_SHOWN = 5 };

/* A row of values, and beneath it one of their errors if those are given. */
static void PrintRow(const char *label, const double *values, const double *errors, int count) {
  int width = 26; /* in bytes, of which a letter may take several */
  for (const char *at = label; *at; at++) width += (*at & 0xC0) == 0x80;
  printf("  %-*s", width, label);
  for (int i = 0; i < count; i++) {
    if (isinf(values[i]))
      printf(" %17s", errors && isinf(errors[i]) ? "unbounded" : "infinite");
    else
      printf(" %17.*g", errors ? 6 : 10, values[i] == 0 ? 0 : values[i]);
  }
  if (errors) printf("\n  %-26s", "  +-");
  for (int i = 0; errors && i < count; i++) {
    if (isinf(errors[i]))
      printf(" %17s", "unknown");
    else
      printf(" %17.2g", errors[i]);
  }
  printf("\n");
}

void ResultsPrintHeading(const char *method, const Problem *problem) {
  const TilingShape *shape = &problem->tiling->shape;
  char mu[VALUE_TEXT_SIZE], energy[VALUE_TEXT_SIZE];
  ValueSpellNumbers(problem->field.mu, shape->axes, mu);
  ValueSpellNumbers(problem->field.tile_energy, shape->kinds, energy);
  printf("%s solution of the %s tiling on the %s %s\n", method, shape->name, TilingSidesWord(shape),
         shape->base);
  printf("with mu %s and cell energies %s\n\n", mu, energy);
}

/* `error` may be NULL. */
void ResultsPrintThermodynamics(const TilingShape *shape, const Thermodynamics *best,
                                const Thermodynamics *error) {
#define PRINT(label, member, count)                                                                \
  PrintRow(label, &best->member, error ? &error->member : NULL, count)
  const bool plane = shape->dimension == 2;
  PRINT(plane ? "entropy per area" : "entropy per volume", entropy_per_volume, 1);
  PRINT("entropy per node", entropy_per_node, 1);
  PRINT("free energy density", free_energy_density, 1);
  if (best->energy_density != 0) PRINT("energy density", energy_density, 1);
  PRINT("strain A", strain[0], shape->axes);
  PRINT("stiffness C", stiffness[0], shape->axes);
  for (int i = 0; i < best->figure_count; i++) PRINT(best->figures[i].label, figures[i].value, 1);
  PRINT(plane ? "nodes per area" : "nodes per volume", node_density, 1);
  for (int i = 0; i < shape->kinds; i++) {
    char label[2 * TILING_NAME_SIZE];
    (void)snprintf(label, sizeof label, "%s per %s", shape->kind_name[i],
                   plane ? "area" : "volume");
    PRINT(label, tile_density[i], 1);
  }
#undef PRINT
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
  ResultsPrintHeading("Exact", problem);
  ResultsPrintThermodynamics(&problem->tiling->shape, &solution->best, NULL);
  PrintComponents(graph, solution);
  if (solution->eigenvalue_count > 1) PrintEigenvalues(solution);
  printf("\nRelative residuals: right eigenvector %.1e, left %.1e, stiffness %.1e\n",
         solution->right_residual, solution->left_residual, solution->stiffness_residual);
  (void)fflush(stdout);
  PetscFunctionReturn(0);
}

static void PrintDoubts(const Estimate *estimate) {
  if (estimate->doubts & DOUBT_TOO_SHORT)
    printf("Warning: the run is too short to judge, so it has no errors. Run the same command "
           "again to go on.\n");
  if (estimate->doubts & DOUBT_DISAGREEMENT)
    printf("Warning: the populations disagree, with free energy densities of %.6g and %.6g.\nOne "
           "sits in a poorer component. The results are the better one's; check them with more "
           "-walkers.\n",
           estimate->free_energy[0], estimate->free_energy[1]);
  if (estimate->doubts & DOUBT_FEW_WALKERS)
    printf("Warning: the population is too small, and its bias rules the error. Take the entropy "
           "as a lower bound,\nand use more -walkers.\n");
  if (estimate->doubts & DOUBT_SLOW_MIXING)
    printf("Warning: this tower mixes slowly, and a stiffness may be off by more than its "
           "error.\n");
}

PetscErrorCode ResultsPrintEstimate(MPI_Comm comm, const Problem *problem,
                                    const Estimate *estimate) {
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank != 0) PetscFunctionReturn(0);
  ResultsPrintHeading("Sampled", problem);
  ResultsPrintThermodynamics(&problem->tiling->shape, &estimate->value, &estimate->error);
  printf("\n%" PRId64 " walkers took %" PRId64 " steps, of which %" PRId64
         " were burn-in. Each error is one standard error.\n",
         estimate->walkers, estimate->steps, estimate->burn_in_steps);
  PrintDoubts(estimate);
  (void)fflush(stdout);
  PetscFunctionReturn(0);
}
