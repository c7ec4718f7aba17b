/* Simulates runs against the schedule, with a clock and a disk of its own. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "../../src/base/schedule.h"

/* A day's run whose state grows evenly to 1 TB. Gives the share of the time spent writing. */
static double SimulateDay(double bytes_per_second) {
  Schedule schedule = {.limits.seconds = 86400};
  double now = 0, writing = 0;
  for (Verdict verdict = GO_ON; verdict != STOP_FOR_TIME;) {
    now++;
    const Outlook outlook = {.elapsed = now, .to_write = 1e12 * now / 86400};
    verdict = ScheduleDecide(&schedule, &outlook, HAS_NEW_WORK);
    if (verdict == GO_ON) continue;
    const double start = now;
    now += 2 + outlook.to_write / bytes_per_second;
    ScheduleNoteSave(&schedule, outlook.to_write, start, now);
    writing += schedule.last_seconds;
  }
  assert_true(now < 86400 && now > 86400 - schedule.last_seconds - 20);
  return (writing - schedule.last_seconds) / now;
}

static void CheckpointsAreCheapAndTheLastEndsInTime(void **state) {
  (void)state;
  for (int doubling = 0; doubling < 8; doubling++) {
    const double share = SimulateDay(2e8 * (1 << doubling));
    assert_true(share > 0 && share < 0.025);
  }
}

/* The disk takes a tenth of the time that made the bytes, so 50 saves' time is never reached. */
static void AnIncrementalSaveIsNotPutOffForEver(void **state) {
  Schedule schedule = {.is_incremental = true};
  (void)state;
  ScheduleNoteSave(&schedule, 1e10, -100, 0);
  Outlook outlook = {.elapsed = 7000, .to_write = 7e10};
  assert_int_equal(ScheduleDecide(&schedule, &outlook, HAS_NEW_WORK), GO_ON);
  outlook = (Outlook){.elapsed = 7200, .to_write = 7.2e10};
  assert_int_equal(ScheduleDecide(&schedule, &outlook, HAS_NEW_WORK), SAVE);
}

static void AFastDiskDoesNotEndTheRunEarly(void **state) {
  Schedule schedule = {.limits.seconds = 1200};
  const Outlook outlook = {.elapsed = 100, .to_write = 8e10};
  (void)state;
  assert_int_equal(ScheduleDecide(&schedule, &outlook, HAS_NEW_WORK), STOP_FOR_TIME);
  ScheduleNoteSave(&schedule, outlook.to_write, 100, 110);
  assert_int_equal(ScheduleReconsider(&schedule), GO_ON);
  schedule.stride = 1100;
  assert_int_equal(ScheduleReconsider(&schedule), STOP_FOR_TIME);
}

static void EveryRunGetsSomeWorkDone(void **state) {
  const Schedule schedule = {.limits.seconds = 0.001, .unsaved_since = 5};
  (void)state;
  assert_int_equal(ScheduleDecide(&schedule, &(Outlook){.elapsed = 9}, HAS_NOTHING_NEW), GO_ON);
  assert_int_equal(ScheduleDecide(&schedule, &(Outlook){.elapsed = 5.1}, HAS_NEW_WORK), GO_ON);
  assert_int_equal(ScheduleDecide(&schedule, &(Outlook){.elapsed = 6}, HAS_NEW_WORK),
                   STOP_FOR_TIME);
}

/* A search whose state grows evenly. */
typedef struct {
  double work, bytes, bytes_per_second;
  bool incremental; /* a save writes what is new, and a frontier of a twentieth of the state */
  double saved;     /* seconds of work */
} Search;

typedef struct {
  Verdict verdict; /* GO_ON if the search is finished */
  double seconds, needed;
} Ending;

/* Starts, reads, and takes half as long again to move the surfaces. */
static Ending Restore(const Search *search, Schedule *schedule) {
  const double bytes = search->bytes * search->saved / search->work;
  const double reading = bytes / search->bytes_per_second;
  Outlook outlook = {.elapsed = schedule->unsaved_since = 5 + reading};
  if (bytes > 0) ScheduleNoteRead(schedule, bytes, reading);
  while (outlook.elapsed < 5 + 1.5 * reading) {
    ScheduleNotePoll(schedule, ++outlook.elapsed, HAS_NOTHING_NEW);
    const Verdict verdict = ScheduleDecide(schedule, &outlook, HAS_NOTHING_NEW);
    if (verdict != GO_ON)
      return (Ending){verdict, outlook.elapsed, ScheduleSecondsNeeded(schedule, &outlook)};
  }
  return (Ending){GO_ON, outlook.elapsed, 0};
}

/* A save writes and reads back, on a disk that is a fifth slower than when it was read. */
static Ending RunOnce(Search *search, double limit) {
  Schedule schedule = {.limits.seconds = limit, .is_incremental = search->incremental};
  Ending end = Restore(search, &schedule);
  for (double done = search->saved; end.verdict == GO_ON && ++done < search->work;) {
    const double written = search->incremental ? done - search->saved + done / 20 : done;
    const Outlook outlook = {++end.seconds, .to_write = search->bytes * written / search->work};
    ScheduleNotePoll(&schedule, end.seconds, HAS_NEW_WORK);
    end.verdict = ScheduleDecide(&schedule, &outlook, HAS_NEW_WORK);
    if (end.verdict == SAVE || end.verdict == STOP_FOR_TIME) {
      end.seconds += 2 + 2.4 * outlook.to_write / search->bytes_per_second;
      ScheduleNoteSave(&schedule, outlook.to_write, outlook.elapsed, end.seconds);
      search->saved = done;
      end.verdict = ScheduleReconsider(&schedule);
    }
    end.needed = ScheduleSecondsNeeded(&schedule, &outlook);
  }
  return end;
}

/* Requeues, and takes the advice whenever there is some. Gives how often there was. */
static int RunToTheEnd(Search search, double limit) {
  double total = 0;
  int refusals = 0;
  for (bool is_advised = false;;) {
    const double before = search.saved;
    const Ending end = RunOnce(&search, limit);
    const double gain = search.saved - before;
    total += end.seconds;
    if (end.seconds > limit || total > 12 * search.work)
      fail_msg("%g of %g s, and %g s in all, for %g B at %g B/s", end.seconds, limit, total,
               search.bytes, search.bytes_per_second);
    if (end.verdict == GO_ON) return refusals;
    if (end.verdict == STOP_FOR_TIME) assert_true(gain > 0.05 * limit);
    if (is_advised) assert_true(end.verdict == STOP_FOR_TIME && gain > 0.15 * limit);
    is_advised = end.verdict == LIMIT_TOO_SHORT;
    if (!is_advised) continue;
    assert_true(gain < 0.15 * limit && end.needed > limit);
    limit = end.needed;
    refusals++;
  }
}

static void AJobEndsOrSaysWhatTimeItNeeds(void **state) {
  const double speeds[] = {3e8, 1e9, 2e9, 1e10, 1e11}, sizes[] = {1e6, 1e9, 1e11, 1.4e12};
  const double limits[] = {570, 1770, 3270, 14370, 86370}, works[] = {7200, 40000};
  int refusals = 0;
  (void)state;
  for (int i = 0; i < 5 * 4 * 5 * 2 * 2; i++) {
    const Search search = {works[i / 100 % 2], sizes[i / 5 % 4], speeds[i % 5], i / 200, 0};
    const int count = RunToTheEnd(search, limits[i / 20 % 5]);
    assert_in_range(count, 0, search.bytes <= 1e9 ? 0 : 4);
    refusals += count;
  }
  assert_true(refusals > 0);
}

static void SmallSavesAreNotReservedForLikeTheRead(void **state) {
  (void)state;
  assert_int_equal(RunToTheEnd((Search){7200, 1.4e12, 2e9, true, 0}, 3270), 0);
  assert_int_equal(RunToTheEnd((Search){7200, 1.4e12, 2e9, false, 0}, 3270), 1);
}

static void AShorterLimitThanBeforeIsRefusedInTime(void **state) {
  const double limits[] = {900, 1500}; /* too short to restore, and to save */
  (void)state;
  for (int i = 0; i < 2; i++) {
    Search search = {40000, 1.4e12, 2e9, false, 36000};
    const Ending end = RunOnce(&search, limits[i]);
    assert_true(end.verdict == LIMIT_TOO_SHORT && end.seconds < limits[i]);
    (void)RunToTheEnd(search, end.needed);
  }
}

static void ATinyLimitOnATinyProblemStillGains(void **state) {
  Search search = {100, 1e9, 1e8, false, 50};
  (void)state;
  assert_int_equal(RunOnce(&search, 0.001).verdict, STOP_FOR_TIME);
  assert_true(search.saved > 50);
}

static void WorkIsCountedFromTheEndOfTheRestore(void **state) {
  Schedule schedule = {.limits.seconds = 20, .unsaved_since = 5};
  (void)state;
  ScheduleNoteRead(&schedule, 1e9, 4);
  ScheduleNotePoll(&schedule, 19, HAS_NOTHING_NEW);
  for (int tenths = 191; tenths < 215; tenths += 2) {
    const Outlook outlook = {.elapsed = tenths / 10.0, .to_write = 1e9};
    ScheduleNotePoll(&schedule, outlook.elapsed, HAS_NEW_WORK);
    assert_int_equal(ScheduleDecide(&schedule, &outlook, HAS_NEW_WORK),
                     tenths < 210 ? GO_ON : STOP_FOR_TIME);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(CheckpointsAreCheapAndTheLastEndsInTime),
                                     cmocka_unit_test(AnIncrementalSaveIsNotPutOffForEver),
                                     cmocka_unit_test(AFastDiskDoesNotEndTheRunEarly),
                                     cmocka_unit_test(EveryRunGetsSomeWorkDone),
                                     cmocka_unit_test(AJobEndsOrSaysWhatTimeItNeeds),
                                     cmocka_unit_test(SmallSavesAreNotReservedForLikeTheRead),
                                     cmocka_unit_test(AShorterLimitThanBeforeIsRefusedInTime),
                                     cmocka_unit_test(ATinyLimitOnATinyProblemStillGains),
                                     cmocka_unit_test(WorkIsCountedFromTheEndOfTheRestore)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
