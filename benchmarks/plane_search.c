/* Usage: plane_search TILING PERIOD ...
 * Times a whole search on one rank, and the general expander alone. */
#include <slepcsys.h>

#include "phason/graph/search.h"
#include "support/surface_sample.h"

enum { SAMPLED_SURFACES = 100000 };

/* Surfaces a second, with the table of pairs already filled. */
static double ExpanderRate(Tiling *tiling) {
  SurfaceSample sample = SurfaceSampleCollect(tiling, SAMPLED_SURFACES);
  const double start = MPI_Wtime();
  for (int i = 0, count = 0; i < sample.count; i++) {
    const Successor *successors = NULL;
    if (TilingExpand(tiling, sample.surface[i].bytes, sample.surface[i].size, &successors, &count))
      abort();
  }
  const double rate = sample.count / (MPI_Wtime() - start);
  SurfaceSampleFree(&sample);
  return rate;
}

static PetscErrorCode TimeStrip(const char *name, const char *period) {
  char message[TILING_MESSAGE_SIZE];
  Tiling *tiling = NULL;
  Graph *graph = NULL;
  PetscFunctionBeginUser;
  PetscCheck(TilingCreate(&(TilingRequest){.name = name, .period = period}, &tiling, message) ==
                 TILING_OK,
             PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s", message);
  const double start = MPI_Wtime();
  PetscCall(GraphSearch(PETSC_COMM_SELF, tiling, NULL, &graph));
  const double rate = (double)graph->visited / (MPI_Wtime() - start);
  printf("%-16s %-12s %9lld %12.0f %12.0f\n", name, period, (long long)graph->visited, rate,
         ExpanderRate(tiling));
  PetscCall(GraphDestroy(&graph));
  TilingDestroy(&tiling);
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  PetscCall(SlepcInitializeNoArguments());
  printf("%-16s %-12s %9s %12s %12s\n", "tiling", "period", "surfaces", "searched/s", "expanded/s");
  for (int i = 1; i + 1 < argc; i += 2) PetscCall(TimeStrip(argv[i], argv[i + 1]));
  return SlepcFinalize();
}
