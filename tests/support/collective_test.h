/* Runs cmocka tests on all ranks at once, and keeps the last PETSc error for them to look at. */
#ifndef PHASON_SUPPORT_COLLECTIVE_TEST_H
#define PHASON_SUPPORT_COLLECTIVE_TEST_H

#include <petscsys.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* For main to return. A failed assertion ends all ranks, as the others would wait for ever. */
int CollectiveTestsRun(int argc, char **argv, const struct CMUnitTest *tests, size_t count);

/* The message of the last error raised on this rank. */
const char *CollectiveTestError(void);

#define COLLECTIVE_TESTS_RUN(argc, argv, tests)                                                    \
  CollectiveTestsRun(argc, argv, tests, sizeof(tests) / sizeof((tests)[0]))

#define ASSERT_WORKS(call)                                                                         \
  do {                                                                                             \
    if (call) fail_msg("%s: %s", #call, CollectiveTestError());                                    \
  } while (0)

/* The call must raise this code, with these words in its message. */
#define ASSERT_RAISES(call, code, words)                                                           \
  do {                                                                                             \
    assert_int_equal(call, code);                                                                  \
    if (!strstr(CollectiveTestError(), words)) fail_msg("%s: %s", #call, CollectiveTestError());   \
  } while (0)

#endif
