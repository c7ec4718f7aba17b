/* The groups of ranks of a scan, each on a sub-communicator, and how they synchronise.
 *
 * Each group works through its own run of the points. One that has new points, has run out of work
 * or must stop sends the others an empty message, which they probe for after each product with the
 * matrix. All ranks then synchronise: they share the new points, save them, decide whether to stop,
 * and balance the load. */
#ifndef PHASON_SCAN_GROUPS_H
#define PHASON_SCAN_GROUPS_H

#include "point_table.h"

/* What a group tells the others when they synchronise. */
typedef struct {
  int requested, failed, solved;
  int busy_with; /* a slot, or NO_SLOT */
  int wants_save, is_overdue;
} GroupStatus;

typedef struct {
  PointTable *table;
  Checkpoints *checkpoints;       /* the run's; may be NULL */
  Checkpoints *group_checkpoints; /* for this group's solvers */
  MPI_Comm all, group;
  int rank, ranks, count, own; /* the last two: the number of groups, and this rank's group */
  GroupStatus *statuses;       /* of each group, when they last synchronised */
  MPI_Request *requests;
  int busy_with, solved; /* since then */
  DeferredError failure; /* ends the scan when they next do */
  bool unsaved, keeps_deadline;
  bool finished;    /* they have done so for the last time, though this group may still set up */
  double last_need; /* of memory, at the last poll */
  double began, last_probe, last_sync, next_sync, next_save; /* by LimitsElapsed */
} Groups;

/* Collective on the table's communicator. *groups must stay in place until it is torn down. */
PetscErrorCode GroupsSetUp(Groups *groups, PointTable *table, int count, Checkpoints *checkpoints);
PetscErrorCode GroupsTearDown(Groups *groups);

/* Collective on the group. Waits for a slot to solve, or gives NO_SLOT once all are done. A stop,
 * or any group's failure, comes back as an error on all ranks, from here or from a solver's poll.
 */
PetscErrorCode GroupsTake(Groups *groups, int *slot);

/* Hands in the slot that was taken. */
void GroupsDeliver(Groups *groups, const ScanPoint *point);

/* load_balance.c */

/* The first slot that waits for a group, other than the one that it is busy with, or NO_SLOT. */
int NextSlotOfGroup(const PointTable *table, int group, int busy_with);

/* Gives each idle group a run of the slots that have no group, or else half of the longest run. */
void BalanceLoad(PointTable *table, int groups, const GroupStatus *statuses);

#endif
