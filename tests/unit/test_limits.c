#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "../../src/cli/options/values.h"

static void TimesReadAsSlurmWritesThem(void **state) {
  const struct {
    const char *text;
    double seconds;
  } good[] = {{"90", 90},         {"90s", 90},           {".5", 0.5},
              {"30m", 1800},      {"1.5H", 5400},        {"2d", 172800},
              {"5:30", 330},      {"36:00:00", 129600},  {"1-12", 129600},
              {"1-00:30", 88200}, {"1-00:00:01", 86401}, {"1e-3", 1e-3},
              {"1h30m", 5400},    {"1d12h", 129600},     {"1d3h 5s", 97205},
              {"2 days", 172800}, {"90mins", 5400},      {"0-48:00:00", 172800},
              {"0-48", 172800},   {"0-0:90", 5400},      {"00:90:00", 5400},
              {"90:00", 5400},    {"1:60", 120},         {"1-24", 172800}};
  const char *const bad[] = {"",     "0",  "-5",   "5x",         "nan",    "inf",  "1e999",
                             "0x10", "1:", "1h30", "30m1h",      "1h1h",   "5ms",  "1,5h",
                             "1d-3", "1-", "0:00", "1:00:00:00", "1.5:00", "1-1-1"};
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

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(TimesReadAsSlurmWritesThem),
                                     cmocka_unit_test(SizesNeedAUnit)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
