/* The results of scatter: the keys of results.json, intensity.csv, the contours and the printed
 * table. */
#include <math.h>

#include "phason/output/results.h"
#include "phason/output/scatter_report.h"
#include "phason/output/values.h"

enum { ANGLES = 180, CONTOURS = 5, PRINTED_ANGLES = 12 };

static double GridPlace(ScatterGrid grid, int i) {
  return grid.extent * (2 * i - (grid.points - 1)) / (grid.points - 1);
}

json_t *ScatterResults(const Problem *problem, const Scattering *scattering, ScatterGrid grid) {
  const Elasticity elasticity = scattering->elasticity;
  json_t *tree = ResultsBegin(problem, "exact"), *places = json_array();
  for (int i = 0; i < grid.points; i++) ValueAppend(&places, ValueNumber(GridPlace(grid, i)));
  ValueSet(&tree, "K1", ValueNumber(elasticity.k1));
  ValueSet(&tree, "K2", ValueNumber(elasticity.k2));
  ValueSet(&tree, "stable_to_uniform_strain",
           json_boolean(ElasticityStability(elasticity) == STABLE));
  ValueSet(&tree, "g_parallel", ValueNumbers(scattering->parallel, 3));
  ValueSet(&tree, "g_perp", ValueNumbers(scattering->perp, 3));
  ValueSet(&tree, "plane",
           json_pack("{so so so}", "along", ValueNumbers(scattering->along, 3), "across",
                     ValueNumbers(scattering->across, 3), "normal",
                     ValueNumbers(scattering->normal, 3)));
  ValueSet(&tree, "q", places);
  json_t *rows = json_array();
  for (int j = 0; j < grid.points; j++) {
    json_t *row = json_array();
    for (int i = 0; i < grid.points; i++)
      ValueAppend(
          &row, ValueOrNull(ScatteringInPlane(scattering, GridPlace(grid, i), GridPlace(grid, j))));
    ValueAppend(&rows, row);
  }
  ValueSet(&tree, "intensity", rows);
  return tree;
}

bool ScatterWriteGrid(const Scattering *scattering, ScatterGrid grid,
                      const Hamiltonian *hamiltonian, const char *folder, DeferredError *deferred) {
  StringBuffer buffer;
  if (StringBufferOpen(&buffer)) (void)fputs("along,across,qx,qy,qz,intensity\n", buffer.stream);
  for (int place = 0; buffer.stream && place < grid.points * grid.points; place++) {
    const double along = GridPlace(grid, place % grid.points),
                 across = GridPlace(grid, place / grid.points);
    (void)fprintf(buffer.stream, "%.12g,%.12g,", along, across);
    for (int i = 0; i < 3; i++)
      (void)fprintf(buffer.stream, "%.12g,",
                    along * scattering->along[i] + across * scattering->across[i] + 0.0);
    (void)fprintf(buffer.stream, "%.12g\n", ScatteringInPlane(scattering, along, across));
  }
  return HamiltonianSaveCsv(hamiltonian, &buffer, folder, "intensity", deferred);
}

static double AtUnitDistance(const Scattering *scattering, double angle) {
  return ScatteringInPlane(scattering, cos(angle), sin(angle));
}

/* The intensity falls as 1/q^2 along every ray, so each contour is known exactly. */
Plot *ScatterPlot(const char *name, const Scattering *scattering, double extent) {
  Plot *plot = PlotCreate((PlotFrame){name, "q along the peak's direction in this plane",
                                      "q across it", 1.1 * extent, true});
  double strongest = 0;
  for (int i = 0; i < ANGLES; i++)
    strongest = fmax(strongest, AtUnitDistance(scattering, 2 * M_PI * i / ANGLES));
  for (int contour = 0; contour < CONTOURS; contour++) {
    const double level = ldexp(strongest / (extent * extent), contour);
    PlotSeries(plot, PLOT_LINE, PLOT_SHADE + 1 + contour, "%.*f",
               level < 100 ? (int)ceil(2 - log10(level)) : 0, level);
    for (int i = 0; i <= ANGLES; i++) {
      const double angle = 2 * M_PI * i / ANGLES,
                   radius = sqrt(AtUnitDistance(scattering, angle) / level);
      PlotPoint(plot, radius * cos(angle), radius * sin(angle), 0);
    }
  }
  PlotSeries(plot, PLOT_DOTS, PLOT_ORANGE, "peak");
  PlotPoint(plot, 0, 0, 0);
  return plot;
}

static void PrintVector(const char *label, const double vector[3]) {
  printf("  %-22s", label);
  for (int i = 0; i < 3; i++) printf(" %12.6f", fabs(vector[i]) < 1e-12 ? 0 : vector[i]);
  printf("\n");
}

void ScatterPrint(const Scattering *scattering, const Hamiltonian *hamiltonian) {
  char indices[VALUE_TEXT_SIZE];
  ValueSpellNumbers(scattering->indices, BRAGG_INDICES, indices);
  printf("Diffuse scattering around the peak %s, with K1 %.6g and K2 %.6g\n", indices,
         scattering->elasticity.k1, scattering->elasticity.k2);
  if (hamiltonian)
    HamiltonianPrint(hamiltonian);
  else
    printf("\n");
  PrintVector("G parallel", scattering->parallel);
  PrintVector("G perp", scattering->perp);
  PrintVector("the plane's first axis", scattering->along);
  PrintVector("its second", scattering->across);
  printf("\n  %-22s %12s\n", "degrees from the first", "q^2 I(q)");
  for (int i = 0; i < PRINTED_ANGLES; i++)
    printf("  %22d %12.6g\n", 180 * i / PRINTED_ANGLES,
           AtUnitDistance(scattering, M_PI * i / PRINTED_ANGLES));
}
