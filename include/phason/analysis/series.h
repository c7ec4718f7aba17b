/* The statistics of a series whose terms are correlated. */
#ifndef PHASON_ANALYSIS_SERIES_H
#define PHASON_ANALYSIS_SERIES_H

#include <stdint.h>

/* How many terms to drop from the start, at most half. It is 0 unless they lie significantly below
 * the rest, as they do while a population is still finding its way to the best component. */
int64_t SeriesBurnIn(const double *terms, int64_t count);

/* The standard error of the mean of `runs` independent runs of `count` terms, laid end to end.
 * Terms up to `least_reach` apart are taken to be correlated. It is widened for its own
 * uncertainty, so that twice it covers 95%. */
double SeriesError(const double *terms, int runs, int64_t count, int least_reach);

double SeriesVariance(const double *terms, int64_t count);

/* Gelman and Rubin's R-hat of such runs, each split in two: near 1 if all halves have one
 * distribution. It is 1 if the terms do not vary. */
double SeriesRHat(const double *terms, int runs, int64_t count);

/* The standard error of the mean from the scatter of those halves alone. */
double SeriesErrorBetween(const double *terms, int runs, int64_t count);

#endif
