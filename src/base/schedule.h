/* Decides when to save and when to stop. It sees only figures that all ranks share, so all decide
 * alike. */
#ifndef PHASON_BASE_SCHEDULE_H
#define PHASON_BASE_SCHEDULE_H

#include "phason/base/limits.h"

/* The greatest of each over the ranks. */
typedef struct {
  double elapsed, signal;
  double to_write;    /* bytes in the next save, if every rank had as many */
  double memory_load; /* bytes that a node is about to hold, over its limit */
  double node_bytes;
} Outlook;

typedef enum { HAS_NOTHING_NEW, HAS_NEW_WORK, HAS_FINISHED } Standing;

typedef enum {
  GO_ON,
  SAVE,
  STOP_FOR_SIGNAL,
  STOP_FOR_TIME,
  STOP_FOR_MEMORY,
  LIMIT_TOO_SHORT /* further runs with this time limit would gain next to nothing; saves nothing */
} Verdict;

/* Starts with the limits, and otherwise 0. Times are in seconds. */
typedef struct {
  Limits limits;
  double unsaved_since, last_poll;
  double stride;                     /* the work between the last two polls */
  bool is_restoring;                 /* a checkpoint has been read, and nothing added to it yet */
  bool has_begun;                    /* this run has had something new to save */
  double began_at;                   /* the time that it took to get there */
  bool has_saved;                    /* some work of this run is on the disk */
  bool has_saved_graph;              /* so the next run starts far sooner than this one did */
  bool keeps_deadline;               /* stops for the time limit even if not */
  bool is_incremental;               /* the next save writes only what is new */
  const char *unsavable;             /* the work from now on, if it cannot be saved */
  double last_seconds;               /* of the latest save */
  double timed_seconds, timed_bytes; /* of the save that gives the disk's speed */
} Schedule;

/* `bytes` is all that was read or written, in however many files. */
void ScheduleNoteRead(Schedule *schedule, double bytes, double seconds);
void ScheduleNoteSave(Schedule *schedule, double bytes, double start, double end);

/* Comes before ScheduleDecide in each poll. */
void ScheduleNotePoll(Schedule *schedule, double elapsed, Standing standing);

Verdict ScheduleDecide(const Schedule *schedule, const Outlook *outlook, Standing standing);

/* After a save that ScheduleDecide called for with SAVE or STOP_FOR_TIME: whether to go on, now
 * that the disk has been timed. */
Verdict ScheduleReconsider(const Schedule *schedule);

/* How long a save of this size should take. */
double ScheduleWriteSeconds(const Schedule *schedule, double bytes);

/* After LIMIT_TOO_SHORT: a time limit of which the next run spends most on new work. */
double ScheduleSecondsNeeded(const Schedule *schedule, const Outlook *outlook);

#endif
