/* Measures the transfer matrix's products against the memory bandwidth of the same ranks. */
#include <inttypes.h>
#include <slepcsys.h>

#include "phason/base/failure.h"
#include "phason/graph/graph_file.h"
#include "phason/graph/search.h"
#include "phason/matrix/transfer_matrix.h"
#include "phason/output/problem.h"

static const char help[] =
    "Times products with the matrix of a tower's largest component, and a triad a = b + c x.\n"
    "  -base B       the tower (default: 8/5x5/3)\n"
    "  -graph FILE   its saved graph, which spares the search\n"
    "  -triad_mb N   the triad's arrays on all ranks, well above the caches (default: 600)\n";

/* The best trial counts, as in STREAM, since other work only ever slows one down. */
enum { TRIALS = 10 };
static const double bytes_per_trial = 5e8;

typedef struct {
  const char *name;
  PetscErrorCode (*multiply)(Mat, Vec, Vec); /* NULL for the triad */
  Mat matrix;
  Vec vectors[3];
  double bytes; /* that one call must move, on all ranks */
} Kernel;

static PetscErrorCode Triad(Vec a, Vec b, Vec c) {
  const double *added, *scaled;
  double *sum;
  PetscInt count;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(a, &count));
  PetscCall(VecGetArrayWrite(a, &sum));
  PetscCall(VecGetArrayRead(b, &added));
  PetscCall(VecGetArrayRead(c, &scaled));
  for (PetscInt i = 0; i < count; i++) sum[i] = added[i] + 3 * scaled[i];
  PetscCall(VecRestoreArrayRead(c, &scaled));
  PetscCall(VecRestoreArrayRead(b, &added));
  PetscCall(VecRestoreArrayWrite(a, &sum));
  PetscFunctionReturn(0);
}

static PetscErrorCode Time(const Kernel *kernel, double *best) {
  const int calls = (int)PetscClipInterval(bytes_per_trial / kernel->bytes, 1, 1000);
  const Vec *v = kernel->vectors;

  PetscFunctionBeginUser;
  *best = INFINITY;
  for (int trial = 0; trial < TRIALS; trial++) {
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    const double start = MPI_Wtime();
    for (int call = 0; call < calls; call++)
      PetscCall(kernel->multiply ? kernel->multiply(kernel->matrix, v[0], v[1])
                                 : Triad(v[0], v[1], v[2]));
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    const double seconds = (MPI_Wtime() - start) / calls;
    *best = PetscMin(*best, seconds);
  }
  PetscFunctionReturn(0);
}

/* The first kernel sets *bandwidth. */
static PetscErrorCode Report(const Kernel *kernel, double *bandwidth) {
  double seconds;

  PetscFunctionBeginUser;
  PetscCall(Time(kernel, &seconds));
  const double rate = kernel->bytes / seconds;
  if (*bandwidth == 0) *bandwidth = rate;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-11s %8.1f %9.3f %7.1f %8.0f%%\n", kernel->name,
                        kernel->bytes / 1e6, seconds * 1e3, rate / 1e9, 100 * rate / *bandwidth));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReportTriad(double *bandwidth) {
  PetscReal megabytes = 600;
  Kernel kernel = {.name = "triad"};

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-triad_mb", &megabytes, NULL));
  kernel.bytes = 1e6 * megabytes;
  const double count = kernel.bytes / (3 * sizeof(double));
  PetscCheck(count >= 1 && count < (double)PETSC_MAX_INT, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "-triad_mb must be positive, and within PETSc's indices.");
  for (int k = 0; k < 3; k++) {
    PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, (PetscInt)count, &kernel.vectors[k]));
    PetscCall(VecSet(kernel.vectors[k], 1));
  }
  PetscCall(Report(&kernel, bandwidth));
  for (int k = 0; k < 3; k++) PetscCall(VecDestroy(&kernel.vectors[k]));
  PetscFunctionReturn(0);
}

/* A product must read each entry's value and column, and a row's offset and two vector entries.
 * The scatter's traffic costs time but is not counted. */
static PetscErrorCode ReportProducts(const TransferMatrix *matrix) {
  const int64_t rows = TransferMatrixRows(matrix);
  Kernel kernel = {"product", MatMult, matrix->mat, {NULL, matrix->log_right}, 0};
  double bandwidth = 0;
  int64_t entries;
  int ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(TransferMatrixCountEntries(matrix, &entries));
  PetscCall(TransferMatrixCreateVector(matrix, &kernel.vectors[0]));
  PetscCall(VecSet(kernel.vectors[0], 1 / (double)rows));
  kernel.bytes =
      (double)((entries + rows) * sizeof(PetscInt) + (entries + 2 * rows) * sizeof(double));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "%s: %" PRId64 " rows, %" PRId64 " entries, ranks: %d\n"
                        "kernel            MB        ms    GB/s  of triad\n",
                        matrix->shape->base, rows, entries, ranks));
  PetscCall(ReportTriad(&bandwidth));
  PetscCall(Report(&kernel, &bandwidth));
  kernel.name = "transposed";
  kernel.multiply = MatMultTranspose;
  PetscCall(Report(&kernel, &bandwidth));
  PetscCall(VecDestroy(&kernel.vectors[0]));
  PetscFunctionReturn(0);
}

static PetscErrorCode MeasureLargest(const Graph *graph, const Components *components,
                                     const Tiling *tiling) {
  Contraction request = {0};
  ContractedGraph *contracted;

  PetscFunctionBeginUser;
  PetscCheck(components->count > 0, graph->comm, PETSC_ERR_USER_INPUT,
             "This base has no tiling. Choose another.");
  for (int c = 1; c < components->count; c++)
    if (components->list[c].states > components->list[request.only].states) request.only = c;
  PetscCall(GraphContract(graph, components, tiling, &request, &contracted));
  PetscCall(ContractedGraphsOrder(components->count, contracted, NULL));
  TransferMatrix matrix = {.graph = &contracted[request.only],
                           .shape = &tiling->shape,
                           .unfolding =
                               UnfoldingCreate(contracted[request.only].cycle_mirrors, 0, 0)};
  PetscCall(TransferMatrixAllocate(&matrix));
  PetscCall(TransferMatrixAssemble(&matrix, 0, NULL));
  PetscCall(ReportProducts(&matrix));
  PetscCall(TransferMatrixFree(&matrix));
  PetscCall(VecDestroy(&matrix.log_right));
  PetscCall(ContractedGraphsDestroy(components->count, &contracted));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(void) {
  char base[TILING_NAME_SIZE] = "8/5x5/3", path[PETSC_MAX_PATH_LEN] = "";
  char message[TILING_MESSAGE_SIZE];
  Components *components;
  Tiling *tiling;
  Graph *graph;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-base", base, sizeof base, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-graph", path, sizeof path, NULL));
  const TilingRequest request = {.name = PROBLEM_DEFAULT_TILING, .base = base};
  PetscCheck(!TilingCreate(&request, &tiling, message), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "%s", message);
  PetscCall(path[0] ? GraphLoad(PETSC_COMM_WORLD, tiling, path, &graph)
                    : GraphSearch(PETSC_COMM_WORLD, tiling, NULL, &graph));
  PetscCall(ComponentsFind(graph, tiling, NULL, &components));
  PetscCall(MeasureLargest(graph, components, tiling));
  PetscCall(ComponentsDestroy(&components));
  PetscCall(GraphDestroy(&graph));
  TilingDestroy(&tiling);
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  if (SlepcInitialize(&argc, &argv, NULL, help) || FailureInstall()) return 1;
  return FailureFinalize(Run());
}
