/* The units of the numbers in a results file. */
#ifndef PHASON_OUTPUT_UNITS_H
#define PHASON_OUTPUT_UNITS_H

#include <stdbool.h>

/* "1" for a pure number. */
const char *UnitsOf(const char *group, const char *key, bool plane);

#endif
