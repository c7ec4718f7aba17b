/* From the recorded blocks to the thermodynamics and their errors.
 *
 * Holding a population at one size drops its growth from its weight, which biases every average by
 * about 1/walkers (the population control bias). Weighting each block by the growth over the last
 * few puts that back. An error combines the noise, from a jackknife over correlated blocks, with
 * allowances for the bias that remains and for the finite lag of the windows. */
#include "estimator.h"

#include "phason/analysis/series.h"

/* The blocks whose growth reweights a measurement: those that it covers, and two before. */
enum { REWEIGHTED_BLOCKS = WINDOWS + 2 };

/* Rounding in the weights and the sums leaves about this much, relative to 1 or to the value. */
static const double resolution = 1e-8;

/* A population this many errors below the other has settled in a poorer component. */
static const double disagreement = 5;

/* Which blocks to use, and how. A term is one block of one population. */
typedef struct {
  const BlockSeries *series;
  int first_population, populations;
  int64_t first, count;
  int lag; /* in blocks: the moments are those over 2 lag blocks less those over the last lag */
  bool reweight;
  double s, volume; /* s_0 and V: rough values of s and of a block's volume */
} Estimator;

/* Sums over terms, of which s is a ratio. */
typedef struct {
  double numerator, denominator, moments[MOMENTS];
} Sums;

/* The numbers in a Thermodynamics as one list: the state variables, and then the figures. Until
 * the end of an estimate, the stiffnesses' places hold the compliances 1/C. */
static int ValueCount(void) {
  int count = TILING_MAX_FIGURES;
  for (const StateVariable *variable = STATE_VARIABLES; variable->key; variable++)
    count += StateVariableCount(variable, NULL);
  return count;
}

static double *ValueAt(Thermodynamics *values, int index) {
  for (const StateVariable *variable = STATE_VARIABLES; variable->key; variable++) {
    const int count = StateVariableCount(variable, NULL);
    if (index < count) return StateVariableValues(variable, values) + index;
    index -= count;
  }
  return &values->figures[index].value;
}

/* Along a mirrored axis with no field <H> is 0 by symmetry, and what was measured is noise. */
static Thermodynamics ValuesOfMeans(const BlockSeries *series, double s, const double *measured) {
  const TilingShape *shape = &series->tiling->shape;
  const unsigned symmetric = shape->mirrors & ~FieldBrokenMirrors(shape, series->field);
  double means[OBSERVABLES];
  for (int k = 0; k < OBSERVABLES; k++)
    means[k] = ObservableSign(symmetric, k) < 0 ? 0 : measured[k];
  return ThermodynamicsOfMeans(series->tiling, series->field, s, means);
}

/* g_b = ln(growth) + (s_b - s_0) V, the logarithm of the growth that block b would have at s_0. */
static double LogGrowth(const Estimator *estimator, int population, int64_t b) {
  const Block *block = &estimator->series->blocks[b][population];
  return block->log_growth + (block->s - estimator->s) * estimator->volume;
}

/* With G_b = g_(b-5) + ... + g_(b-1), and m_b the moments of block b:
 *
 *     plain:       s = s_0 + <g_b> / V,                              m = <m_b>
 *     reweighted:  s = s_0 + ln(<exp(G_b + g_b)> / <exp G_b>) / V,   m = <exp(G_b + g_b) m_b>
 *
 * Only ratios of moments are used. A sign of -1 takes a term out of the sums. */
static void AddTerm(const Estimator *estimator, int64_t term, double sign, Sums *sums) {
  const int population = estimator->first_population + (int)(term / estimator->count);
  const int64_t b = estimator->first + term % estimator->count;
  const Block *block = &estimator->series->blocks[b][population];
  const double growth = LogGrowth(estimator, population, b);
  double earlier = 0;
  if (estimator->reweight)
    for (int64_t i = PetscMax(b - REWEIGHTED_BLOCKS + 1, estimator->first); i < b; i++)
      earlier += LogGrowth(estimator, population, i);
  const double weight = sign * (estimator->reweight ? exp(earlier + growth) : 1);
  sums->numerator += estimator->reweight ? weight : sign * growth;
  sums->denominator += sign * exp(earlier);
  for (int m = 0; m < MOMENTS; m++)
    sums->moments[m] +=
        weight * (block->mean[m][2 * estimator->lag - 1] - block->mean[m][estimator->lag - 1]);
}

static Sums SumAll(const Estimator *estimator) {
  Sums sums = {0};
  for (int64_t term = 0; term < estimator->populations * estimator->count; term++)
    AddTerm(estimator, term, 1, &sums);
  return sums;
}

static Thermodynamics ValuesOfSums(const Estimator *estimator, Sums sums) {
  const TilingShape *shape = &estimator->series->tiling->shape;
  const double *m = sums.moments, ratio = sums.numerator / sums.denominator;
  const double s = estimator->s + (estimator->reweight ? log(ratio) : ratio) / estimator->volume;
  Thermodynamics values = ValuesOfMeans(estimator->series, s, m + MOMENT_SUMS);
  for (int i = 0; i < shape->axes; i++) {
    /* <(H - A R)^2> = <H^2> - 2 A <H R> + A^2 <R^2> */
    const double strain = values.strain[i];
    const double variance = m[MOMENT_SHIFT_SQUARED + i] - 2 * strain * m[MOMENT_SHIFT_RISE + i] +
                            strain * strain * m[MOMENT_RISE_SQUARED];
    values.stiffness[i] = ComplianceOfVariance(shape, variance, m[MOMENT_RISE]);
  }
  return values;
}

static Thermodynamics Values(const Estimator *estimator) {
  return ValuesOfSums(estimator, SumAll(estimator));
}

/* With x_j the value without term j of n, the mean of the series n x_j has the error of x. If
 * `other` is not NULL, x is the difference between the two estimators. */
static PetscErrorCode Jackknife(const Estimator *estimator, const Estimator *other,
                                Thermodynamics *errors) {
  const int64_t n = estimator->populations * estimator->count;
  const int count = ValueCount();
  double *series;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(n * count, &series));
  for (int pass = 0; pass < (other ? 2 : 1); pass++) {
    const Estimator *part = pass ? other : estimator;
    const Sums all = SumAll(part);
    for (int64_t j = 0; j < n; j++) {
      Sums others = all;
      AddTerm(part, j, -1, &others);
      Thermodynamics values = ValuesOfSums(part, others);
      for (int v = 0; v < count; v++)
        series[v * n + j] += (double)(pass ? -n : n) * *ValueAt(&values, v);
    }
  }
  for (int v = 0; v < count; v++)
    *ValueAt(errors, v) =
        SeriesError(&series[v * n], estimator->populations, estimator->count, WINDOWS);
  PetscCall(PetscFree(series));
  PetscFunctionReturn(0);
}

/* Sets V = a <R> / lag, and s_0 to the plain estimate. */
static void Centre(Estimator *estimator) {
  const double area = estimator->series->tiling->shape.area;
  Estimator plain = *estimator;
  plain.reweight = false;
  const Sums sums = SumAll(&plain);
  plain.volume = area * sums.moments[MOMENT_RISE] / sums.denominator / estimator->lag;
  estimator->volume = plain.volume;
  estimator->s = -Values(&plain).free_energy_density;
}

static PetscErrorCode DropBurnIn(Estimator *estimator) {
  double *growth;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(estimator->count, &growth));
  for (int population = 0; population < SAMPLE_POPULATIONS; population++) {
    for (int64_t b = 0; b < estimator->count; b++) growth[b] = LogGrowth(estimator, population, b);
    estimator->first = PetscMax(estimator->first, SeriesBurnIn(growth, estimator->count));
  }
  PetscCall(PetscFree(growth));
  estimator->count -= estimator->first;
  Centre(estimator);
  PetscFunctionReturn(0);
}

/* If the populations' free energies disagree, narrows the estimator to the lowest. */
static PetscErrorCode ComparePopulations(Estimator *estimator, Estimate *estimate) {
  double *f = estimate->free_energy, *error = estimate->free_energy_error;
  Estimator alone[SAMPLE_POPULATIONS];
  Thermodynamics noise = {0};
  int best = 0;

  PetscFunctionBeginUser;
  for (int i = 0; i < SAMPLE_POPULATIONS; i++) {
    alone[i] = *estimator;
    alone[i].first_population = i;
    alone[i].populations = 1;
    Centre(&alone[i]);
    PetscCall(Jackknife(&alone[i], NULL, &noise));
    f[i] = Values(&alone[i]).free_energy_density;
    error[i] = noise.free_energy_density + resolution;
    if (f[i] < f[best]) best = i;
  }
  for (int i = 0; i < SAMPLE_POPULATIONS; i++)
    if (f[i] - f[best] > disagreement * hypot(error[i], error[best])) {
      estimate->doubts |= DOUBT_DISAGREEMENT;
      *estimator = alone[best];
    }
  PetscFunctionReturn(0);
}

/* error^2 = noise^2 + rounding^2 + bias^2 + lag^2. The bias is half of what reweighting changes,
 * and the lag's part is half of what halving the lag changes beyond that change's noise. */
static PetscErrorCode FindErrors(const Estimator *estimator, Estimate *estimate) {
  Estimator plain = *estimator, half_lag = *estimator;
  Thermodynamics noise = {0}, change_noise = {0};

  PetscFunctionBeginUser;
  plain.reweight = false;
  half_lag.lag /= 2;
  Thermodynamics unweighted = Values(&plain), early = Values(&half_lag), lags = {0};
  PetscCall(Jackknife(estimator, NULL, &noise));
  PetscCall(Jackknife(estimator, &half_lag, &change_noise));
  for (int v = 0; v < ValueCount(); v++) {
    const double *value = ValueAt(&estimate->value, v);
    const double bias = (*value - *ValueAt(&unweighted, v)) / 2;
    const double change = *value - *ValueAt(&early, v);
    const double lag = sqrt(fmax(pow(change, 2) - pow(*ValueAt(&change_noise, v), 2), 0)) / 2;
    const double rounding = *value != 0 ? resolution * fmax(fabs(*value), 0.01) : 0;
    const double random = hypot(*ValueAt(&noise, v), rounding), systematic = hypot(bias, lag);
    *ValueAt(&estimate->error, v) = hypot(random, systematic);
    *ValueAt(&lags, v) = lag;
    if (value == &estimate->value.entropy_per_volume && systematic > random) {
      estimate->entropy_floor = systematic;
      estimate->doubts |= fabs(bias) > lag ? DOUBT_FEW_WALKERS : DOUBT_SLOW_MIXING;
    }
  }
  for (int i = 0; i < TILING_MAX_AXES; i++)
    if (lags.stiffness[i] > 2 * noise.stiffness[i] &&
        lags.stiffness[i] > 0.02 * fabs(estimate->value.stiffness[i]) + resolution)
      estimate->doubts |= DOUBT_SLOW_MIXING;
  estimate->entropy_bias = estimate->value.entropy_per_volume - unweighted.entropy_per_volume;
  PetscFunctionReturn(0);
}

static void WithholdErrors(Estimate *estimate) {
  estimate->doubts = DOUBT_TOO_SHORT;
  for (int v = 0; v < ValueCount(); v++) *ValueAt(&estimate->error, v) = INFINITY;
  for (int population = 0; population < SAMPLE_POPULATIONS; population++) {
    estimate->free_energy[population] = estimate->value.free_energy_density;
    estimate->free_energy_error[population] = INFINITY;
  }
}

void EstimateFromMeans(const BlockSeries *series, double s, const double means[OBSERVABLES],
                       Estimate *estimate) {
  estimate->error = estimate->value = ValuesOfMeans(series, s, means);
  for (int i = 0; i < TILING_MAX_AXES; i++) estimate->value.stiffness[i] = INFINITY;
  WithholdErrors(estimate);
}

PetscErrorCode EstimateFromBlocks(const BlockSeries *series, Estimate *estimate,
                                  int64_t *left_out) {
  Estimator estimator = {series, .populations = SAMPLE_POPULATIONS, .count = series->count,
                         .lag = WINDOWS / 2, .s = series->blocks[0][0].s};

  PetscFunctionBeginUser;
  Centre(&estimator);
  if (estimator.count >= LEAST_BLOCKS) PetscCall(DropBurnIn(&estimator));
  *left_out = estimator.first;
  estimate->blocks = estimator.count;
  estimator.reweight = estimator.count >= LEAST_BLOCKS;
  if (estimator.reweight) PetscCall(ComparePopulations(&estimator, estimate));
  estimate->error = estimate->value = Values(&estimator);
  if (estimator.reweight)
    PetscCall(FindErrors(&estimator, estimate));
  else
    WithholdErrors(estimate);

  /* A compliance c +- e gives C = 1/c, with the error 1/(c - e) - 1/c. One within two errors of 0
   * sets no upper bound on C. */
  for (int i = 0; i < TILING_MAX_AXES; i++) {
    const double c = estimate->value.stiffness[i], e = estimate->error.stiffness[i];
    const bool bounded = c > 2 * e;
    estimate->value.stiffness[i] = bounded || (c > resolution && isinf(e)) ? 1 / c : INFINITY;
    estimate->error.stiffness[i] = bounded ? e / (c * (c - e)) : INFINITY;
  }
  PetscFunctionReturn(0);
}
