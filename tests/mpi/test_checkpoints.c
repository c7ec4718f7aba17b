#include <signal.h>
#include <unistd.h>

#include "../../src/graph/scc.h"
#include "phason/base/failure.h"
#include "phason/graph/components.h"
#include "phason/graph/search.h"
#include "support/collective_test.h"
#include "support/plain_graph.h"

static const SyntheticSpec spec = {
    .seed = 9, .surfaces = 6000, .blocks = 5, .leaks_per_thousand = 20, .seeds = 20};
static const GlobalIndex first = ((GlobalIndex)7 << 32) - 1000;
static const CheckpointOwner owner = {"test", "synthetic"};

static char folder[] = "/tmp/phason-test-XXXXXX";
static const TilingMethods *plain_methods;
static int expansions_before_signal;

static TilingStatus ExpandAndSignal(Tiling *tiling, const uint8_t *surface, size_t bytes,
                                    const Successor **successors, int *count) {
  if (--expansions_before_signal == 0) assert_int_equal(raise(SIGUSR1), 0);
  return plain_methods->expand(tiling, surface, bytes, successors, count);
}

static int WorldRank(void) {
  int rank = 0;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  return rank;
}

/* Each turn has another number of ranks. The others get MPI_COMM_NULL. */
static MPI_Comm RanksOfTurn(int turn) {
  MPI_Comm comm;
  int size = 1;
  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  const int takes_part = WorldRank() <= (turn * 5 + size - 1) % size;
  MPI_Comm_split(PETSC_COMM_WORLD, takes_part ? 0 : MPI_UNDEFINED, 0, &comm);
  return comm;
}

static Checkpoints *Begin(MPI_Comm comm) {
  Checkpoints *checkpoints;
  LimitsStart();
  LimitsReleaseSignals(true);
  ASSERT_WORKS(CheckpointsCreate(comm, folder, &owner, (Limits){0}, &checkpoints));
  return checkpoints;
}

static void End(MPI_Comm *comm, Checkpoints *checkpoints, bool clear) {
  if (clear) ASSERT_WORKS(CheckpointsRemove(checkpoints, NULL));
  ASSERT_WORKS(CheckpointsDestroy(&checkpoints));
  MPI_Comm_free(comm);
}

static int SetUp(void **state) {
  (void)state;
  memset(folder + strlen(folder) - 6, 'X', 6);
  if (WorldRank() == 0 && !mkdtemp(folder)) return 1;
  ExchangeSetLimits(256, 3000);
  Hdf5SetTransferLimit(1000);
  return MPI_Bcast(folder, sizeof folder, MPI_CHAR, 0, PETSC_COMM_WORLD);
}

static int TearDown(void **state) {
  (void)state;
  MPI_Barrier(PETSC_COMM_WORLD);
  return WorldRank() == 0 ? rmdir(folder) : 0;
}

/* Only the last rank gets the signal. Gives whether the search has ended. */
static int SearchForATurn(MPI_Comm comm, Tiling *tiling, const PlainGraph *plain) {
  Checkpoints *checkpoints = Begin(comm);
  CheckpointList list;
  Graph *graph;
  int size = 1;
  MPI_Comm_size(comm, &size);
  expansions_before_signal = WorldRank() == size - 1 ? 700 / size : -1;
  const PetscErrorCode code = GraphSearchFrom(comm, tiling, checkpoints, first, &graph);
  assert_true(code == 0 || code == PHASON_STOPPED);
  if (!code) PlainGraphAssertEqual(plain, graph);
  ASSERT_WORKS(CheckpointsList(checkpoints, SEARCH_STAGE, &list));
  assert_in_range(list.count, 1, 2);
  ASSERT_WORKS(GraphDestroy(&graph));
  End(&comm, checkpoints, !code);
  return !code;
}

static void SearchInTurns(int64_t segment_surfaces) {
  Tiling *tiling = SyntheticTilingCreate(spec);
  PlainGraph plain = PlainGraphFind(&spec);
  TilingMethods signalling = *(plain_methods = tiling->methods);
  int turn = 0;
  SearchSetSegmentSize(segment_surfaces);
  signalling.expand = ExpandAndSignal;
  tiling->methods = &signalling;
  for (int ended = 0; !ended; turn++) {
    MPI_Comm comm = RanksOfTurn(turn);
    assert_true(turn < 20);
    if (comm != MPI_COMM_NULL) ended = SearchForATurn(comm, tiling, &plain);
    MPI_Bcast(&ended, 1, MPI_INT, 0, PETSC_COMM_WORLD);
  }
  assert_true(turn > 3);
  free(plain.surfaces);
  SyntheticTilingDestroy(tiling);
}

static void ASearchGoesOnFromAnyRanksToAny(void **state) {
  (void)state;
  SearchInTurns(0);
}

/* With the larger size, only some checkpoints start a segment. */
static void SoItDoesFromSegments(void **state) {
  (void)state;
  SearchInTurns(1);
  SearchInTurns(1500);
}

static CheckpointFile File(bool segment, int64_t number) {
  CheckpointFile file = {SEARCH_STAGE, number, 0, segment};
  assert_true(CheckpointFileMeasure(folder, &file));
  return file;
}

static int64_t CountRows(CheckpointFile file, const char *dataset) {
  DeferredError deferred = {0};
  char path[PATH_MAX];
  int64_t rows;
  Hdf5File *h5;
  CheckpointFilePath(folder, &file, path);
  ASSERT_WORKS(Hdf5Open(PETSC_COMM_SELF, path, &CHECKPOINT_FORMAT, &deferred, &h5));
  ASSERT_WORKS(Hdf5CountRows(h5, dataset, &rows));
  ASSERT_WORKS(Hdf5Close(&h5));
  assert_int_equal(deferred.code, 0);
  return rows;
}

static MPI_Comm Alone(void) {
  MPI_Comm comm;
  MPI_Comm_dup(PETSC_COMM_SELF, &comm);
  return comm;
}

/* Each surface is written once. A segment that is missing, or in the wrong place, is noticed, and
 * the checkpoint before it is used. */
static void LoseTheLastSegment(bool replace) {
  Tiling *tiling = SyntheticTilingCreate(spec);
  PlainGraph plain = PlainGraphFind(&spec);
  TilingMethods signalling = *(plain_methods = tiling->methods);
  char aside[PATH_MAX];
  signalling.expand = ExpandAndSignal;
  tiling->methods = &signalling;
  SearchSetSegmentSize(1);
  for (int turn = 1; turn <= 3; turn++) {
    assert_false(SearchForATurn(Alone(), tiling, &plain));
    assert_in_range(CountRows(File(true, turn), "source"), 700, 1000);
    assert_int_equal(CountRows(File(false, turn), "source"), 0);
  }
  const CheckpointFile second = File(true, 2), third = File(true, 3);
  char paths[2][PATH_MAX];
  CheckpointFilePath(folder, &second, paths[0]);
  CheckpointFilePath(folder, &third, paths[1]);
  assert_int_equal(unlink(paths[1]), 0);
  if (replace) assert_int_equal(link(paths[0], paths[1]), 0);
  while (!SearchForATurn(Alone(), tiling, &plain)) continue;
  (void)snprintf(aside, sizeof aside, "%s/checkpoint-search-000003.h5.damaged", folder);
  assert_int_equal(unlink(aside), 0);
  free(plain.surfaces);
  SyntheticTilingDestroy(tiling);
}

static void SegmentsAreWrittenOnceAndChecked(void **state) {
  (void)state;
  for (int replace = 0; replace < 2 && WorldRank() == 0; replace++) LoseTheLastSegment(replace);
}

static void AssertSameComponents(const Graph *graph, const Components *found,
                                 const Components *whole) {
  const GlobalIndex start = graph->rank_start[WorldRank()] - first;
  assert_int_equal(found->count, whole->count);
  for (int c = 0; c < whole->count; c++) {
    assert_int_equal(found->list[c].root, whole->list[c].root);
    assert_int_equal(found->list[c].states, whole->list[c].states);
    assert_int_equal(found->list[c].edges, whole->list[c].edges);
    assert_int_equal(found->list[c].cycle_mirrors, whole->list[c].cycle_mirrors);
  }
  assert_memory_equal(found->label, whole->label + start, graph->count * sizeof *found->label);
  assert_memory_equal(found->frame, whole->frame + start, graph->count);
}

/* Goes on until `phase` has had a round, or to the end, and saves that. */
static void StopInPhase(const Graph *graph, const Tiling *tiling, Checkpoints *checkpoints,
                        SccPhase phase) {
  Scc scc;
  const CheckpointStage stage = SccStage(&scc);
  ASSERT_WORKS(SccCreate(graph, tiling, checkpoints, &scc));
  while (scc.phase != phase) ASSERT_WORKS(SccRunPhase(&scc));
  assert_int_equal(raise(SIGTERM), 0);
  ASSERT_RAISES(phase == PHASE_DONE ? CheckpointsPoll(checkpoints, &stage, (CheckpointNeeds){0})
                                    : SccRunPhase(&scc),
                PHASON_STOPPED, "SIGTERM");
  assert_int_equal(scc.phase, phase);
  ASSERT_WORKS(SccDestroy(&scc));
}

static void ComponentsGoOnFromEveryPhase(void **state) {
  Tiling *tiling = SyntheticTilingCreate(spec);
  Components *whole, *found = NULL;
  Graph *graph;
  (void)state;
  ASSERT_WORKS(GraphSearchFrom(PETSC_COMM_SELF, tiling, NULL, first, &graph));
  ASSERT_WORKS(ComponentsFind(graph, tiling, NULL, &whole));
  ASSERT_WORKS(GraphDestroy(&graph));
  for (int turn = PHASE_TRIM; turn <= PHASE_DONE + 1; turn++) {
    MPI_Comm comm = RanksOfTurn(turn);
    if (comm == MPI_COMM_NULL) continue;
    ASSERT_WORKS(GraphSearchFrom(comm, tiling, NULL, first, &graph));
    Checkpoints *checkpoints = Begin(comm);
    if (turn <= PHASE_DONE) {
      StopInPhase(graph, tiling, checkpoints, (SccPhase)turn);
    } else {
      ASSERT_WORKS(ComponentsFind(graph, tiling, checkpoints, &found));
      AssertSameComponents(graph, found, whole);
    }
    ASSERT_WORKS(GraphDestroy(&graph));
    End(&comm, checkpoints, found != NULL);
  }
  ASSERT_WORKS(ComponentsDestroy(&found));
  ASSERT_WORKS(ComponentsDestroy(&whole));
  SyntheticTilingDestroy(tiling);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_setup_teardown(ASearchGoesOnFromAnyRanksToAny, SetUp, TearDown),
      cmocka_unit_test_setup_teardown(SoItDoesFromSegments, SetUp, TearDown),
      cmocka_unit_test_setup_teardown(SegmentsAreWrittenOnceAndChecked, SetUp, TearDown),
      cmocka_unit_test_setup_teardown(ComponentsGoOnFromEveryPhase, SetUp, TearDown),
  };
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
