/* The solutions that a scan needs, and which of them it has. Each has a fixed slot, and what is
 * wanted follows from the finished ones alone, so it depends on neither the ranks nor the timing.
 * Every rank keeps the same table, and nothing here is collective. */
#ifndef PHASON_SCAN_POINT_TABLE_H
#define PHASON_SCAN_POINT_TABLE_H

#include "phason/scan/scan.h"

enum { PROBE_ROUNDS = 6, NO_GROUP = -1, NO_SLOT = -1 };

/* Checkpoints hold these numbers. Probes find how wide the curve and the default grid may be. */
enum {
  SLOT_CENTRE,
  SLOT_ZETA_PROBE,
  SLOT_ZETA,
  SLOT_PROBE = SLOT_ZETA + SCAN_ZETA_POINTS,
  SLOT_GRID = SLOT_PROBE + PROBE_ROUNDS * 2 * TILING_MAX_AXES
};

/* Only its own group knows that a slot is solved, until the groups next synchronise. */
typedef enum { SLOT_UNUSED, SLOT_WANTED, SLOT_SOLVED, SLOT_DONE } SlotState;

typedef struct {
  SlotState state;
  int group;
  int source; /* of a point of the grid that is another's mirror image, along the flipped axes */
  unsigned flipped;
  ScanPoint point;
  Eigenvalue leading; /* the point's solution refers to it */
} Slot;

typedef struct PointTable {
  MPI_Comm comm; /* for checkpoints */
  const Tiling *tiling;
  ScanRequest request; /* its grid is filled in once that is chosen */
  int components;
  int slot_count;
  Slot *slots;
  ComponentResult *lists; /* `components` for each slot */
  bool has_grid;          /* its points are wanted or done */
  int queued;
  int *queue; /* every slot that has been wanted, in an order that keeps neighbours together */
} PointTable;

/* point_table.c */

PetscErrorCode PointTableCreate(MPI_Comm comm, const Tiling *tiling, const ScanRequest *request,
                                int components, PointTable **table);
PetscErrorCode PointTableDestroy(PointTable **table);

/* Wants all that the finished slots call for. Nothing is then wanted only if the scan is done. */
void PointTableUpdate(PointTable *table);

int PointTableCount(const PointTable *table, int first_slot, SlotState state);

/* Of a grid that is still to be chosen, at most. */
int GridPoints(const ScanRequest *request);

/* Copies a point, with its lists, into a slot. */
void PointTableKeep(PointTable *table, int slot, const ScanPoint *point);

/* These two give the point if it is done, and otherwise NULL. The second derives it from another
 * slot, by the mirrors of some axes. */
const ScanPoint *PointTableWant(PointTable *table, int slot, const double *mu, double mu_zeta);
const ScanPoint *PointTableReflect(PointTable *table, int slot, int source, unsigned axes);

/* default_grid.c: these take a table whose centre is done. */

void ChooseDefaultGrid(PointTable *table);
void WantZetaCurve(PointTable *table);

/* checkpoint.c; these are collective. */

/* Sends the root's `count` slots that are SLOT_SOLVED to all ranks, and marks them as done. */
PetscErrorCode PointTableBroadcast(PointTable *table, int count, int root, MPI_Comm comm);

CheckpointStage PointTableStage(PointTable *table);

#endif
