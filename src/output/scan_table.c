#include "phason/output/scan_results.h"
#include "results_parts.h"

/* Of a fitted stiffness, relative to the exact one. Default grids stay well below it. */
static const double largest_miss = 0.1;

static void PrintGrid(const TilingShape *shape, const Scan *scan, const EntropyFit *fit) {
  printf("\nGrid: %d %s, weighed by %s\n", scan->count, scan->count == 1 ? "point" : "points",
         PROTOCOL_NAMES[scan->request.protocol]);
  printf("  %4s %12s %12s %7s %17s\n", "axis", "mu from", "to", "points", "exact stiffness");
  for (int i = 0; i < shape->axes; i++) {
    const GridAxis *axis = &scan->request.grid[i];
    const double exact = scan->centre->solution.best.stiffness[i];
    printf("  %4c %12.6g %12.6g %7d ", "xyz"[i], axis -> low, axis -> high, axis -> count);
    if (isinf(exact))
      printf("%17s\n", "infinite");
    else
      printf("%17.10g%s\n", exact, fit->fitted >> i & 1 ? "" : "  (not fitted)");
  }
}

static void PrintZetaCurve(const Scan *scan) {
  printf("\nEntropy against zeta, at the strain of the exact maximum\n");
  printf("  %9s %17s %19s\n", "mu_zeta", "zeta", "entropy per volume");
  for (int k = 0; k < scan->zeta_count; k++) {
    const ScanPoint *point = scan->zeta_curve[k];
    printf("  %9.4g %17.8g %19.8g\n", point->mu_zeta, ScanZeta(&point->solution.best),
           point->solution.best.entropy_per_volume);
  }
}

/* Weights by layer are not meant to give the exact stiffnesses. */
static void WarnOfMisses(const TilingShape *shape, const Scan *scan, const EntropyFit *fit) {
  for (int i = 0; i < shape->axes && scan->request.protocol == PROTOCOL_VOLUME; i++) {
    const double miss =
        fabs(fit->value.stiffness[i] / scan->centre->solution.best.stiffness[i] - 1);
    if ((fit->fitted >> i & 1) && miss > largest_miss)
      printf("\nWarning: the fitted stiffness along %c is %.0f%% off the exact one. Choose a "
             "narrower grid around mu 0, or none.\n",
             "xyz"[i], 100 * miss);
  }
}

void ResultsPrintScan(const Problem *problem, const Scan *scan, const EntropyFit *fit) {
  const TilingShape *shape = &problem->tiling->shape;
  ResultsPrintHeading("Fitted", problem);
  ResultsPrintThermodynamics(shape, &fit->value, &fit->error);
  PrintGrid(shape, scan, fit);
  if (scan->zeta_count) PrintZetaCurve(scan);
  if (fit->used < scan->count)
    printf("\nThe fit leaves out %d points, where another component or mirror image is best.\n",
           scan->count - fit->used);
  if (!fit->inside)
    printf("\nWarning: the maximum lies outside the scanned strains. Choose a grid around mu 0.\n");
  WarnOfMisses(shape, scan, fit);
  (void)fflush(stdout);
}
