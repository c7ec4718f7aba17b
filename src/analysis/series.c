/* Burn-in and standard errors for the output of a Markov chain. */
#include "phason/analysis/series.h"

#include <math.h>

static double Mean(const double *terms, int64_t count) {
  double sum = 0;
  for (int64_t i = 0; i < count; i++) sum += terms[i];
  return sum / (double)count;
}

static double Covariance(const double *terms, int runs, int64_t count, double mean, int64_t lag) {
  double sum = 0;
  for (const double *run = terms; run < terms + runs * count; run += count)
    for (int64_t i = lag; i < count; i++) sum += (run[i] - mean) * (run[i - lag] - mean);
  return sum / (double)(runs * count);
}

/* A change-point test: the i that maximises sum_(j<i) (mean - x_j) / sqrt(i (n - i) / n), if that
 * is significant against the later half's standard deviation. */
int64_t SeriesBurnIn(const double *terms, int64_t count) {
  const double significant = 4.5, *late = terms + count / 2;
  const int64_t late_count = count - count / 2;
  const double scatter = sqrt(Covariance(late, 1, late_count, Mean(late, late_count), 0));
  const double mean = Mean(terms, count);
  double shortfall = 0, greatest = significant * scatter;
  int64_t dropped = 0;
  for (int64_t i = 1; i <= count / 2; i++) {
    shortfall += mean - terms[i - 1];
    const double score = shortfall / sqrt((double)i * (double)(count - i) / (double)count);
    if (score <= greatest) continue;
    greatest = score;
    dropped = i;
  }
  /* The approach to the limit goes on for a while below the noise. */
  return dropped < count / 4 ? 2 * dropped : count / 2;
}

/* error^2 = (c_0 + 2 c_1 + ... + 2 c_M) / (n - 2 M - 1), with the autocovariances c summed for as
 * long as pairs of them stay positive (Geyer's rule). */
double SeriesError(const double *terms, int runs, int64_t count, int least_reach) {
  const double all = (double)(runs * count), mean = Mean(terms, runs * count);
  const double variance = Covariance(terms, runs, count, mean, 0);
  double sum = variance;
  int64_t reach = 0;
  while (reach + 2 <= count / 4) {
    const double pair = Covariance(terms, runs, count, mean, reach + 1) +
                        Covariance(terms, runs, count, mean, reach + 2);
    if (reach >= least_reach && pair <= 0) break;
    sum += 2 * pair;
    reach += 2;
  }
  const double width = (double)(2 * reach + 1), student = 1 + 1.3 * width / all;
  return student * sqrt(fmax(sum, variance / 2) / (all - width));
}

double SeriesVariance(const double *terms, int64_t count) {
  return Covariance(terms, 1, count, Mean(terms, count), 0);
}

/* The variance of the halves' means. *within gets the mean of their own variances. */
static double CompareHalves(const double *terms, int runs, int64_t count, double *within) {
  const double mean = Mean(terms, runs * count);
  const int64_t length = count / 2;
  double between = 0;
  *within = 0;
  for (int half = 0; half < 2 * runs; half++) {
    const double *first = terms + half / 2 * count + half % 2 * (count - length);
    between += pow(Mean(first, length) - mean, 2) / (2 * runs - 1);
    *within += SeriesVariance(first, length) / (2 * runs);
  }
  return between;
}

double SeriesRHat(const double *terms, int runs, int64_t count) {
  double within;
  const double between = CompareHalves(terms, runs, count, &within);
  return between > 0 ? sqrt(1 + between / within) : 1;
}

double SeriesErrorBetween(const double *terms, int runs, int64_t count) {
  double within;
  return sqrt(CompareHalves(terms, runs, count, &within) / (2 * runs - 1));
}
