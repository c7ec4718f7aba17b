/* Reads numbers, times and sizes. The program never calls setlocale, so the decimal mark is a
 * point. */
#ifndef PHASON_CLI_OPTIONS_VALUES_H
#define PHASON_CLI_OPTIONS_VALUES_H

#include "phason/base/deferred_error.h"

/* Reads a finite decimal number, which may have a typeset minus or Fortran's d for e. A long double
 * holds every whole number of 64 bits. */
bool NumberReadWide(const char *text, long double *number);

/* Rewrites such a number as C would, in place. Leaves other text alone. */
void NumberSpellPlainly(char *text);

/* For a value that is one number, time or size: refuses a comma after a digit. */
bool NumberCheckComma(const char *option, const char *text, DeferredError *deferred);

/* Reads exactly `count` finite decimal numbers with commas between, and gives no negative zero.
 * Refuses what can only be a decimal comma, as in 0,01,0.
 * `option` and `each` go into the message. */
bool NumbersRead(const char *option, const char *text, int count, const char *each, double *numbers,
                 DeferredError *deferred);

/* Above zero: 90, 90s, 1.5h, 2 days or 1h30m; or SLURM's M:S, H:M:S, D-H, D-H:M or D-H:M:S. */
bool QuantityReadSeconds(const char *text, double *seconds);

/* Above zero: 200G, 1.5GB or 512MiB, in powers of 1024 as in SLURM. The unit is required. */
bool QuantityReadBytes(const char *text, double *bytes);

/* Whether a word goes on with a time or size that the shell has split, as in 200 GB or 1h 30m. */
bool QuantityGoesOn(const char *text, const char *word);

#endif
