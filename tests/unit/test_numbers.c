#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "../../src/cli/options/values.h"
#include "phason/output/values.h"

static void ExpectRefused(const char *text, const char *cause) {
  double numbers[3];
  DeferredError deferred = {0};
  if (NumbersRead("-mu", text, 3, "one for each axis", numbers, &deferred))
    fail_msg("took %s", text);
  assert_int_equal(deferred.code, PETSC_ERR_USER_INPUT);
  assert_non_null(strstr(deferred.message, cause));
}

static void ReadsEverySpelling(void **state) {
  const char *const texts[] = {"-0.01,0,2",
                               " -1e-2 , -0 ,\t+2. ",
                               "\xE2\x88\x92.01,0e5,0.2E1",
                               "-1d-2,0,2D0",
                               "-1e\xE2\x88\x92"
                               "2,0,2",
                               "\xE2\x80\x93"
                               "0.01,0,2"};
  const double expected[] = {-0.01, 0, 2};
  (void)state;
  for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
    double numbers[3] = {9, 9, 9};
    assert_true(NumbersRead("-mu", texts[i], 3, "", numbers, &(DeferredError){0}));
    assert_memory_equal(numbers, expected, sizeof expected);
  }
}

static void RefusesWhatIsNotFinite(void **state) {
  const char *const texts[] = {"nan,0,0", "0,inf,0", "0,0,-inf", "1e999,0,0", "0x10,0,0",
                               "1,,2",    "1,2,",    "1 2,0,0",  "1e,0,0",    "1.2.3,0,0",
                               "1d,0,0",  "--1,0,0", ",,",       "0,0,1/2"};
  (void)state;
  for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
    ExpectRefused(texts[i], "not a finite number");
}

static void RefusesTheWrongLength(void **state) {
  (void)state;
  ExpectRefused("1", "has 1 entry, but needs 3");
  ExpectRefused("0,1,0,0", "has 4 entries");
  ExpectRefused("1;2;3", "has 1 entry");
}

static void TellsADecimalCommaFromAList(void **state) {
  const char *const commas[] = {"0,01,0", "0,0,0,01", "0,01,0.5", "1,05e-2,0", "-0,5,0",
                                "0,5, 0", "0, 0,5",   "0;0;0,01", "0,5;0,5;0", "0,0,0,5"};
  const char *const lists[] = {"0,1,0",    "0, 1, 0",     "0,0, 1",  "1,5,0",    "0,10,0",
                               "-1,1,5",   "0,00,1",      "-0,0,0",  "01,02,03", "0,0.01,0",
                               "0,1, 0.5", "-0.1,0.1,05", "0,0e0,1", "0,5e-2,0"};
  double numbers[3];
  (void)state;
  for (size_t i = 0; i < sizeof commas / sizeof *commas; i++)
    ExpectRefused(commas[i], "decimal comma");
  for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
    if (!NumbersRead("-mu", lists[i], 3, "", numbers, &(DeferredError){0}))
      fail_msg("refused %s", lists[i]);
}

/* Folder names rely on this to keep different fields apart. */
static void SpelledNumbersReadBackExactly(void **state) {
  unsigned short seed[3] = {1, 2, 3};
  char text[VALUE_TEXT_SIZE];
  (void)state;
  ValueSpellNumbers((double[]){0.01, -100, 0}, 3, text);
  assert_string_equal(text, "0.01,-100,0");
  for (int trial = 0; trial < 1000; trial++) {
    double numbers[3], back[3];
    for (int i = 0; i < 3; i++)
      numbers[i] = ldexp(erand48(seed) - 0.5, (int)(jrand48(seed) % 1000)) / 3;
    ValueSpellNumbers(numbers, 3, text);
    assert_true(NumbersRead("-mu", text, 3, "", back, &(DeferredError){0}));
    assert_memory_equal(numbers, back, sizeof back);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(ReadsEverySpelling), cmocka_unit_test(RefusesWhatIsNotFinite),
      cmocka_unit_test(RefusesTheWrongLength), cmocka_unit_test(TellsADecimalCommaFromAList),
      cmocka_unit_test(SpelledNumbersReadBackExactly)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
