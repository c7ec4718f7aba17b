#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "../../src/tiling/base.h"

static void SpellingsGiveOneName(void **state) {
  const char *const same[][2] = {{"8/5x5/3", "8/5x5/3"},
                                 {"8/5 x 5/3", "8/5x5/3"},
                                 {"8/5X5/3", "8/5x5/3"},
                                 {"8/5×5/3", "8/5x5/3"},
                                 {" 5 / 3\t", "5/3"},
                                 {"5/3x5/3", "5/3"},
                                 {"05/003", "5/3"},
                                 {"6/4", "6/4"},
                                 {"(8/5)*(5/3)", "8/5x5/3"},
                                 {"5.0/3", "5/3"},
                                 {"5\u20443", "5/3"},
                                 {"0/1x34/34", "0/1x34/34"},
                                 {"8/5\xc2\xa0x 5/3", "8/5x5/3"}};
  (void)state;
  for (size_t i = 0; i < sizeof same / sizeof *same; i++) {
    Base base;
    char message[TILING_MESSAGE_SIZE];
    assert_int_equal(BaseParse(same[i][0], &base, message), TILING_OK);
    assert_string_equal(base.name, same[i][1]);
  }
}

static void RefusalsNameTheCause(void **state) {
  const char *const bad[][2] = {
      {"", "not a base"},         {"8:5", "not a base"},         {"5/", "not a base"},
      {"-5/3", "not a base"},     {"5/3x", "not a base"},        {"5/3x5/3x5/3", "not a base"},
      {"5.5/3", "not a base"},    {"5 5/3", "not a base"},       {"0/0", "zero"},
      {"1,5/1", "decimal comma"}, {"(5/3", "not a base"},        {"5/3x0/0", "zero"},
      {"35/21", "at most 34"},    {"5/4294967299", "at most 34"}};
  (void)state;
  for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
    Base base;
    char message[TILING_MESSAGE_SIZE];
    assert_int_equal(BaseParse(bad[i][0], &base, message), TILING_BAD_INPUT);
    assert_non_null(strstr(message, bad[i][1]));
  }
}

static void ApproximantsStrainByPowersOfTau(void **state) {
  const char *const names[] = {"2/1", "3/2", "5/3", "8/5"};
  (void)state;
  for (int n = 1; n <= 4; n++) {
    Base base;
    char message[TILING_MESSAGE_SIZE];
    assert_int_equal(BaseParse(names[n - 1], &base, message), TILING_OK);
    assert_true(fabs(BaseStrain(&base, 1) + pow(-1, n) * pow(GOLDEN_TAU, -2 * n - 3)) < 1e-14);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(SpellingsGiveOneName),
                                     cmocka_unit_test(RefusalsNameTheCause),
                                     cmocka_unit_test(ApproximantsStrainByPowersOfTau)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
