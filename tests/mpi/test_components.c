#include "phason/base/exchange.h"
#include "phason/graph/components.h"
#include "phason/graph/search.h"
#include "support/collective_test.h"
#include "support/plain_graph.h"

static void CheckList(const PlainGraph *plain, const Components *components, GlobalIndex first) {
  Component *by_root = calloc((size_t)plain->count, sizeof *by_root);
  assert_non_null(by_root);
  for (const PlainSurface *at = plain->surfaces; at < plain->surfaces + plain->count; at++) {
    if (at->root < 0) continue;
    by_root[at->root].states++;
    for (int e = 0; e < at->degree; e++)
      by_root[at->root].edges += plain->surfaces[at->edges[e].target].root == at->root;
  }
  int listed = 0;
  for (int64_t root = 0; root < plain->count; root++) {
    if (!by_root[root].states) continue;
    assert_true(listed < components->count);
    const Component *found = &components->list[listed++];
    assert_int_equal(found->root, first + root);
    assert_int_equal(found->states, by_root[root].states);
    assert_int_equal(found->edges, by_root[root].edges);
    assert_int_equal(found->cycle_mirrors, plain->surfaces[root].products);
  }
  assert_int_equal(listed, components->count);
  free(by_root);
}

static void CheckLabels(const PlainGraph *plain, const Graph *graph, const Components *components) {
  int rank;
  MPI_Comm_rank(graph->comm, &rank);
  const GlobalIndex first = graph->rank_start[0];
  for (LocalIndex i = 0; i < graph->count; i++) {
    const PlainSurface *expected = &plain->surfaces[graph->rank_start[rank] - first + i];
    assert_int_equal(components->label[i] == COMPONENT_NONE, expected->root < 0);
    if (expected->root < 0) continue;
    assert_int_equal(components->list[components->label[i]].root, first + expected->root);
    assert_int_equal(components->frame[i], __builtin_ctz(expected->products));
  }
}

/* Returns how many components there are. */
static int CheckComponents(SyntheticSpec spec, GlobalIndex first) {
  Tiling *tiling = SyntheticTilingCreate(spec);
  PlainGraph plain = PlainGraphFind(&spec);
  Graph *graph;
  Components *components;
  ASSERT_WORKS(GraphSearchFrom(PETSC_COMM_WORLD, tiling, NULL, first, &graph));
  ASSERT_WORKS(ComponentsFind(graph, tiling, NULL, &components));
  CheckList(&plain, components, first);
  CheckLabels(&plain, graph, components);
  const int count = components->count;
  ASSERT_WORKS(ComponentsDestroy(&components));
  ASSERT_WORKS(GraphDestroy(&graph));
  free(plain.surfaces);
  SyntheticTilingDestroy(tiling);
  return count;
}

static void SmallGraphsOfManyShapes(void **state) {
  (void)state;
  int without_cycles = 0;
  for (int seed = 0; seed < 60; seed++) {
    const SyntheticSpec spec = {.seed = (uint64_t)seed,
                                .surfaces = (int64_t)(1 + seed / 3) * (1 + seed % 9),
                                .blocks = 1 + seed % 9,
                                .leaks_per_thousand = 150 * (seed % 5),
                                .reach = seed % 4,
                                .seeds = 2 + seed % 7};
    without_cycles += CheckComponents(spec, 0) == 0;
  }
  assert_in_range(without_cycles, 1, 30);
}

static void HundredsOfComponentsInAChain(void **state) {
  (void)state;
  const SyntheticSpec spec = {
      .seed = 2, .surfaces = 60000, .blocks = 600, .leaks_per_thousand = 30, .seeds = 900};
  assert_true(CheckComponents(spec, 0) > 500);
}

static void SeveralHugeComponents(void **state) {
  (void)state;
  const SyntheticSpec spec = {
      .seed = 3, .surfaces = 160000, .blocks = 8, .leaks_per_thousand = 5, .seeds = 60};
  assert_true(CheckComponents(spec, 0) >= 8);
}

static void SmallMessagesAndLargeNumbers(void **state) {
  (void)state;
  const SyntheticSpec spec = {
      .seed = 4, .surfaces = 1600, .blocks = 8, .leaks_per_thousand = 40, .reach = 30, .seeds = 60};
  ExchangeSetLimits(32, 400);
  assert_true(CheckComponents(spec, ((GlobalIndex)3 << 40) - 500) >= 8);
  ExchangeSetLimits(0, 0);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(SmallGraphsOfManyShapes),
      cmocka_unit_test(HundredsOfComponentsInAChain),
      cmocka_unit_test(SeveralHugeComponents),
      cmocka_unit_test(SmallMessagesAndLargeNumbers),
  };
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
