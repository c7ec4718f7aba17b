/* Decides when to save and when to stop. It sees only figures that all ranks share, so all decide
 * alike. */
#ifndef PHASON_BASE_SCHEDULE_H
#define PHASON_BASE_SCHEDULE_H

#include "phason/base/limits.h"

/* The greatest of each over the ranks. */
typedef struct {
  double elapsed, signal;
  double to_write;    /* bytes in a checkpoint, if every rank had as many */
  double memory_load; /* bytes that a node is about to hold, over its limit */
  double node_bytes;
} Outlook;

typedef enum { HAS_NOTHING_NEW, HAS_NEW_WORK, HAS_FINISHED } Standing;

typedef enum { GO_ON, SAVE, STOP_FOR_SIGNAL, STOP_FOR_TIME, STOP_FOR_MEMORY } Verdict;

/* Starts with the limits, and otherwise 0. */
typedef struct {
  Limits limits;
  double unsaved_since, last_poll;
  double stride;                   /* the work between the last two polls, in seconds */
  bool has_saved;                  /* some work of this run is on the disk */
  double last_seconds, last_bytes; /* of the latest file that was written */
} Schedule;

Verdict ScheduleDecide(const Schedule *schedule, const Outlook *outlook, Standing standing);

/* After saving for the time limit. The disk may have proved much faster than was assumed. */
Verdict ScheduleReconsider(const Schedule *schedule);

/* How long a checkpoint of this size should take. */
double ScheduleWriteSeconds(const Schedule *schedule, double bytes);

#endif
