/* Constants and errors from the blocks of all chains.
 *
 * Every estimate is a smooth function of the mean of some columns. To first order it is the mean of
 * one series, the columns times its derivatives by them, so that series gives its error. */
#include <float.h>

#include "chains.h"
#include "phason/analysis/series.h"

/* In autocorrelation times. A shell is settled if each chain keeps the second after its burn-in,
 * and all together the third. */
static const double burn_in_times = 6, least_chain_times = 12, least_total_times = 60;
enum { LEAST_BLOCKS = 32 };

/* A longer wave is at least this many times as slow as diffusion from the next shell makes it. */
static const double least_of_diffusion = 0.8;

/* In 1/b: the constants get an error only if the shells are settled down to here, or all are. */
static const double longest_needed = 0.75;

static const double most_r_hat = 1.1;

/* R-hat compares the chains' scatter with that of single blocks, so it misses a difference of many
 * errors between long chains. This limits the scatter relative to the error. */
static const double most_scatter = 1.5;

/* A chain is stuck if it changes this many times less often than the liveliest. */
static const double stuck_factor = 5;

typedef struct {
  const Spectrum *spectrum;
  const BlockTable *table;
  McEstimate *estimate;
  WaveTerm *terms;
  double *factors;  /* for each column */
  int64_t *dropped; /* for each column: the blocks of burn-in */
  double *series;
  bool trusted; /* no chain is stuck, and there are blocks enough */
} Estimator;

static const double *Block(const BlockTable *table, int chain, int64_t block) {
  return table->values + (chain * table->blocks + block) * table->columns;
}

static double ColumnMean(const Estimator *self, int column) {
  const BlockTable *table = self->table;
  double sum = 0;
  for (int chain = 0; chain < table->chains; chain++)
    for (int64_t block = self->dropped[column]; block < table->blocks; block++)
      sum += Block(table, chain, block)[column];
  return sum / (double)(table->chains * (table->blocks - self->dropped[column]));
}

/* Makes the series whose mean is the change of sum_k factor_k mean_k, each over its own kept
 * blocks. Gives its length in a chain, and clears the factors. */
static int64_t Combine(const Estimator *self) {
  const BlockTable *table = self->table;
  int64_t first = table->blocks - 1;
  for (int k = 0; k < table->columns; k++)
    if (self->factors[k] != 0) first = PetscMin(first, self->dropped[k]);
  const int64_t count = table->blocks - first;
  memset(self->series, 0, (size_t)(table->chains * count) * sizeof(double));
  for (int k = 0; k < table->columns; k++) {
    if (self->factors[k] == 0) continue;
    const double mean = ColumnMean(self, k), factor = self->factors[k] * (double)count /
                                                      (double)(table->blocks - self->dropped[k]);
    for (int chain = 0; chain < table->chains; chain++)
      for (int64_t block = self->dropped[k]; block < table->blocks; block++)
        self->series[chain * count + block - first] +=
            factor * (Block(table, chain, block)[k] - mean);
    self->factors[k] = 0;
  }
  return count;
}

/* Chains that differ by more than their own errors show it here too. */
static double Error(const Estimator *self) {
  const int chains = self->table->chains;
  const int64_t count = Combine(self);
  if (!self->trusted) return INFINITY;
  const double within = SeriesError(self->series, chains, count, 0),
               between = SeriesErrorBetween(self->series, chains, count);
  const bool differ =
      SeriesRHat(self->series, chains, count) > most_r_hat || between > most_scatter * within;
  return differ ? fmax(within, between) : within;
}

static void NoteRHat(const Estimator *self) {
  const int64_t count = Combine(self);
  self->estimate->r_hat =
      fmax(self->estimate->r_hat, SeriesRHat(self->series, self->table->chains, count));
}

static void FindStuck(Estimator *self) {
  const BlockTable *table = self->table;
  McEstimate *estimate = self->estimate;
  double *changes = self->series, most = 0;
  for (int chain = 0; chain < table->chains; chain++) {
    changes[chain] = 0;
    for (int64_t block = table->blocks / 2; block < table->blocks; block++)
      changes[chain] += Block(table, chain, block)[COLUMN_CHANGES];
    most = fmax(most, changes[chain]);
  }
  estimate->stuck_count = 0;
  for (int chain = 0; chain < table->chains; chain++) {
    estimate->stuck[chain] = table->blocks >= LEAST_BLOCKS && stuck_factor * changes[chain] <= most;
    estimate->stuck_count += estimate->stuck[chain];
  }
  self->trusted = table->blocks >= LEAST_BLOCKS && !estimate->stuck_count;
}

/* Sets the factors of a shell's intensity: its powers over their means, averaged. Gives the number
 * of complex amplitudes in it. */
static double WeighIntensity(const Estimator *self, int shell) {
  const Spectrum *spectrum = self->spectrum;
  const int first = spectrum->shell_start[shell], end = spectrum->shell_start[shell + 1];
  double amplitudes = 0;
  for (int t = first; t < end; t++) amplitudes += spectrum->terms[t].samples;
  for (int t = first; t < end; t++)
    self->factors[COLUMN_POWERS + t] = spectrum->terms[t].samples / amplitudes /
                                       fmax(ColumnMean(self, COLUMN_POWERS + t), DBL_MIN);
  return amplitudes;
}

static void Drop(const Estimator *self, int first_column, int end_column, int64_t blocks) {
  for (int k = first_column; k < end_column; k++)
    self->dropped[k] = PetscMin(blocks, self->table->blocks / 2);
}

/* The intensity of M Gaussian amplitudes has the variance 1/M, and its mean over T sweeps 2 tau /
 * (M T). A short chain shows neither in full, and then the variance that it does show gives the
 * larger tau. */
static double Autocorrelation(const Estimator *self, int shell) {
  const BlockTable *table = self->table;
  const double amplitudes = WeighIntensity(self, shell);
  const int64_t count = Combine(self);
  const double spread =
      pow(SeriesError(self->series, table->chains, count, 0), 2) * (double)(table->chains * count);
  const double variance = SeriesVariance(self->series, table->chains * count);
  const double in_blocks = variance > 0 ? spread / variance / 2 : INFINITY;
  return fmax(table->block_sweeps * fmax(spread * amplitudes / 2, in_blocks > 2 ? in_blocks : 0),
              table->measurement_sweeps / 2);
}

/* A first tiling is flat, so each shell's power rises to its limit, the longest waves' last. */
static void JudgeShell(const Estimator *self, int shell) {
  const Spectrum *spectrum = self->spectrum;
  const BlockTable *table = self->table;
  McShell *result = &self->estimate->shells[shell];
  const int first = spectrum->shell_start[shell], end = spectrum->shell_start[shell + 1];
  double q_squared = 0, wavevectors = 0;

  for (int t = first; t < end; t += 3) {
    wavevectors += spectrum->terms[t].samples;
    q_squared += spectrum->terms[t].samples * spectrum->terms[t].q_squared;
  }
  *result = (McShell){.q = sqrt(q_squared / wavevectors), .wavevectors = (int)wavevectors};
  Drop(self, COLUMN_POWERS + first, COLUMN_POWERS + end, table->blocks / 5);
  double time = table->blocks >= LEAST_BLOCKS ? Autocorrelation(self, shell) : INFINITY;
  if (shell + 1 < spectrum->shell_count)
    time = fmax(time, least_of_diffusion * result[1].autocorrelation *
                          fmin(pow(result[1].q / result->q, 2), 1.5));
  const double sweeps = (double)table->blocks * table->block_sweeps,
               burn_in = fmax(burn_in_times * time, sweeps / 20);
  Drop(self, COLUMN_POWERS + first, COLUMN_POWERS + end,
       (int64_t)ceil(fmin(burn_in, sweeps) / table->block_sweeps));
  result->autocorrelation = time;
  result->burn_in = (double)self->dropped[COLUMN_POWERS + first] * table->block_sweeps;
  const double kept = (sweeps - result->burn_in) / time;
  result->settled = kept >= least_chain_times && kept * table->chains >= least_total_times;
  for (int t = first; t < end; t++) self->terms[t].power = ColumnMean(self, COLUMN_POWERS + t);
  /* Chains that stay apart look like one slow series, and leave no shell settled. */
  if (!result->settled && (shell + 1 < spectrum->shell_count || !self->trusted)) return;
  (void)WeighIntensity(self, shell);
  NoteRHat(self);
}

/* Fits the shells from `first` to before `end`, each wavevector with the same weight. */
static PetscErrorCode Fit(const Estimator *self, int first, int end, WaveOrder order, bool settled,
                          McConstants *constants) {
  const int start = self->spectrum->shell_start[first],
            count = self->spectrum->shell_start[end] - start;
  Measured *results[] = {&constants->k1, &constants->k2, &constants->ratio};
  WaveTerm *terms = self->terms + start;
  Elasticity fit;

  PetscFunctionBeginUser;
  PetscCall(WavesFit(count, terms, order, &fit));
  const double values[] = {fit.k1, fit.k2, fit.k2 / fit.k1};
  const Elasticity derivatives[] = {{1, 0}, {0, 1}, {-values[2] / fit.k1, 1 / fit.k1}};
  for (int k = 0; k < 3; k++) {
    *results[k] = (Measured){values[k], INFINITY};
    if (!settled || isnan(fit.k1)) continue;
    for (int t = 0; t < count; t++)
      self->factors[COLUMN_POWERS + start + t] =
          derivatives[k].k1 * terms[t].slope.k1 + derivatives[k].k2 * terms[t].slope.k2;
    results[k]->error = Error(self);
  }
  PetscFunctionReturn(0);
}

static void AddBias(Measured *result, Measured other) {
  result->error = isnan(other.value) ? INFINITY : hypot(result->error, result->value - other.value);
}

/* It takes the settled shells. What the terms in q^6 would change is the extrapolation's error. */
static PetscErrorCode Extrapolate(const Estimator *self) {
  McEstimate *estimate = self->estimate;
  const int end = estimate->shell_count;
  McConstants further;
  int first = end;

  PetscFunctionBeginUser;
  while (first > 0 && estimate->shells[first - 1].settled) first--;
  estimate->too_short = first > 0;
  const bool enough =
      !first || (first < end && estimate->shells[first].q * BoxLinkLength() <= longest_needed);
  if (!enough) first = 0;
  PetscCall(Fit(self, first, end, WAVES_TO_Q4, enough, &estimate->statistical));
  PetscCall(Fit(self, first, end, WAVES_TO_Q6, false, &further));
  estimate->constants = estimate->statistical;
  AddBias(&estimate->constants.k1, further.k1);
  AddBias(&estimate->constants.k2, further.k2);
  AddBias(&estimate->constants.ratio, further.ratio);
  PetscFunctionReturn(0);
}

static Measured MeasureColumn(const Estimator *self, int column, double factor) {
  self->factors[column] = factor;
  return (Measured){factor * ColumnMean(self, column), Error(self)};
}

/* The figures are linear in the densities, or a ratio of such, so small differences give their
 * slopes. */
static void MeasureDensities(const Estimator *self, const Tiling *tiling) {
  McEstimate *estimate = self->estimate;
  const int kinds = COLUMN_VARIANCE - COLUMN_CELLS;
  const double per_volume = 1 / self->spectrum->volume, step = 1e-7;
  double density[TILING_MAX_KINDS] = {0};

  estimate->node_density = MeasureColumn(self, COLUMN_NODES, per_volume);
  for (int kind = 0; kind < kinds; kind++) {
    estimate->tile_density[kind] = MeasureColumn(self, COLUMN_CELLS + kind, per_volume);
    density[kind] = estimate->tile_density[kind].value;
  }
  estimate->figure_count = TilingFigures(tiling, density, estimate->figures);
  for (int i = 0; i < estimate->figure_count; i++) {
    for (int kind = 0; kind < kinds; kind++) {
      Figure moved[TILING_MAX_FIGURES];
      density[kind] += step;
      (void)TilingFigures(tiling, density, moved);
      density[kind] = estimate->tile_density[kind].value;
      self->factors[COLUMN_CELLS + kind] =
          (moved[i].value - estimate->figures[i].value) / step * per_volume;
    }
    estimate->figure_error[i] = Error(self);
  }
}

PetscErrorCode ChainsEstimate(const Tiling *tiling, const Spectrum *spectrum,
                              const BlockTable *table, McEstimate *estimate) {
  Estimator self = {.spectrum = spectrum, .table = table, .estimate = estimate};
  const McShell *longest = estimate->shells;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc4(spectrum->term_count, &self.terms, table->columns, &self.factors,
                         table->columns, &self.dropped, table->chains * table->blocks,
                         &self.series));
  PetscCall(PetscArraycpy(self.terms, spectrum->terms, spectrum->term_count));
  estimate->shell_count = spectrum->shell_count;
  estimate->r_hat = NAN;
  FindStuck(&self);
  for (int shell = spectrum->shell_count - 1; shell >= 0; shell--) {
    JudgeShell(&self, shell);
    PetscCall(Fit(&self, shell, shell + 1, WAVES_TO_Q2, estimate->shells[shell].settled,
                  &estimate->shells[shell].constants));
  }
  PetscCall(Extrapolate(&self));
  /* The densities follow the shorter waves, and the perp variance the longest. */
  Drop(&self, 0, COLUMN_POWERS, (int64_t)(longest->burn_in / table->block_sweeps));
  self.trusted = self.trusted && isfinite(estimate->statistical.k1.error);
  MeasureDensities(&self, tiling);
  self.factors[COLUMN_NODES] = self.trusted;
  if (self.trusted) NoteRHat(&self);
  self.trusted = self.trusted && longest->settled;
  estimate->perp_variance = MeasureColumn(&self, COLUMN_VARIANCE, 1);
  estimate->chains_disagree = estimate->r_hat > most_r_hat;
  PetscCall(PetscFree4(self.terms, self.factors, self.dropped, self.series));
  PetscFunctionReturn(0);
}
