/* The Monte Carlo move, written plainly: no tables, vector kernels or grid, and a plain heat bath
 * with no energy. Of the program it uses only the links and the stars. Lengths are in b. */
#ifndef PHASON_TESTS_PLAIN_REFILL_H
#define PHASON_TESTS_PLAIN_REFILL_H

#include "phason/tiling/golden.h"

typedef struct PlainBox PlainBox;

/* The points are a tiling of a box with no side under 5 b. A failure ends the program. */
PlainBox *PlainBoxCreate(Point period, int count, const Point *points);
void PlainBoxDestroy(PlainBox *box);

/* Lists the fillings of the ball, takes the one that `key` chooses, and gives their number. */
int PlainBoxRefill(PlainBox *box, const double centre[3], double radius, uint64_t key);

/* Whether these nodes were among the fillings of the latest move, with all outside its ball. */
bool PlainBoxListed(const PlainBox *box, int count, const Point *points);

#endif
