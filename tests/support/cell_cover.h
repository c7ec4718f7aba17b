/* Finds the canonical cells among bare node positions, and counts how often they cover each point
 * of a fine grid. It works in floating point from distances alone, and uses none of the program. */
#ifndef PHASON_TESTS_CELL_COVER_H
#define PHASON_TESTS_CELL_COVER_H

/* In units of the b link. */
typedef struct {
  double at[3];
} Spot;

typedef struct {
  long points, in_gaps, in_overlaps;
} Cover;

/* The nodes repeat with the two sides. Only points between the two heights are looked at. */
Cover CellCoverMeasure(const Spot *nodes, int count, const double side[2], double low, double high);

#endif
