/* Solutions that are stopped and resumed, against unbroken ones. */
#include <petscmat.h>
#include <signal.h>
#include <unistd.h>

#include "phason/base/failure.h"
#include "phason/graph/search.h"
#include "support/leaks.h"
#include "support/listed_tiling.h"
#include "support/near.h"

static char folder[] = "/tmp/phason-test-XXXXXX";
static int rank, ranks;

/* Every product is one of these PETSc events on an AIJ matrix. */
static PetscLogEvent product_events[3];
static int products, signal_at;

static PetscErrorCode CountProduct(PetscLogEvent event, int thread, PetscObject matrix,
                                   PetscObject second, PetscObject third, PetscObject fourth) {
  (void)thread, (void)second, (void)third, (void)fourth;
  for (int k = 0; k < 3; k++) {
    PetscBool aij = PETSC_FALSE;
    if (event == product_events[k])
      PetscCall(PetscObjectTypeCompareAny(matrix, &aij, MATSEQAIJ, MATMPIAIJ, ""));
    if (aij && ++products == signal_at) return raise(SIGUSR1);
  }
  return 0;
}

static int SetUp(void **state) {
  static const char *const names[] = {"MatMult", "MatMultAdd", "MatMultTranspose"};
  (void)state;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  ASSERT_WORKS(MatInitializePackage());
  for (int k = 0; k < 3; k++) ASSERT_WORKS(PetscLogEventGetId(names[k], &product_events[k]));
#if PETSC_VERSION_LT(3, 20, 0)
  ASSERT_WORKS(PetscLogSet(CountProduct, NULL));
#else
  ASSERT_WORKS(PetscLogLegacyCallbacksBegin(CountProduct, NULL, NULL, NULL));
#endif
  memset(folder + strlen(folder) - 6, 'X', 6);
  if (rank == 0 && !mkdtemp(folder)) return 1;
  return MPI_Bcast(folder, sizeof folder, MPI_CHAR, 0, PETSC_COMM_WORLD);
}

static Checkpoints *Begin(MPI_Comm comm) {
  Checkpoints *checkpoints;
  LimitsStart();
  LimitsReleaseSignals(true);
  ASSERT_WORKS(CheckpointsCreate(comm, folder, &(CheckpointOwner){"test", "solve"}, (Limits){0},
                                 &checkpoints));
  CheckpointsSetGraph(checkpoints, 1, 2, false);
  return checkpoints;
}

/* The folder cannot go if a file was set aside as damaged. */
static int TearDown(void **state) {
  Checkpoints *checkpoints = Begin(PETSC_COMM_WORLD);
  (void)state;
  ASSERT_WORKS(CheckpointsRemove(checkpoints, NULL));
  ASSERT_WORKS(CheckpointsDestroy(&checkpoints));
  MPI_Barrier(PETSC_COMM_WORLD);
  return rank == 0 ? rmdir(folder) : 0;
}

typedef struct {
  const Tiling *tiling;
  Field field;
  int64_t serial_states;
  Graph *graph;
  Components *components;
} Task;

/* Rank 0 signals itself at that product, unless it is 0. Gives NULL if the run has stopped. */
static Solution *Run(const Task *task, int stop_at) {
  Checkpoints *checkpoints = Begin(task->graph->comm);
  Solution *solution;
  Solver *solver;
  products = 0;
  signal_at = rank == 0 ? stop_at : 0;
  if (stop_at > 0) LEAKS_IGNORE();
  ASSERT_WORKS(SolverCreate(task->graph, task->components, task->tiling, task->serial_states,
                            checkpoints, &solver));
  const PetscErrorCode code = SolverSolve(solver, &task->field, &solution);
  if (stop_at > 0) LEAKS_CHECK();
  if (code != PHASON_STOPPED) ASSERT_WORKS(code);
  if (code) ASSERT_WORKS(SolutionDestroy(&solution));
  if (!code) ASSERT_WORKS(CheckpointsRemove(checkpoints, NULL));
  ASSERT_WORKS(SolverDestroy(&solver));
  ASSERT_WORKS(CheckpointsDestroy(&checkpoints));
  return solution;
}

static void AssertSame(const Solution *found, const Solution *expected) {
  ASSERT_NEAR(found->best.entropy_per_node, expected->best.entropy_per_node, 1e-9);
  for (int axis = 0; axis < TILING_MAX_AXES; axis++) {
    ASSERT_NEAR(found->best.strain[axis], expected->best.strain[axis], 1e-9);
    ASSERT_NEAR(found->best.stiffness[axis], expected->best.stiffness[axis], 1e-9);
  }
  assert_int_equal(found->tied, expected->tied);
  assert_int_equal(found->matrix_entries, expected->matrix_entries);
  for (int c = 0; c < expected->component_count; c++)
    ASSERT_NEAR(found->components[c].free_energy_density,
                expected->components[c].free_energy_density, 1e-9);
}

/* Runs on the first `count` ranks. The others get NULL. */
static Solution *RunTower(Tiling *tiling, int count, int stop_at) {
  Task task = {tiling, {.mu = {0.001, 0, 0.001}, .tile_energy = {0.1}}, 200, NULL, NULL};
  MPI_Comm comm;
  MPI_Comm_split(PETSC_COMM_WORLD, rank < count ? 0 : MPI_UNDEFINED, 0, &comm);
  if (comm == MPI_COMM_NULL) return NULL;
  ASSERT_WORKS(GraphSearch(comm, tiling, NULL, &task.graph));
  ASSERT_WORKS(ComponentsFind(task.graph, tiling, NULL, &task.components));
  Solution *solution = Run(&task, stop_at);
  ASSERT_WORKS(ComponentsDestroy(&task.components));
  ASSERT_WORKS(GraphDestroy(&task.graph));
  MPI_Comm_free(&comm);
  return solution;
}

/* A turn is shorter than a linear solve, so the end comes only if solvers keep their estimates. */
static void ShortTurnsOnAnyRanksComeToTheEnd(void **state) {
  enum { TURN = 400 };
  char message[TILING_MESSAGE_SIZE];
  Solution *resumed = NULL;
  Tiling *tiling;
  int turns = 0;
  (void)state;
  assert_int_equal(
      TilingCreate(&(TilingRequest){.name = "canonical-cell", .base = "5/3"}, &tiling, message),
      TILING_OK);
  Solution *unbroken = RunTower(tiling, 1, 0);
  const int needed = products / TURN;
  for (int done = 0; !done; turns++) {
    resumed = RunTower(tiling, 1 + turns * 5 % ranks, TURN);
    done = resumed != NULL;
    MPI_Bcast(&done, 1, MPI_INT, 0, PETSC_COMM_WORLD);
    assert_true(rank > 0 || turns <= 2 * needed);
  }
  if (rank == 0) {
    assert_true(turns >= needed && needed >= 10);
    AssertSame(resumed, unbroken);
  }
  ASSERT_WORKS(SolutionDestroy(&unbroken));
  ASSERT_WORKS(SolutionDestroy(&resumed));
  TilingDestroy(&tiling);
}

static void CopyIntoFolder(const char *source) {
  static char bytes[1 << 16];
  char path[PATH_MAX];
  CheckpointFilePath(folder, &(CheckpointFile){.stage = "solve", .number = 1}, path);
  FILE *from = fopen(source, "rb"), *to = fopen(path, "wb");
  assert_true(from && to);
  const size_t count = fread(bytes, 1, sizeof bytes, from);
  assert_true(feof(from) && fwrite(bytes, 1, count, to) == count);
  assert_true(!fclose(from) && !fclose(to));
}

/* Each file is from one rank, stopped within a linear solver. */
static void Resume(const char *path) {
  static EdgeList list;
  ListedTower tower;
  EdgeListDraw(5, 60, 1, 2, &list);
  ASSERT_WORKS(ListedTowerCreate(&list, &tower));
  const Task task = {&tower.tiling, {.mu = {0.2}}, 0, tower.graph, tower.components};
  Solution *unbroken = Run(&task, 0);
  const int all_products = products;
  if (rank == 0) CopyIntoFolder(path);
  Solution *resumed = Run(&task, 0);
  assert_true(products > 0 && products < all_products / 2);
  AssertSame(resumed, unbroken);
  ASSERT_WORKS(SolutionDestroy(&unbroken));
  ASSERT_WORKS(SolutionDestroy(&resumed));
  ASSERT_WORKS(ListedTowerDestroy(&tower));
}

static void AVersion1FileResumes(void **state) {
  (void)state;
  Resume("tests/data/checkpoint-solve-v1.h5");
}

static void AVersion2FileResumes(void **state) {
  (void)state;
  Resume("tests/data/checkpoint-solve-v2.h5");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, SetUp, TearDown)

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {TEST(AVersion1FileResumes), TEST(AVersion2FileResumes),
                                     TEST(ShortTurnsOnAnyRanksComeToTheEnd)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
