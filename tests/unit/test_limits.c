#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "../../src/base/schedule.h"
#include "../../src/cli/options/values.h"

static void TimesReadAsSlurmWritesThem(void **state) {
  const struct {
    const char *text;
    double seconds;
  } good[] = {{"90", 90},       {"90s", 90},        {".5", 0.5},           {"30m", 1800},
              {"1.5H", 5400},   {"2d", 172800},     {"5:30", 330},         {"36:00:00", 129600},
              {"1-12", 129600}, {"1-00:30", 88200}, {"1-00:00:01", 86401}, {"1e-3", 1e-3}};
  const char *const bad[] = {"",   "0",    "-5",   "5x", "nan",  "inf",        "1e999",  "0x10",
                             "1:", "1:60", "1-24", "1-", "0:00", "1:00:00:00", "1.5:00", "1-1-1"};
  double seconds = 0;
  (void)state;
  for (size_t i = 0; i < sizeof good / sizeof *good; i++)
    if (!QuantityReadSeconds(good[i].text, &seconds) || seconds != good[i].seconds)
      fail_msg("%s gave %g", good[i].text, seconds);
  for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
    if (QuantityReadSeconds(bad[i], &seconds)) fail_msg("took %s", bad[i]);
}

static void SizesNeedAUnit(void **state) {
  const char *const same[] = {"1.5G", "1536m", "1.5 GB", "1.5GiB", "1572864K"};
  const char *const bad[] = {"", "200", "0G", "-1G", "G", "5X", "5Gb/s", "infG"};
  double bytes = 0;
  (void)state;
  for (size_t i = 0; i < sizeof same / sizeof *same; i++)
    assert_true(QuantityReadBytes(same[i], &bytes) && bytes == 1.5 * (1 << 30));
  for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
    assert_false(QuantityReadBytes(bad[i], &bytes));
}

/* A day's run whose state grows evenly to 1 TB. Gives the share of the time spent writing. */
static double SimulateDay(double bytes_per_second) {
  Schedule schedule = {.limits.seconds = 86400};
  double now = 0, writing = 0;
  for (Verdict verdict = GO_ON; verdict != STOP_FOR_TIME;) {
    now++;
    const Outlook outlook = {.elapsed = now, .to_write = 1e12 * now / 86400};
    verdict = ScheduleDecide(&schedule, &outlook, HAS_NEW_WORK);
    if (verdict == GO_ON) continue;
    schedule.last_bytes = outlook.to_write;
    schedule.last_seconds = 2 + outlook.to_write / bytes_per_second;
    schedule.unsaved_since = now += schedule.last_seconds;
    schedule.has_saved = true;
    writing += schedule.last_seconds;
  }
  assert_true(now < 86400 && now > 86400 - 3 * schedule.last_seconds - 20);
  return (writing - schedule.last_seconds) / now;
}

static void CheckpointsAreCheapAndTheLastEndsInTime(void **state) {
  (void)state;
  for (int doubling = 0; doubling < 8; doubling++) {
    const double share = SimulateDay(2e8 * (1 << doubling));
    assert_true(share > 0 && share < 0.025);
  }
}

static void AFastDiskDoesNotEndTheRunEarly(void **state) {
  Schedule schedule = {.limits.seconds = 1200};
  const Outlook outlook = {.elapsed = 100, .to_write = 4e10};
  (void)state;
  assert_int_equal(ScheduleDecide(&schedule, &outlook, HAS_NEW_WORK), STOP_FOR_TIME);
  schedule = (Schedule){schedule.limits, .unsaved_since = 110, .has_saved = true,
                        .last_seconds = 10, .last_bytes = outlook.to_write};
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

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(TimesReadAsSlurmWritesThem), cmocka_unit_test(SizesNeedAUnit),
      cmocka_unit_test(CheckpointsAreCheapAndTheLastEndsInTime),
      cmocka_unit_test(AFastDiskDoesNotEndTheRunEarly), cmocka_unit_test(EveryRunGetsSomeWorkDone)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
