/* What elastic theory says of a tower's entropy per volume, beside that of the infinite tiling. The
 * constants must make every phason wave stable. */
#ifndef PHASON_ANALYSIS_TOWER_ENTROPY_H
#define PHASON_ANALYSIS_TOWER_ENTROPY_H

#include "phason/analysis/elasticity.h"

/* What phason waves add, on a base of this area whose side along x is `aspect` times that along y.
 * It falls as area^(-3/2), and depends on K2/K1 alone. */
double TowerEntropyOfWaves(Elasticity elasticity, double area, double aspect);

/* What the base's strains B_x and B_y take away, once A3 has adjusted to them. */
double TowerEntropyLostToStrain(Elasticity elasticity, const double base_strain[2]);

#endif
