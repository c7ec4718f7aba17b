/* Measures the graph's stages by themselves, on a synthetic tiling of any size. */
#include "phason/base/failure.h"
#include "phason/base/progress.h"
#include "phason/graph/components.h"
#include "phason/graph/graph_file.h"
#include "phason/graph/search.h"
#include "support/synthetic_tiling.h"

#include <inttypes.h>
#include <slepcsys.h>

static const char help[] =
    "Times the search, the components and the graph file on a random graph.\n"
    "  -surfaces N  how many there are; about four in five are reached\n"
    "  -blocks N    about how many components they form\n"
    "  -work N      hashes that each expansion wastes\n"
    "  -file PATH   also save the graph there, and load it\n";

static PetscErrorCode ReadSpec(SyntheticSpec *spec) {
  PetscReal surfaces = 1.25e6;
  PetscInt blocks = 4, work = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-surfaces", &surfaces, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-blocks", &blocks, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-work", &work, NULL));
  PetscCheck(blocks >= 1 && surfaces >= (PetscReal)blocks && surfaces <= 1e15, PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT,
             "Give at least one block, and from one surface a block to 1e15 in all.");
  *spec = (SyntheticSpec){.seed = 1,
                          .surfaces = (int64_t)surfaces,
                          .blocks = blocks,
                          .leaks_per_thousand = 1,
                          .seeds = 30,
                          .work = (int)work};
  PetscFunctionReturn(0);
}

static PetscErrorCode SaveAndLoad(const Tiling *tiling, const char *path, Graph **graph) {
  PetscFunctionBeginUser;
  PetscCall(StageBegin(PETSC_COMM_WORLD, "save"));
  PetscCall(GraphSave(*graph, tiling, path));
  PetscCall(StageEnd(PETSC_COMM_WORLD));
  PetscCall(GraphDestroy(graph));
  PetscCall(StageBegin(PETSC_COMM_WORLD, "load"));
  PetscCall(GraphLoad(PETSC_COMM_WORLD, tiling, path, graph));
  PetscCall(StageEnd(PETSC_COMM_WORLD));
  PetscFunctionReturn(0);
}

static PetscErrorCode PrintStages(const Graph *graph, int components, int64_t idle_bytes) {
  const double visited = (double)graph->visited;
  const StageRecord *stages;
  int count;

  PetscFunctionBeginUser;
  StageRecords(&stages, &count);
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "%" PRId64 " surfaces, %" PRId64
                        " edges, %d components, checksum %016" PRIx64 "\n"
                        "stage        seconds   each surface: ns  peak bytes  bytes sent\n",
                        graph->visited, graph->edges, components, graph->checksum.high));
  for (const StageRecord *stage = stages; stage < stages + count; stage++)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-10s %9.3f %18.0f %11.1f %11.1f\n", stage->name,
                          stage->seconds, 1e9 * stage->seconds / visited,
                          (double)(stage->peak_bytes - idle_bytes) / visited,
                          (double)stage->bytes_sent / visited));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(void) {
  int64_t idle_bytes = ProgressResidentBytes();
  char path[PETSC_MAX_PATH_LEN] = "";
  SyntheticSpec spec;
  Graph *graph;
  Components *components;

  PetscFunctionBeginUser;
  PetscCall(ReadSpec(&spec));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-file", path, sizeof path, NULL));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &idle_bytes, 1, MPI_INT64_T, MPI_SUM, PETSC_COMM_WORLD));
  Tiling *tiling = SyntheticTilingCreate(spec);
  PetscCheck(tiling, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory for the tiling.");
  PetscCall(StageBegin(PETSC_COMM_WORLD, "search"));
  PetscCall(GraphSearch(PETSC_COMM_WORLD, tiling, NULL, &graph));
  PetscCall(StageEnd(PETSC_COMM_WORLD));
  if (path[0]) PetscCall(SaveAndLoad(tiling, path, &graph));
  PetscCall(StageBegin(PETSC_COMM_WORLD, "components"));
  PetscCall(ComponentsFind(graph, tiling, NULL, &components));
  PetscCall(StageEnd(PETSC_COMM_WORLD));
  PetscCall(PrintStages(graph, components->count, idle_bytes));
  PetscCall(ComponentsDestroy(&components));
  PetscCall(GraphDestroy(&graph));
  SyntheticTilingDestroy(tiling);
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  if (SlepcInitialize(&argc, &argv, NULL, help) || FailureInstall()) return 1;
  return FailureFinalize(Run());
}
