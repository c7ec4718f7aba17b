/* Extrapolates each quantity to infinite size, by weighted fits in the base's area a and strain B.
 *
 * Exact towers still scatter about any smooth law, as the tiles suit some bases better than others,
 * so that scatter is fitted too. Several laws are tried, and an error covers the choice among them.
 */
#include "phason/analysis/extrapolation.h"

#include "phason/analysis/least_squares.h"

/* The power p of a law, for towers and for strips. Elastic theory gives a tower's first. Its last
 * is for the entropies alone, and is how one that lived on walls would vanish. For a strip, 0
 * leaves the term out, since it can otherwise follow mere scatter. */
enum { POWERS = 3 };
static const double powers[2][POWERS] = {{1.5, 1, 0.5}, {0, 4, 3}};

/* The scatter is taken to fall as elastic theory's correction, 1/side^dimension. */
static const double scatter_power[2] = {1.5, 2};

/* How many towers, or strips, must be left over for each term to be taken. */
static const int spare_for_term[2][TREND_TERMS] = {{1, 0, 1, 3}, {1, 0, 1, 1}};

/* A sign is settled only if this many towers were left over to judge the scatter. */
enum { SPARE_TO_SETTLE = 3 };

/* One fit, with a row for each tower that has the quantity. */
typedef struct {
  int rows, terms, term[TREND_TERMS];
  double (*all_terms)[TREND_TERMS];
  double *design, *data, *data_error, *scatter_factor, *error;
  LeastSquares fit;
} Regression;

static bool IsEntropy(Quantity quantity) {
  return quantity == ENTROPY || quantity == ENTROPY_PER_NODE;
}

/* With B and D the mean and half the difference of B_x and B_y, the terms are
 *
 *     for strips of width a:  1, a^-2, |B|^2, a^-p
 *     for the entropies:      1, a^-p, B^2, D^2     (they are greatest at B = 0)
 *     for their remainder:    1, a^-p
 *     for all else:           1, B, a^-p, D */
static void Terms(const Trend *trend, double area, const double strain[TILING_MAX_AXES],
                  double terms[TREND_TERMS]) {
  const double size = pow(area, -trend->power);
  const double b = (strain[0] + strain[1]) / 2, d = (strain[0] - strain[1]) / 2;
  const double laws[3][TREND_TERMS] = {{1, pow(area, -2), pow(BaseStrainSize(strain), 2), size},
                                       {1, size, b * b, d * d},
                                       {1, b, size, d}};
  memcpy(terms, laws[trend->of_strips ? 0 : IsEntropy(trend->quantity) ? 1 : 2], sizeof *laws);
  if (trend->of_remainder) terms[2] = terms[3] = 0;
}

double TrendAt(const Trend *trend, double area, const double base_strain[TILING_MAX_AXES]) {
  double terms[TREND_TERMS], sum = 0;
  Terms(trend, area, base_strain, terms);
  for (int j = 0; j < TREND_TERMS; j++) sum += trend->coefficient[j] * terms[j];
  return sum;
}

static PetscErrorCode FitWithScatter(Regression *r, double scatter) {
  for (int i = 0; i < r->rows; i++) {
    r->error[i] = hypot(r->data_error[i], scatter * r->scatter_factor[i]);
    for (int j = 0; j < r->terms; j++) r->design[i * r->terms + j] = r->all_terms[i][r->term[j]];
  }
  return LeastSquaresFit(r->rows, r->terms, r->design, r->data, r->error, &r->fit);
}

/* Chooses the terms and the scatter, and sets the trend if the rows determine it. */
static PetscErrorCode Regress(Regression *r, Trend *trend) {
  double size = 1e-30, high = 0, reach = 0; /* high is a scatter far above the data */
  bool corrected = false;

  PetscFunctionBeginUser;
  for (int i = 0; i < r->rows; i++) size = fmax(size, fabs(r->data[i]));
  for (int i = 0; i < r->rows; i++) high = fmax(high, 1e2 * size / r->scatter_factor[i]);
  /* A term that these towers cannot tell from the earlier ones is passed over. */
  for (int term = 0; term < TREND_TERMS; term++) {
    if (r->rows - r->terms - 1 < spare_for_term[trend->of_strips][term]) continue;
    r->term[r->terms++] = term;
    PetscCall(FitWithScatter(r, high));
    if (r->fit.rank < r->terms) r->terms--;
  }
  /* Towers that all have the same leading correction cannot show how large it is. */
  for (int i = 0; i < r->rows; i++) corrected |= fabs(r->all_terms[i][1]) > 1e-12;
  if (corrected && (r->terms < 2 || r->term[1] != 1)) PetscFunctionReturn(0);

  /* Bisects for the scatter at which chi squared equals the degrees of freedom. */
  const int spare = r->rows - r->terms;
  double low = 1e-11 * high;
  while (spare > 0 && high > low * (1 + 1e-9)) {
    const double middle = sqrt(low) * sqrt(high);
    PetscCall(FitWithScatter(r, middle));
    *(r->fit.rank < r->terms || r->fit.chi_squared > spare ? &low : &high) = middle;
  }
  trend->scatter = spare > 0 ? high : low;
  PetscCall(FitWithScatter(r, trend->scatter));
  if (r->fit.rank < r->terms) PetscFunctionReturn(0);
  for (int j = 0; j < r->terms; j++) trend->coefficient[r->term[j]] = r->fit.coefficient[j];
  trend->towers = r->rows;
  trend->terms = r->terms;

  /* A scatter judged from few towers is itself uncertain, so the error takes a factor near
   * Student's t at 68%. With none to spare, it must cover the towers' distance from the limit. */
  const double limit = r->fit.coefficient[0], error = sqrt(r->fit.covariance[0][0]);
  for (int i = 0; i < r->rows; i++) reach = fmax(reach, fabs(limit - r->data[i]));
  trend->limit = (Measured){limit, spare > 0 ? error * (1 + 0.5 / spare + 0.33 / (spare * spare))
                                             : hypot(error, reach)};
  PetscFunctionReturn(0);
}

/* Fits a trend of the given law. The limit is NaN unless two towers that have the quantity differ
 * in its leading correction. */
static PetscErrorCode FitTrend(const Tower *towers, int count, Trend law, Trend *trend) {
  const Quantity quantity = law.quantity;
  const double falling = law.of_remainder ? law.power : scatter_power[law.of_strips];
  Regression r = {0};

  PetscFunctionBeginUser;
  *trend = law;
  trend->limit = NOT_MEASURED;
  PetscCall(PetscMalloc6(count, &r.all_terms, count * TREND_TERMS, &r.design, count, &r.data, count,
                         &r.data_error, count, &r.scatter_factor, count, &r.error));
  for (const Tower *tower = towers; tower < towers + count; tower++) {
    const Measured measured = tower->quantity[quantity];
    if (!isfinite(measured.value) || !isfinite(measured.error)) continue;
    const int row = r.rows++;
    Terms(trend, tower->area, tower->base_strain, r.all_terms[row]);
    r.data[row] = measured.value;
    r.data_error[row] = measured.error;
    r.scatter_factor[row] = pow(tower->area, -falling);
    /* It is A3 that scatters, and a small B magnifies that. */
    if (quantity == COUPLING) r.scatter_factor[row] /= fabs(2 * MeanBaseStrain(tower));
  }
  const PetscErrorCode code = r.rows >= 2 ? Regress(&r, trend) : 0;
  PetscCall(PetscFree6(r.all_terms, r.design, r.data, r.data_error, r.scatter_factor, r.error));
  PetscFunctionReturn(code);
}

PetscErrorCode ExtrapolationFitRemainder(const Tower *towers, int count, double power,
                                         Trend *trend) {
  return FitTrend(towers, count, (Trend){ENTROPY, .of_remainder = true, .power = power}, trend);
}

/* The first power gives the value, unless another halves the scatter. The others, and a fit without
 * the smallest third of the towers, add their mean square distance from it to the variance. */
static PetscErrorCode Extrapolate(const Tower *towers, int count, Quantity quantity, Trend *best,
                                  Measured *limit) {
  const bool strips = count && towers->form == TOWER_STRIP;
  const int tried = IsEntropy(quantity) || strips ? POWERS : POWERS - 1;
  Trend fits[POWERS + 1], law = {quantity, .of_strips = strips};
  double squares = 0;
  int others = -1;

  PetscFunctionBeginUser;
  for (int i = 0; i < tried; i++) {
    law.power = powers[strips][i];
    PetscCall(FitTrend(towers, count, law, &fits[i]));
    if (i == 0 || fits[i].scatter < fmin(best->scatter, fits[0].scatter / 2)) *best = fits[i];
  }
  law.power = best->power;
  PetscCall(FitTrend(towers + count / 3, count - count / 3, law, &fits[tried]));
  for (int i = 0; i <= tried; i++) {
    if (!isfinite(fits[i].limit.value)) continue;
    squares += pow(fits[i].limit.value - best->limit.value, 2);
    others++;
  }
  *limit = best->limit;
  if (others > 0) limit->error = sqrt(pow(limit->error, 2) + squares / others);
  PetscFunctionReturn(0);
}

PetscErrorCode ExtrapolationMake(const Tower *towers, int count, Extrapolation *result) {
  PetscFunctionBeginUser;
  *result = (Extrapolation){.errors_apart = NAN};
  for (Quantity quantity = 0; quantity < QUANTITIES; quantity++)
    PetscCall(
        Extrapolate(towers, count, quantity, &result->trend[quantity], &result->limit[quantity]));
  result->entropy_law.by_powers = result->limit[ENTROPY];
  PetscCall(ExtrapolationFitConstants(towers, count, result));
  for (const Tower *tower = towers; tower < towers + count; tower++)
    result->softer_along_x +=
        tower->quantity[COMPLIANCE_X].value > tower->quantity[COMPLIANCE_Y].value;
  PetscFunctionReturn(0);
}

Certainty ExtrapolationCertainty(Measured measured, const Trend *trend) {
  const double errors = fabs(measured.value) / measured.error;
  if (errors >= 3 && trend->towers - trend->terms >= SPARE_TO_SETTLE) return ANSWER_SETTLED;
  return errors >= 2 ? ANSWER_LIKELY : ANSWER_OPEN;
}
