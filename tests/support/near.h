#ifndef PHASON_SUPPORT_NEAR_H
#define PHASON_SUPPORT_NEAR_H

#include "support/collective_test.h"

/* The tolerance is relative, but for values near 0. A NaN fails. */
#define ASSERT_NEAR(value, expected, tolerance)                                                    \
  AssertNear(#value, __LINE__, value, expected, tolerance)

static inline void AssertNear(const char *name, int line, double value, double expected,
                              double tolerance) {
  if (value == expected || fabs(value / expected - 1) <= tolerance) return;
  if (fabs(value - expected) <= 1e-2 * tolerance) return;
  fail_msg("line %d: %s is %.15g, not %.15g", line, name, value, expected);
}

#endif
