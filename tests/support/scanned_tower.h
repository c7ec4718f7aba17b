/* Scans of canonical-cell towers, and of altered ones that stand for other tilings. */
#ifndef PHASON_SUPPORT_SCANNED_TOWER_H
#define PHASON_SUPPORT_SCANNED_TOWER_H

#include "phason/scan/entropy_fit.h"

typedef struct {
  Tiling *tiling;
  Graph *graph; /* these two stay whole */
  Components *components;
  Scan scan;
  EntropyFit fit;
} ScannedTower;

/* Collective. `alter` may be NULL, or change the tiling before its graph is built. */
ScannedTower TowerScan(const char *base, void (*alter)(Tiling *), ScanRequest request);
void TowerScanFree(ScannedTower *tower);

#endif
