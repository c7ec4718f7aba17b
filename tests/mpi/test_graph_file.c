#include <fcntl.h>
#include <hdf5.h>
#include <limits.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "phason/base/hdf5_file.h"
#include "phason/graph/graph_file.h"
#include "phason/graph/search.h"
#include "support/collective_test.h"
#include "support/plain_graph.h"

/* tests/data/graph-v1.h5 holds this graph. */
static const SyntheticSpec spec = {
    .seed = 7, .surfaces = 120, .blocks = 2, .leaks_per_thousand = 50, .seeds = 9};

static struct {
  int rank;
  char folder[PATH_MAX - 32], path[PATH_MAX], draft[PATH_MAX];
  Tiling *tiling;
  PlainGraph plain;
  Graph *graph;
} test;

static int SaveGraph(void **state) {
  (void)state;
  const char *temporary = getenv("TMPDIR");
  MPI_Comm_rank(PETSC_COMM_WORLD, &test.rank);
  (void)snprintf(test.folder, sizeof test.folder, "%s/phason-XXXXXX",
                 temporary ? temporary : "/tmp");
  if (test.rank == 0) assert_non_null(mkdtemp(test.folder));
  MPI_Bcast(test.folder, sizeof test.folder, MPI_CHAR, 0, PETSC_COMM_WORLD);
  (void)snprintf(test.path, sizeof test.path, "%s/graph.h5", test.folder);
  (void)snprintf(test.draft, sizeof test.draft, "%s/graph.h5.part", test.folder);
  test.tiling = SyntheticTilingCreate(spec);
  test.plain = PlainGraphFind(&spec);
  ASSERT_WORKS(
      GraphSearchFrom(PETSC_COMM_WORLD, test.tiling, NULL, (GlobalIndex)1 << 33, &test.graph));
  ASSERT_WORKS(GraphSave(test.graph, test.tiling, test.path));
  return 0;
}

/* Removing the folder also shows that no draft was left in it. */
static int CleanUp(void **state) {
  (void)state;
  ASSERT_WORKS(GraphDestroy(&test.graph));
  free(test.plain.surfaces);
  SyntheticTilingDestroy(test.tiling);
  MPI_Barrier(PETSC_COMM_WORLD);
  if (test.rank == 0) assert_true(unlink(test.path) == 0 && rmdir(test.folder) == 0);
  return 0;
}

static void CheckLoaded(Graph *loaded) {
  PlainGraphAssertEqual(&test.plain, loaded);
  assert_memory_equal(&loaded->checksum, &test.graph->checksum, sizeof(Fingerprint));
  ASSERT_WORKS(GraphDestroy(&loaded));
}

static void CheckLoads(MPI_Comm comm, const char *path) {
  Graph *loaded;
  ASSERT_WORKS(GraphLoad(comm, test.tiling, path, NULL));
  ASSERT_WORKS(GraphLoad(comm, test.tiling, path, &loaded));
  CheckLoaded(loaded);
}

static void AnyRanksLoadWhatAnySaved(void **state) {
  (void)state;
  MPI_Comm half;
  Graph *alone;
  MPI_Comm_split(PETSC_COMM_WORLD, test.rank % 2, 0, &half);
  CheckLoads(PETSC_COMM_WORLD, test.path);
  CheckLoads(half, test.path);
  MPI_Comm_free(&half);
  MPI_Barrier(PETSC_COMM_WORLD);
  Hdf5SetTransferLimit(40);
  ASSERT_WORKS(GraphSearch(PETSC_COMM_SELF, test.tiling, NULL, &alone));
  if (test.rank == 0) ASSERT_WORKS(GraphSave(alone, test.tiling, test.path));
  MPI_Barrier(PETSC_COMM_WORLD);
  CheckLoads(PETSC_COMM_WORLD, test.path);
  Hdf5SetTransferLimit(0);
  ASSERT_WORKS(GraphDestroy(&alone));
}

static void RanksAndGraphsWithoutEdges(void **state) {
  (void)state;
  Graph *lone, *loaded;
  ASSERT_WORKS(GraphCreate(PETSC_COMM_WORLD, 0, test.rank == 0, 0, SYNTHETIC_STEP_BYTES, &lone));
  lone->edge_start[0] = lone->edge_start[lone->count] = 0;
  ASSERT_WORKS(GraphSave(lone, test.tiling, test.path));
  ASSERT_WORKS(GraphLoad(PETSC_COMM_WORLD, test.tiling, test.path, &loaded));
  PlainGraphAssertEqual(&(PlainGraph){1, 0, &(PlainSurface){.degree = 0}}, loaded);
  ASSERT_WORKS(GraphDestroy(&lone));
  ASSERT_WORKS(GraphDestroy(&loaded));
}

static void VersionOneStillOpens(void **state) {
  (void)state;
  CheckLoads(PETSC_COMM_WORLD, "tests/data/graph-v1.h5");
}

static void CheckRefused(const char *path, PetscErrorCode code, const char *words) {
  Graph *loaded;
  ASSERT_RAISES(GraphLoad(PETSC_COMM_WORLD, test.tiling, path, NULL), code, words);
  ASSERT_RAISES(GraphLoad(PETSC_COMM_WORLD, test.tiling, path, &loaded), code, words);
  assert_null(loaded);
}

static void SaveEmpty(Hdf5Format format) {
  DeferredError deferred = {0};
  Hdf5File *h5;
  ASSERT_WORKS(Hdf5Create(PETSC_COMM_WORLD, test.path, &format, &deferred, &h5));
  ASSERT_WORKS(Hdf5Commit(&h5));
  assert_int_equal(deferred.code, 0);
}

static void ForeignFilesAreRefused(void **state) {
  (void)state;
  TilingShape *shape = &test.tiling->shape;
  shape->rule[0] = 'X';
  CheckRefused(test.path, PETSC_ERR_USER_INPUT, "rule random-1, and this phason has Xandom-1");
  shape->base[0] = '9';
  CheckRefused(test.path, PETSC_ERR_USER_INPUT, "base 120/7, not 920/7");
  shape->name[0] = 'X';
  CheckRefused(test.path, PETSC_ERR_USER_INPUT, "the synthetic tiling");
  SaveEmpty((Hdf5Format){"phason graph", 3, ""});
  CheckRefused(test.path, PETSC_ERR_USER_INPUT, "format version 3");
  CheckRefused("tests/data/graph-v2.h5", PETSC_ERR_USER_INPUT, "only the best component");
  SaveEmpty((Hdf5Format){"phason other", 1, ""});
  CheckRefused(test.path, PETSC_ERR_USER_INPUT, "is not a phason graph");
  CheckRefused(test.folder, PETSC_ERR_USER_INPUT, "is not a phason graph");
  CheckRefused(test.draft, PETSC_ERR_FILE_OPEN, "No such file");
}

static off_t FileSize(void) {
  struct stat status;
  assert_int_equal(stat(test.path, &status), 0);
  return status.st_size;
}

static void FlipBit(off_t at) {
  MPI_Barrier(PETSC_COMM_WORLD);
  if (test.rank == 0) {
    const int file = open(test.path, O_RDWR);
    uint8_t byte = 0;
    assert_true(file >= 0 && pread(file, &byte, 1, at) == 1);
    byte ^= (uint8_t)(1 << at % 8);
    assert_true(pwrite(file, &byte, 1, at) == 1 && close(file) == 0);
  }
  MPI_Barrier(PETSC_COMM_WORLD);
}

/* One rank tries every third byte. More ranks try fewer, to show that they fail together. */
static void AFlippedBitIsFoundOrIsInPadding(void **state) {
  (void)state;
  int ranks, tried = 0, found = 0;
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  for (off_t at = 0; at < FileSize(); at += ranks == 1 ? 3 : 61 * ranks, tried++) {
    Graph *loaded;
    FlipBit(at);
    const PetscErrorCode code = GraphLoad(PETSC_COMM_WORLD, test.tiling, test.path, &loaded);
    if (code) ASSERT_RAISES(code, PETSC_ERR_FILE_READ, "graph.h5 is damaged");
    if (!code) CheckLoaded(loaded);
    found += code != 0;
    FlipBit(at);
  }
  assert_true(found > tried / 2);
  assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
}

static void ATruncatedFileIsDamaged(void **state) {
  (void)state;
  const off_t sizes[] = {FileSize() - 1, FileSize() / 2, 20, 0};
  for (int i = 0; i < 4; i++) {
    MPI_Barrier(PETSC_COMM_WORLD);
    if (test.rank == 0) assert_int_equal(truncate(test.path, sizes[i]), 0);
    MPI_Barrier(PETSC_COMM_WORLD);
    CheckRefused(test.path, PETSC_ERR_FILE_READ, "is damaged");
  }
}

static void ATargetBeyondTheGraphIsDamage(void **state) {
  (void)state;
  Graph *loaded;
  if (test.graph->edge_start[test.graph->count]) test.graph->target[0] += test.graph->visited;
  ASSERT_WORKS(GraphSave(test.graph, test.tiling, test.path));
  ASSERT_RAISES(GraphLoad(PETSC_COMM_WORLD, test.tiling, test.path, &loaded), PETSC_ERR_FILE_READ,
                "in its target");
}

/* A limit on the size of files makes writes fail as a full disk does. */
static void AFailedSaveKeepsTheOldFile(void **state) {
  (void)state;
  struct rlimit usual;
  assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
  assert_true(signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
  assert_int_equal(
      setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)FileSize() - 1000, usual.rlim_max}), 0);
  const PetscErrorCode code = GraphSave(test.graph, test.tiling, test.path);
  assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
  ASSERT_RAISES(code, PETSC_ERR_FILE_WRITE, "Cannot write");
  CheckLoads(PETSC_COMM_WORLD, test.path);
  char missing[PATH_MAX];
  (void)snprintf(missing, sizeof missing, "%s/missing/graph.h5", test.folder);
  ASSERT_RAISES(GraphSave(test.graph, test.tiling, missing), PETSC_ERR_FILE_WRITE, "No such file");
}

static void ALongPathAndAKilledRunsDraft(void **state) {
  (void)state;
  char path[PATH_MAX];
  size_t length = (size_t)snprintf(path, sizeof path, "%s", test.folder);
  while (length < 600) length += (size_t)snprintf(path + length, sizeof path - length, "/.");
  (void)snprintf(path + length, sizeof path - length, "/graph.h5");
  if (test.rank == 0) assert_int_equal(rename(test.path, test.draft), 0);
  ASSERT_WORKS(GraphSave(test.graph, test.tiling, path));
  CheckLoads(PETSC_COMM_WORLD, test.path);
}

#define WITH_FILE(name) cmocka_unit_test_setup_teardown(name, SaveGraph, CleanUp)

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      WITH_FILE(AnyRanksLoadWhatAnySaved),
      WITH_FILE(RanksAndGraphsWithoutEdges),
      WITH_FILE(VersionOneStillOpens),
      WITH_FILE(ForeignFilesAreRefused),
      WITH_FILE(AFlippedBitIsFoundOrIsInPadding),
      WITH_FILE(ATruncatedFileIsDamaged),
      WITH_FILE(ATargetBeyondTheGraphIsDamage),
      WITH_FILE(AFailedSaveKeepsTheOldFile),
      WITH_FILE(ALongPathAndAKilledRunsDraft),
  };
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
