/* The groups of a scan, and their meetings.
 *
 * Each group works through its own run of the agenda. One that has news, has run out of work or
 * must stop rings the others' bells, and they come after their next product with the matrix. At a
 * meeting all ranks share the new points, save them, decide whether to stop, and deal the work
 * again. */
#ifndef PHASON_TRANSFER_CREW_H
#define PHASON_TRANSFER_CREW_H

#include "agenda.h"

/* What a group brings to a meeting. */
typedef struct {
  int rang, failed, solved;
  int busy_with; /* a slot, or NO_SLOT */
  int wants_save, is_overdue;
} Report;

typedef struct {
  Agenda *agenda;
  Checkpoints *checkpoints; /* the run's; may be NULL */
  Checkpoints *deputy;      /* for this group's solvers */
  MPI_Comm all, group;
  int rank, ranks, groups, own; /* the last is this rank's group */
  Report *reports;              /* of each group, at the last meeting */
  MPI_Request *bells;
  int busy_with, solved; /* since the last meeting */
  DeferredError failure; /* ends the scan at the next meeting */
  bool unsaved, keeps_deadline;
  bool disbanded;   /* the last meeting is over, though this group may still be setting up */
  double last_need; /* of memory, at the last offer */
  double began, last_look, last_meeting, next_meeting, next_save; /* by LimitsElapsed */
} Crew;

/* Collective on the agenda's communicator. *crew must stay in place until it is torn down. */
PetscErrorCode CrewSetUp(Crew *crew, Agenda *agenda, int groups, Checkpoints *checkpoints);
PetscErrorCode CrewTearDown(Crew *crew);

/* Collective on the group. Waits for a slot to solve, or gives NO_SLOT once all are done. A stop,
 * or any group's failure, comes back as an error on all ranks, from here or through the deputy. */
PetscErrorCode CrewTake(Crew *crew, int *slot);

/* Hands in the slot that was taken. */
void CrewDeliver(Crew *crew, const ScanPoint *point);

/* dealing.c */

/* The first slot that waits for a group, other than the one that it is busy with, or NO_SLOT. */
int DealingNext(const Agenda *agenda, int group, int busy_with);

/* Gives each idle group a run of the slots that have no group, or else half of the longest run. */
void DealingRenew(Agenda *agenda, int groups, const Report *reports);

#endif
