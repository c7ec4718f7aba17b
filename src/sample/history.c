/* docs/sampling.md explains the estimate and its errors. */
#include "history.h"

#include "phason/analysis/series.h"

/* The blocks whose growth reweights a measurement: those that it covers, and two before. */
enum { MEMORY = WINDOWS + 2 };

/* A Thermodynamics as a list, with compliances 1/C in place of the stiffnesses. */
enum {
  SCALARS = 5,
  VALUES = SCALARS + TILING_MAX_KINDS + 2 * TILING_MAX_AXES + TILING_MAX_FIGURES
};
enum { VALUE_FREE_ENERGY, VALUE_ENTROPY, VALUE_STRAIN = SCALARS + TILING_MAX_KINDS };
enum { VALUE_COMPLIANCE = VALUE_STRAIN + TILING_MAX_AXES };

/* Rounding in the weights and the sums leaves about this much, relative to 1 or to the value. */
static const double resolution = 1e-8;

/* A population this many errors below the other has settled in a poorer component. */
static const double disagreement = 5;

/* Which blocks to use, and how. */
typedef struct {
  const History *history;
  int first_population, populations;
  int64_t first, count;
  int long_window, short_window;
  bool reweight;
  double s, volume; /* rough values, about which the growth is expanded */
} Recipe;

/* Weighted sums over blocks. */
typedef struct {
  double weight, earlier_weight, moments[MOMENTS];
} Sums;

Thermodynamics ThermodynamicsOfSums(const Tiling *tiling, const Field *field, double s,
                                    const double sums[MOMENTS]) {
  const TilingShape *shape = &tiling->shape;
  Thermodynamics values = {.free_energy_density = -s, .entropy_per_volume = s};
  for (int kind = 0; kind < shape->kinds; kind++) {
    const double density = sums[AT_TILES + kind] / (shape->area * sums[AT_RISE]);
    values.tile_density[kind] = density;
    values.node_density += density * shape->kind_nodes[kind];
    values.energy_density += density * field->tile_energy[kind];
  }
  for (int i = 0; i < shape->axes; i++) {
    const bool symmetric = shape->mirrors >> i & 1 && field->mu[i] == 0;
    values.strain[i] = symmetric ? 0 : sums[AT_SHIFT + i] / sums[AT_RISE];
    values.entropy_per_volume += field->mu[i] * values.strain[i];
  }
  values.entropy_per_volume += values.energy_density;
  values.entropy_per_node = values.entropy_per_volume / values.node_density;
  values.figure_count = TilingFigures(tiling, values.tile_density, values.figures);
  return values;
}

static double *ValueAt(Thermodynamics *values, int index) {
  double *const scalars[SCALARS] = {&values->free_energy_density, &values->entropy_per_volume,
                                    &values->entropy_per_node, &values->energy_density,
                                    &values->node_density};
  if (index < SCALARS) return scalars[index];
  if (index < VALUE_STRAIN) return &values->tile_density[index - SCALARS];
  if (index < VALUE_COMPLIANCE) return &values->strain[index - VALUE_STRAIN];
  if (index < VALUES - TILING_MAX_FIGURES) return &values->stiffness[index - VALUE_COMPLIANCE];
  return &values->figures[index - (VALUES - TILING_MAX_FIGURES)].value;
}

/* As it would have been at the recipe's s. */
static double LogGrowth(const Recipe *recipe, int population, int64_t index) {
  const Block *block = &recipe->history->blocks[index][population];
  return block->log_growth + (block->s - recipe->s) * recipe->volume;
}

/* Holding a population at one size drops its growth from its weight. This puts that back. */
static void AddBlock(const Recipe *recipe, int64_t term, double sign, Sums *sums) {
  const int population = recipe->first_population + (int)(term / recipe->count);
  const int64_t index = recipe->first + term % recipe->count;
  const Past *mean = &recipe->history->blocks[index][population].mean;
  const double growth = LogGrowth(recipe, population, index);
  double earlier = 0;
  for (int64_t i = PetscMax(index - MEMORY + 1, recipe->first); i < index && recipe->reweight; i++)
    earlier += LogGrowth(recipe, population, i);
  const double weight = sign * (recipe->reweight ? exp(earlier + growth) : 1);
  sums->weight += recipe->reweight ? weight : sign * growth;
  sums->earlier_weight += sign * exp(earlier);
  for (int m = 0; m < MOMENTS; m++)
    sums->moments[m] += weight * (mean->window[recipe->long_window - 1][m] -
                                  mean->window[recipe->short_window - 1][m]);
}

static Thermodynamics ValuesOfSums(const Recipe *recipe, const Sums *sums) {
  const History *history = recipe->history;
  const double *moments = sums->moments, ratio = sums->weight / sums->earlier_weight;
  const double s = recipe->s + (recipe->reweight ? log(ratio) : ratio) / recipe->volume;
  Thermodynamics values = ThermodynamicsOfSums(history->tiling, history->field, s, moments);
  for (int i = 0; i < history->tiling->shape.axes; i++) {
    const double strain = values.strain[i];
    const double variance = moments[AT_SHIFT_SQUARED + i] -
                            2 * strain * moments[AT_SHIFT_TIMES_RISE + i] +
                            strain * strain * moments[AT_RISE_SQUARED];
    values.stiffness[i] = history->tiling->shape.area * variance / moments[AT_RISE];
  }
  return values;
}

static Sums SumAll(const Recipe *recipe) {
  Sums sums = {0};
  for (int64_t term = 0; term < recipe->populations * recipe->count; term++)
    AddBlock(recipe, term, 1, &sums);
  return sums;
}

static Thermodynamics Values(const Recipe *recipe) {
  const Sums sums = SumAll(recipe);
  return ValuesOfSums(recipe, &sums);
}

/* Leaving each block out in turn gives a series whose mean has the error of the result. That of the
 * difference from `other` is found if it is given. */
static PetscErrorCode Jackknife(const Recipe *recipe, const Recipe *other, double errors[VALUES]) {
  const int64_t terms = recipe->populations * recipe->count;
  double *series;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(terms * VALUES, &series));
  for (const Recipe *part = recipe; part; part = part == recipe ? other : NULL) {
    const Sums all = SumAll(part);
    for (int64_t term = 0; term < terms; term++) {
      Sums others = all;
      AddBlock(part, term, -1, &others);
      Thermodynamics values = ValuesOfSums(part, &others);
      for (int v = 0; v < VALUES; v++)
        series[v * terms + term] +=
            (part == recipe ? 1 : -1) * (double)terms * *ValueAt(&values, v);
    }
  }
  for (int v = 0; v < VALUES; v++)
    errors[v] = SeriesError(&series[v * terms], recipe->populations, recipe->count, WINDOWS);
  PetscCall(PetscFree(series));
  PetscFunctionReturn(0);
}

/* Centres the recipe on the plain estimate. */
static void Centre(Recipe *recipe) {
  const double area = recipe->history->tiling->shape.area;
  Recipe plain = *recipe;
  plain.reweight = false;
  const Sums sums = SumAll(&plain);
  plain.volume = recipe->volume = area * sums.moments[AT_RISE] / sums.earlier_weight /
                                  (recipe->long_window - recipe->short_window);
  recipe->s = -Values(&plain).free_energy_density;
}

static PetscErrorCode DropBurnIn(Recipe *recipe) {
  int64_t dropped = 0;
  double *growth;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(recipe->count, &growth));
  for (int population = 0; population < SAMPLE_POPULATIONS; population++) {
    for (int64_t i = 0; i < recipe->count; i++) growth[i] = LogGrowth(recipe, population, i);
    dropped = PetscMax(dropped, SeriesBurnIn(growth, recipe->count));
  }
  PetscCall(PetscFree(growth));
  recipe->first = dropped;
  recipe->count -= dropped;
  Centre(recipe);
  PetscFunctionReturn(0);
}

static PetscErrorCode ComparePopulations(Recipe *recipe, Estimate *estimate) {
  double errors[VALUES];
  int best = 0;

  PetscFunctionBeginUser;
  for (int population = 0; population < SAMPLE_POPULATIONS; population++) {
    Recipe alone = *recipe;
    alone.first_population = population;
    alone.populations = 1;
    Centre(&alone);
    PetscCall(Jackknife(&alone, NULL, errors));
    estimate->free_energy[population] = Values(&alone).free_energy_density;
    estimate->free_energy_error[population] = errors[VALUE_FREE_ENERGY] + resolution;
    if (estimate->free_energy[population] < estimate->free_energy[best]) best = population;
  }
  for (int other = 0; other < SAMPLE_POPULATIONS; other++)
    if (estimate->free_energy[other] - estimate->free_energy[best] >
        disagreement * hypot(estimate->free_energy_error[other], estimate->free_energy_error[best]))
      estimate->doubts |= DOUBT_DISAGREEMENT;
  if (!(estimate->doubts & DOUBT_DISAGREEMENT)) PetscFunctionReturn(0);
  recipe->first_population = best;
  recipe->populations = 1;
  Centre(recipe);
  PetscFunctionReturn(0);
}

/* Half of what reweighting changes, and half of what doubling the lag changes beyond its noise,
 * stand for what each leaves uncorrected. */
static PetscErrorCode FindErrors(const Recipe *recipe, Estimate *estimate) {
  Recipe plain = *recipe, hasty = *recipe;
  double noise[VALUES], lag_noise[VALUES];

  PetscFunctionBeginUser;
  plain.reweight = false;
  hasty.long_window /= 2;
  hasty.short_window /= 2;
  Thermodynamics unweighted = Values(&plain), early = Values(&hasty);
  PetscCall(Jackknife(recipe, NULL, noise));
  PetscCall(Jackknife(recipe, &hasty, lag_noise));
  for (int v = 0; v < VALUES; v++) {
    const double value = *ValueAt(&estimate->value, v);
    const double bias = (value - *ValueAt(&unweighted, v)) / 2,
                 change = value - *ValueAt(&early, v);
    const double lag = sqrt(fmax(change * change - lag_noise[v] * lag_noise[v], 0)) / 2;
    const double rounding = value != 0 ? resolution * fmax(fabs(value), 0.01) : 0;
    *ValueAt(&estimate->error, v) = hypot(hypot(noise[v], rounding), hypot(bias, lag));
    if (v == VALUE_ENTROPY && hypot(bias, lag) > hypot(noise[v], rounding)) {
      estimate->entropy_floor = hypot(bias, lag);
      estimate->doubts |= fabs(bias) > lag ? DOUBT_FEW_WALKERS : DOUBT_SLOW_MIXING;
    }
    const bool is_compliance = v >= VALUE_COMPLIANCE && v < VALUE_COMPLIANCE + TILING_MAX_AXES;
    if (is_compliance && lag > 2 * noise[v] && lag > 0.02 * fabs(value) + resolution)
      estimate->doubts |= DOUBT_SLOW_MIXING;
  }
  estimate->entropy_bias = estimate->value.entropy_per_volume - unweighted.entropy_per_volume;
  PetscFunctionReturn(0);
}

/* A compliance within two errors of 0 sets no upper bound on the stiffness. */
static void InvertCompliances(Estimate *estimate) {
  for (int i = 0; i < TILING_MAX_AXES; i++) {
    const double compliance = estimate->value.stiffness[i], error = estimate->error.stiffness[i];
    const bool bounded = compliance > 2 * error;
    estimate->value.stiffness[i] =
        bounded || (compliance > resolution && isinf(error)) ? 1 / compliance : INFINITY;
    estimate->error.stiffness[i] = bounded ? error / (compliance * (compliance - error)) : INFINITY;
  }
}

void EstimateWithholdErrors(Estimate *estimate) {
  estimate->doubts = DOUBT_TOO_SHORT;
  estimate->error = estimate->value;
  for (int v = 0; v < VALUES; v++) *ValueAt(&estimate->error, v) = INFINITY;
  for (int population = 0; population < SAMPLE_POPULATIONS; population++) {
    estimate->free_energy[population] = estimate->value.free_energy_density;
    estimate->free_energy_error[population] = INFINITY;
  }
}

PetscErrorCode HistoryEstimate(const History *history, Estimate *estimate, int64_t *left_out) {
  Recipe recipe = {history,     0,     SAMPLE_POPULATIONS,      0, history->count, WINDOWS,
                   WINDOWS / 2, false, history->blocks[0][0].s, 0};

  PetscFunctionBeginUser;
  Centre(&recipe);
  if (recipe.count >= LEAST_BLOCKS) PetscCall(DropBurnIn(&recipe));
  *left_out = recipe.first;
  estimate->blocks = recipe.count;
  recipe.reweight = recipe.count >= LEAST_BLOCKS;
  if (recipe.reweight) PetscCall(ComparePopulations(&recipe, estimate));
  estimate->error = estimate->value = Values(&recipe);
  if (recipe.reweight)
    PetscCall(FindErrors(&recipe, estimate));
  else
    EstimateWithholdErrors(estimate);
  InvertCompliances(estimate);
  PetscFunctionReturn(0);
}
