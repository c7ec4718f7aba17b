/* Fits one quantity to the base's strain and area. Exact towers still scatter about any smooth law,
 * as the tiles suit some bases better than others, so that scatter is fitted too. */
#include "fits.h"
#include "phason/analysis/least_squares.h"

/* The scatter is taken to fall as the correction that elastic theory gives, with 1/side^dimension.
 */
static const double scatter_power = 1.5, strip_scatter_power = 2;

/* How many towers, or strips, must be left over for each term to be taken. */
static const int spare_for_term[2][TREND_TERMS] = {{1, 0, 1, 3}, {1, 0, 1, 1}};

typedef struct {
  int rows, terms;
  int term[TREND_TERMS];
  double (*all_terms)[TREND_TERMS];
  double *design, *data, *measured, *lever, *errors;
  LeastSquares fit;
} Points;

static void StripTerms(const Trend *trend, double width, const double strain[TILING_MAX_AXES],
                       double terms[TREND_TERMS]) {
  terms[0] = 1;
  terms[1] = pow(width, -2);
  terms[2] = pow(BaseStrainSize(strain), 2);
  terms[3] = pow(width, -trend->power);
}

/* The entropy is at its maximum at B = 0, so B enters it in the second order. */
static void TowerTerms(const Trend *trend, double area, const double strain[TILING_MAX_AXES],
                       double terms[TREND_TERMS]) {
  const bool entropy = QuantityIsEntropy(trend->quantity);
  const double size = pow(area, -trend->power), difference = (strain[0] - strain[1]) / 2;
  const double mean = (strain[0] + strain[1]) / 2;
  terms[0] = 1;
  terms[1] = entropy ? size : mean;
  terms[2] = entropy ? mean * mean : size;
  terms[3] = entropy ? difference * difference : difference;
}

double TrendAt(const Trend *trend, double area, const double base_strain[TILING_MAX_AXES]) {
  double terms[TREND_TERMS], sum = 0;
  (trend->of_strips ? StripTerms : TowerTerms)(trend, area, base_strain, terms);
  for (int j = 0; j < TREND_TERMS; j++) sum += trend->coefficient[j] * terms[j];
  return sum;
}

static void Gather(const Tower *towers, int count, const Trend *trend, Points *points) {
  for (const Tower *tower = towers; tower < towers + count; tower++) {
    const Measured measured = tower->quantity[trend->quantity];
    if (!isfinite(measured.value) || !isfinite(measured.error)) continue;
    const int row = points->rows++;
    (trend->of_strips ? StripTerms : TowerTerms)(trend, tower->area, tower->base_strain,
                                                 points->all_terms[row]);
    points->data[row] = measured.value;
    points->measured[row] = measured.error;
    points->lever[row] = pow(tower->area, trend->of_strips ? -strip_scatter_power : -scatter_power);
    /* It is A3 that scatters, and a small B magnifies that. */
    if (trend->quantity == COUPLING) points->lever[row] /= fabs(2 * MeanBaseStrain(tower));
  }
}

static PetscErrorCode FitWithScatter(Points *points, double scatter) {
  PetscFunctionBeginUser;
  for (int i = 0; i < points->rows; i++) {
    points->errors[i] = hypot(points->measured[i], scatter * points->lever[i]);
    for (int j = 0; j < points->terms; j++)
      points->design[i * points->terms + j] = points->all_terms[i][points->term[j]];
  }
  PetscCall(LeastSquaresFit(points->rows, points->terms, points->design, points->data,
                            points->errors, &points->fit));
  PetscFunctionReturn(0);
}

/* A term that these towers cannot tell from the earlier ones is passed over. */
static PetscErrorCode ChooseTerms(Points *points, const int *spare, double large_scatter) {
  PetscFunctionBeginUser;
  for (int term = 0; term < TREND_TERMS; term++) {
    if (points->rows - points->terms - 1 < spare[term]) continue;
    points->term[points->terms++] = term;
    PetscCall(FitWithScatter(points, large_scatter));
    if (points->fit.rank < points->terms) points->terms--;
  }
  PetscFunctionReturn(0);
}

/* Bisects for the scatter at which chi squared equals the degrees of freedom. */
static PetscErrorCode FitScatter(Points *points, double low, double high, double *scatter) {
  const int spare = points->rows - points->terms;
  PetscFunctionBeginUser;
  while (spare > 0 && high > low * (1 + 1e-9)) {
    const double middle = sqrt(low) * sqrt(high);
    PetscCall(FitWithScatter(points, middle));
    *(points->fit.rank < points->terms || points->fit.chi_squared > spare ? &low : &high) = middle;
  }
  *scatter = spare > 0 ? high : low;
  PetscCall(FitWithScatter(points, *scatter));
  PetscFunctionReturn(0);
}

/* A scatter judged from few towers is itself uncertain. This is near Student's t at 68%. */
static double Caution(int spare) { return 1 + 0.5 / spare + 0.33 / (spare * spare); }

static void Conclude(const Points *points, Trend *trend) {
  const int spare = points->rows - points->terms;
  const double limit = points->fit.coefficient[0], error = sqrt(points->fit.covariance[0][0]);
  if (points->fit.rank < points->terms) return;
  for (int j = 0; j < points->terms; j++)
    trend->coefficient[points->term[j]] = points->fit.coefficient[j];
  trend->towers = points->rows;
  trend->terms = points->terms;
  /* With no tower to spare, all that measures the error is how far the towers are from the limit.
   */
  double reach = 0;
  for (int i = 0; i < points->rows; i++) reach = fmax(reach, fabs(limit - points->data[i]));
  trend->limit = (Measured){limit, spare > 0 ? error * Caution(spare) : hypot(error, reach)};
}

/* Towers that all have the same leading correction cannot show how large it is. */
static bool ReachesLimit(const Points *points) {
  bool corrected = false;
  for (int i = 0; i < points->rows; i++) corrected |= fabs(points->all_terms[i][1]) > 1e-12;
  return !corrected || (points->terms > 1 && points->term[1] == 1);
}

static PetscErrorCode FitPoints(Points *points, Trend *trend) {
  double size = 1e-30, large_scatter = 0;
  PetscFunctionBeginUser;
  for (int i = 0; i < points->rows; i++) size = fmax(size, fabs(points->data[i]));
  for (int i = 0; i < points->rows; i++)
    large_scatter = fmax(large_scatter, 1e2 * size / points->lever[i]);
  PetscCall(ChooseTerms(points, spare_for_term[trend->of_strips], large_scatter));
  if (!ReachesLimit(points)) PetscFunctionReturn(0);
  PetscCall(FitScatter(points, 1e-11 * large_scatter, large_scatter, &trend->scatter));
  Conclude(points, trend);
  PetscFunctionReturn(0);
}

PetscErrorCode TrendFit(const Tower *towers, int count, Quantity quantity, double power,
                        Trend *trend) {
  Points points = {0};
  PetscFunctionBeginUser;
  *trend = (Trend){.quantity = quantity,
                   .of_strips = towers->form == TOWER_STRIP,
                   .power = power,
                   .limit = NOT_MEASURED};
  PetscCall(PetscMalloc6(count, &points.all_terms, count * TREND_TERMS, &points.design, count,
                         &points.data, count, &points.measured, count, &points.lever, count,
                         &points.errors));
  Gather(towers, count, trend, &points);
  const PetscErrorCode code = points.rows >= 2 ? FitPoints(&points, trend) : 0;
  PetscCall(PetscFree6(points.all_terms, points.design, points.data, points.measured, points.lever,
                       points.errors));
  PetscFunctionReturn(code);
}
