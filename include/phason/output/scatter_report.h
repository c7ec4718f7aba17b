/* The diffuse scattering around a peak: as results, as data, and as a plot. For one rank. */
#ifndef PHASON_OUTPUT_SCATTER_REPORT_H
#define PHASON_OUTPUT_SCATTER_REPORT_H

#include "phason/analysis/scattering.h"
#include "phason/output/plot.h"
#include "phason/output/problem.h"

/* A square of points by points, out to `extent` on each side of the peak. */
typedef struct {
  double extent;
  int points;
} ScatterGrid;

#define SCATTER_DEFAULT_GRID ((ScatterGrid){0.1, 60})

/* NULL if a value is out of range, or memory runs out. */
json_t *ScatterResults(const Problem *problem, const Scattering *scattering, ScatterGrid grid);

/* Writes the grid as intensity.csv. */
bool ScatterWriteGrid(const Scattering *scattering, ScatterGrid grid,
                      const Hamiltonian *hamiltonian, const char *folder, DeferredError *deferred);

/* Contours, the outermost of which reaches `extent`. */
Plot *ScatterPlot(const char *name, const Scattering *scattering, double extent);

/* The Hamiltonian is NULL for constants that come from no runs. */
void ScatterPrint(const Scattering *scattering, const Hamiltonian *hamiltonian);

#endif
