/* Draws towers with their equilibrium weights. Nothing here is collective or touches a file, and
 * errors are raised on PETSC_COMM_SELF. */
#ifndef PHASON_STRUCTURE_TOWER_H
#define PHASON_STRUCTURE_TOWER_H

#include "phason/model/model.h"
#include "phason/structure/structure.h"

enum { TOWER_MOST_NODES = 1000000 };

/* A window of this height on an endless tower in the component that solve reports. It depends on
 * the arguments alone. A base too large to hold, or a tower beyond TOWER_MOST_NODES or the memory,
 * is refused as bad input. The caller destroys *structure. */
PetscErrorCode TowerDraw(Tiling *tiling, const Field *field, double height, int64_t seed,
                         Structure **structure);

/* The same in two parts, for many towers from one search. */
typedef struct TowerSource TowerSource;

/* Keeps to about `memory_bytes`; 0 stands for the node's memory. The tiling must outlive *created,
 * which the caller destroys, also after a failure. */
PetscErrorCode TowerSourceCreate(Tiling *tiling, const Field *field, double memory_bytes,
                                 TowerSource **created);

PetscErrorCode TowerSourceDraw(const TowerSource *source, double height, int64_t seed,
                               Structure **structure);

/* The exact means of what is drawn. Stiffnesses that do not converge are 0. */
const Thermodynamics *TowerSourceMeans(const TowerSource *source);

/* Accepts NULL. */
void TowerSourceDestroy(TowerSource **source);

#endif
