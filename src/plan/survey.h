/* Explores part of a stacking graph with one walker from each first surface. The walkers go depth
 * first, in turns, and no surface is expanded twice, so given time they visit what a search does.
 */
#ifndef PHASON_PLAN_SURVEY_H
#define PHASON_PLAN_SURVEY_H

#include "sightings.h"
#include "stack.h"

/* Edges followed since the last SurveyClearTallies, and those of them that recaptured a surface. */
typedef struct {
  int64_t edges, of_others, of_own;
} Tally;

typedef struct {
  Stack waiting;
  int64_t expanded;
  Tally tally;
} Walker;

/* Starts as {.tiling = tiling}. */
typedef struct {
  Tiling *tiling;
  Sightings sightings;
  Walker *walkers;
  int walker_count, turn;
  uint32_t round;
  uint64_t draws;
  int64_t expanded, edges, surface_bytes; /* the bytes are those of all the surfaces found */
} Survey;

/* Makes a walker for each distinct first surface. There may be none. */
PetscErrorCode SurveyStart(Survey *survey);

/* Goes on until `expansions` have been made in all, or no surface waits. */
PetscErrorCode SurveyAdvance(Survey *survey, int64_t expansions);

void SurveyClearTallies(Survey *survey);
void SurveyFree(Survey *survey);

#endif
