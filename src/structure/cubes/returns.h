/* Counts the walks that return to one surface after a given height. Surfaces take their turns as
 * the start, and no walk rises into one that has had its turn, so few walks are found twice. */
#ifndef PHASON_STRUCTURE_CUBES_RETURNS_H
#define PHASON_STRUCTURE_CUBES_RETURNS_H

#include "walks.h"

/* A surface, and the height that a walk there has still to gain. */
typedef struct {
  int32_t surface, left;
} Stop;

typedef struct {
  int32_t source, rise;
} Arrival;

typedef struct {
  const WalkSearch *search;
  int32_t height, start;
  int32_t start_count, *starts; /* the busiest first, since that soon breaks the graph up */
  int32_t *turn;                /* of each surface, as a place in starts */
  int32_t *arrival_start;       /* offsets into arrivals, by target */
  Arrival *arrivals;
  KeyTable near;    /* the stops within half the height from which the start can be reached */
  KeyTable counted; /* stops, each with a number in `ways` */
  MappedBuffer ways;
} Returns;

/* The caller frees *returns, also after a failure. */
PetscErrorCode ReturnsCreate(const WalkSearch *search, Returns *returns);

/* Takes the surface with this turn as the start, and counts its walks. */
PetscErrorCode ReturnsCount(Returns *returns, int32_t turn, double *walks);

/* After that: in how many ways a walk that takes this edge from a stop can end. */
double ReturnsWays(const Returns *returns, Stop from, int32_t edge, Stop *to);

void ReturnsFree(Returns *returns);

#endif
