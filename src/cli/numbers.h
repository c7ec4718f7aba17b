/* Reads lists of numbers. The program never calls setlocale, so the decimal mark is a point. */
#ifndef PHASON_CLI_NUMBERS_H
#define PHASON_CLI_NUMBERS_H

#include "phason/base/deferred_error.h"

/* Reads exactly `count` finite decimal numbers with commas between, and gives no negative zero.
 * `option` and `each` go into the message. */
bool NumbersRead(const char *option, const char *text, int count, const char *each, double *numbers,
                 DeferredError *deferred);

#endif
