/* Reads numbers, times and sizes. The program never calls setlocale, so the decimal mark is a
 * point. */
#ifndef PHASON_CLI_OPTIONS_VALUES_H
#define PHASON_CLI_OPTIONS_VALUES_H

#include "phason/base/deferred_error.h"

/* Reads exactly `count` finite decimal numbers with commas between, and gives no negative zero.
 * `option` and `each` go into the message. */
bool NumbersRead(const char *option, const char *text, int count, const char *each, double *numbers,
                 DeferredError *deferred);

/* Above zero: 90, 90s, 30m, 1.5h or 2d; or SLURM's M:S, H:M:S, D-H, D-H:M or D-H:M:S. */
bool QuantityReadSeconds(const char *text, double *seconds);

/* Above zero: 200G, 1.5GB or 512MiB, in powers of 1024 as in SLURM. The unit is required. */
bool QuantityReadBytes(const char *text, double *bytes);

#endif
