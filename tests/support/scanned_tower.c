#include "support/scanned_tower.h"

#include "phason/graph/graph_copy.h"
#include "phason/graph/search.h"
#include "support/collective_test.h"

ScannedTower TowerScan(const char *base, void (*alter)(Tiling *), ScanRequest request) {
  const TilingRequest wanted = {.name = "canonical-cell", .base = base};
  char message[TILING_MESSAGE_SIZE];
  ScannedTower tower = {0};
  Components *components;
  Graph *graph;
  assert_int_equal(TilingCreate(&wanted, &tower.tiling, message), TILING_OK);
  if (alter) alter(tower.tiling);
  ASSERT_WORKS(GraphSearch(PETSC_COMM_WORLD, tower.tiling, NULL, &tower.graph));
  ASSERT_WORKS(ComponentsFind(tower.graph, tower.tiling, NULL, &tower.components));
  ASSERT_WORKS(GraphCopy(tower.graph, tower.components, PETSC_COMM_WORLD, &graph, &components));
  ASSERT_WORKS(ScanRun(graph, components, tower.tiling, &request, NULL, &tower.scan));
  ASSERT_WORKS(EntropyFitFind(&tower.tiling->shape, &tower.scan, &tower.fit));
  ASSERT_WORKS(ComponentsDestroy(&components));
  ASSERT_WORKS(GraphDestroy(&graph));
  return tower;
}

void TowerScanFree(ScannedTower *tower) {
  ASSERT_WORKS(ScanDestroy(&tower->scan));
  ASSERT_WORKS(ComponentsDestroy(&tower->components));
  ASSERT_WORKS(GraphDestroy(&tower->graph));
  TilingDestroy(&tower->tiling);
}
