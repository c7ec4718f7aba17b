#include "schedule.h"

/* Until a file large enough to time has been written. */
static const double assumed_bytes_per_second = 1e8, seconds_worth_timing = 0.5;

/* The most that a save is taken to cost, apart from its bytes. */
static const double seconds_per_save = 5;

/* Slow checkpoints stretch the default interval, to take no more than 2% of the time. That has a
 * bound for an incremental save, which grows with the interval. */
static const double default_interval = 30 * 60, least_work_per_write = 50,
                    longest_interval = 2 * 3600;

/* A shared disk's speed varies. */
static const double writes_in_reserve = 1.5;

/* A time limit is too short if it leaves less than this share for new work. A run that restores
 * and saves within `cheap_seconds` overruns its limit instead, and so always gains. */
static const double least_work_share = 0.1, cheap_seconds = 60;

/* In seconds. It lets a small problem finish whatever the limit. */
static const double unsavable_overrun = 2;

/* The advice leaves room for the checkpoint to grow, and for a batch system's early warning. */
static const double limit_per_overhead = 3, warning_seconds = 240;

/* A save includes reading back, so it takes about twice as long as a read. */
void ScheduleNoteRead(Schedule *schedule, double bytes, double seconds) {
  schedule->timed_bytes = bytes;
  schedule->timed_seconds = 2 * seconds;
  schedule->is_restoring = true;
}

void ScheduleNoteSave(Schedule *schedule, double bytes, double start, double end) {
  if (!schedule->has_begun) schedule->began_at = schedule->unsaved_since;
  schedule->last_seconds = end - start;
  schedule->unsaved_since = end;
  schedule->has_begun = schedule->has_saved = true;
  schedule->is_restoring = false;
  /* A short save after a much larger one times the disk's latency, and not its speed. */
  if (bytes < schedule->timed_bytes / 8 && end - start < 4 * seconds_per_save) return;
  schedule->timed_bytes = bytes;
  schedule->timed_seconds = end - start;
}

/* A restore lasts until the last poll that has nothing new, so it includes moving what was read to
 * its ranks. */
void ScheduleNotePoll(Schedule *schedule, double elapsed, Standing standing) {
  schedule->stride = elapsed - fmax(schedule->last_poll, schedule->unsaved_since);
  schedule->last_poll = elapsed;
  if (standing != HAS_NOTHING_NEW) schedule->is_restoring = false;
  if (schedule->is_restoring) schedule->unsaved_since = elapsed;
  if (!schedule->has_begun) schedule->began_at = schedule->unsaved_since;
  schedule->has_begun |= standing != HAS_NOTHING_NEW;
}

double ScheduleWriteSeconds(const Schedule *schedule, double bytes) {
  const double timed = schedule->timed_seconds, assumed = timed + bytes / assumed_bytes_per_second;
  if (schedule->timed_bytes == 0) return assumed;
  const double scaled = timed * bytes / schedule->timed_bytes;
  if (bytes <= schedule->timed_bytes) return fmin(timed, scaled + seconds_per_save);
  return timed >= seconds_worth_timing ? scaled : fmin(scaled, assumed);
}

/* The time to keep for one more save and the exit. */
static double Reserve(const Schedule *schedule, double writing) {
  return writes_in_reserve * writing + fmin(0.05 * schedule->limits.seconds, 10);
}

/* However short the limit, each run gets some work done, so repeating it comes to an end. */
static bool TimeIsUp(const Schedule *schedule, double elapsed, double writing, Standing standing) {
  const double limit = schedule->limits.seconds, least_work = PetscClipInterval(limit / 10, 0.2, 2);
  const bool may_stop =
      schedule->has_saved || schedule->keeps_deadline ||
      (standing != HAS_NOTHING_NEW && elapsed - schedule->unsaved_since >= least_work);
  return limit > 0 && may_stop && elapsed + schedule->stride + Reserve(schedule, writing) >= limit;
}

/* Whether the run has spent its time on getting to the work, or could not save even the first of
 * it. An estimate from a much smaller file is too rough to refuse on. */
static bool CannotGain(const Schedule *schedule, const Outlook *outlook, Standing standing) {
  const double limit = schedule->limits.seconds, elapsed = outlook->elapsed;
  if (limit == 0 || schedule->has_saved) return false;
  if (schedule->unsavable) return elapsed > limit + unsavable_overrun;
  if (standing == HAS_NOTHING_NEW)
    return !schedule->has_begun && elapsed > fmax((1 - least_work_share) * limit, cheap_seconds);
  return outlook->to_write <= 2 * schedule->timed_bytes &&
         elapsed - schedule->began_at < least_work_share * limit &&
         schedule->began_at + ScheduleWriteSeconds(schedule, outlook->to_write) >
             fmax(limit, cheap_seconds);
}

static double Interval(const Schedule *schedule, double writing) {
  if (schedule->limits.checkpoint_every > 0) return schedule->limits.checkpoint_every;
  /* The first checkpoint is not put off on a mere assumption. */
  if (schedule->timed_bytes == 0) return default_interval;
  const double stretched = fmax(default_interval, least_work_per_write * writing);
  return schedule->is_incremental ? fmin(stretched, longest_interval) : stretched;
}

Verdict ScheduleDecide(const Schedule *schedule, const Outlook *outlook, Standing standing) {
  const double writing = ScheduleWriteSeconds(schedule, outlook->to_write);
  const double unsaved = outlook->elapsed - schedule->unsaved_since;
  if (outlook->memory_load > 1) return STOP_FOR_MEMORY;
  if (outlook->signal > 0) return STOP_FOR_SIGNAL;
  if (CannotGain(schedule, outlook, standing)) return LIMIT_TOO_SHORT;
  if (TimeIsUp(schedule, outlook->elapsed, writing, standing)) return STOP_FOR_TIME;
  if (standing == HAS_NOTHING_NEW) return GO_ON;
  /* A run with a time limit expects to be resumed, perhaps many times. */
  const bool costly_to_redo = schedule->limits.seconds > 0 || unsaved > fmax(1, 2 * writing);
  if (standing == HAS_FINISHED && costly_to_redo) return SAVE;
  return unsaved >= Interval(schedule, writing) ? SAVE : GO_ON;
}

/* Going on must leave time for as much work as the next save costs. */
Verdict ScheduleReconsider(const Schedule *schedule) {
  const double writing = schedule->last_seconds, start = schedule->began_at;
  if (!TimeIsUp(schedule, schedule->unsaved_since + writing, writing, HAS_NEW_WORK)) return GO_ON;
  if (schedule->has_saved_graph) return STOP_FOR_TIME;
  const double limit = schedule->limits.seconds, work = schedule->unsaved_since - writing - start;
  return start + writing > cheap_seconds && work < least_work_share * limit ? LIMIT_TOO_SHORT
                                                                            : STOP_FOR_TIME;
}

double ScheduleSecondsNeeded(const Schedule *schedule, const Outlook *outlook) {
  const double start = schedule->has_begun ? schedule->began_at : outlook->elapsed;
  const double overhead =
      start + Reserve(schedule, ScheduleWriteSeconds(schedule, outlook->to_write));
  return limit_per_overhead * overhead + warning_seconds;
}
