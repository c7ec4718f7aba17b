/* Turns the recaptures of an unfinished survey into a range for the whole graph. */
#ifndef PHASON_PLAN_EXTRAPOLATE_H
#define PHASON_PLAN_EXTRAPOLATE_H

#include "phason/plan/plan.h"
#include "survey.h"

/* The tallies must cover the second half of the survey's expansions, and `past_peak` says that
 * fewer surfaces wait than at its middle. Sets the census's range and recaptures. */
void Extrapolate(const Survey *survey, bool past_peak, Census *census);

#endif
