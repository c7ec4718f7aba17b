/* Reads lists of numbers. The program never calls setlocale, so the decimal mark is a point. */
#ifndef PHASON_NUMBERS_H
#define PHASON_NUMBERS_H

#include "phason/setback.h"

/* Reads exactly `count` finite decimal numbers with commas between, and gives no negative zero.
 * `option` and `each` go into the message. */
bool NumbersRead(const char *option, const char *text, int count, const char *each, double *numbers,
                 Setback *setback);

#endif
