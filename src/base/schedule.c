#include "schedule.h"

/* Until a file large enough to time has been written. */
static const double assumed_bytes_per_second = 1e8, seconds_worth_timing = 0.5;

/* Slow checkpoints stretch the default interval, so that they never take over 2% of the time. */
static const double default_interval = 30 * 60, least_work_per_write = 50;

/* A shared disk's speed varies, and a search that ends just then must also number its graph. */
static const double writes_in_reserve = 3;

double ScheduleWriteSeconds(const Schedule *schedule, double bytes) {
  const double assumed = schedule->last_seconds + bytes / assumed_bytes_per_second;
  if (schedule->last_bytes == 0) return assumed;
  const double scaled = schedule->last_seconds * fmax(bytes / schedule->last_bytes, 1);
  return schedule->last_seconds >= seconds_worth_timing ? scaled : fmin(scaled, assumed);
}

/* However short the limit, each run gets some work done, so repeating it comes to an end. */
static bool TimeIsUp(const Schedule *schedule, double elapsed, double writing, Standing standing) {
  const double limit = schedule->limits.seconds;
  const double to_exit = fmin(0.05 * limit, 10), least_work = PetscClipInterval(limit / 10, 0.2, 2);
  const bool has_worked = schedule->has_saved || (standing != HAS_NOTHING_NEW &&
                                                  elapsed - schedule->unsaved_since >= least_work);
  const double reserve = schedule->stride + writes_in_reserve * writing + to_exit;
  return limit > 0 && has_worked && elapsed + reserve >= limit;
}

Verdict ScheduleDecide(const Schedule *schedule, const Outlook *outlook, Standing standing) {
  const double writing = ScheduleWriteSeconds(schedule, outlook->to_write);
  const double unsaved = outlook->elapsed - schedule->unsaved_since;
  const double chosen = schedule->limits.checkpoint_every;
  if (outlook->memory_load > 1) return STOP_FOR_MEMORY;
  if (outlook->signal > 0) return STOP_FOR_SIGNAL;
  if (TimeIsUp(schedule, outlook->elapsed, writing, standing)) return STOP_FOR_TIME;
  if (standing == HAS_NOTHING_NEW) return GO_ON;
  /* A run with a time limit expects to be resumed, perhaps many times. */
  const bool costly_to_redo = schedule->limits.seconds > 0 || unsaved > fmax(1, 2 * writing);
  if (standing == HAS_FINISHED && costly_to_redo) return SAVE;
  /* The first checkpoint is not put off on a mere assumption. */
  const double stretched = schedule->last_bytes > 0 ? least_work_per_write * writing : 0;
  return unsaved >= (chosen > 0 ? chosen : fmax(default_interval, stretched)) ? SAVE : GO_ON;
}

/* Going on must leave time for more work than the next checkpoint costs. */
Verdict ScheduleReconsider(const Schedule *schedule) {
  return TimeIsUp(schedule, schedule->unsaved_since, 2 * schedule->last_seconds, HAS_NEW_WORK)
             ? STOP_FOR_TIME
             : GO_ON;
}
