/* Fits K1 and K2 to the three compliances and the coupling. The compliances are proportional to
 * 1/K1, so only the ratio K2/K1 needs a search. */
#include "fits.h"
#include "phason/analysis/least_squares.h"

enum { RATIO_SAMPLES = 200, RATIO_NARROWINGS = 8 };

/* Made-up data have no errors at all, and then all quantities weigh alike. */
static const double least_relative_error = 1e-8;

typedef struct {
  int count;
  Quantity quantity[ELASTIC_QUANTITIES];
  double value[ELASTIC_QUANTITIES], error[ELASTIC_QUANTITIES];
} Limits;

static double Predict(Elasticity elasticity, Quantity quantity) {
  if (quantity == COUPLING) return elasticity.k2 / ElasticityOfTower(elasticity, 2);
  return 1 / ElasticityOfTower(elasticity, (int)quantity);
}

static Elasticity BestForRatio(const Limits *limits, double ratio) {
  double overlap = 0, norm = 0;
  for (int i = 0; i < limits->count && limits->quantity[i] != COUPLING; i++) {
    const double shape = Predict((Elasticity){1, ratio}, limits->quantity[i]) / limits->error[i];
    overlap += shape * limits->value[i] / limits->error[i];
    norm += shape * shape;
  }
  return (Elasticity){norm / overlap, ratio * norm / overlap};
}

static double ChiSquared(const Limits *limits, Elasticity elasticity) {
  double sum = 0;
  for (int i = 0; i < limits->count; i++)
    sum += pow((Predict(elasticity, limits->quantity[i]) - limits->value[i]) / limits->error[i], 2);
  return elasticity.k1 > 0 && isfinite(sum) ? sum : INFINITY;
}

/* Looks between the ratios at which C1 and C2 vanish, which lie beyond the limits of stability. */
static Elasticity Search(const Limits *limits) {
  double low = -1 / ElasticityOfTower((Elasticity){0, 1}, 0);
  double high = -1 / ElasticityOfTower((Elasticity){0, 1}, 1);
  double best = NAN, least = INFINITY;
  for (int narrowing = 0; narrowing < RATIO_NARROWINGS; narrowing++) {
    const double step = (high - low) / RATIO_SAMPLES;
    for (int i = 1; i < RATIO_SAMPLES; i++) {
      const double chi_squared = ChiSquared(limits, BestForRatio(limits, low + i * step));
      if (chi_squared >= least) continue;
      least = chi_squared;
      best = low + i * step;
    }
    low = best - step;
    high = best + step;
  }
  return BestForRatio(limits, best);
}

/* The covariance of K1 and K2 is that of the linear problem at the best fit. */
static PetscErrorCode Linearise(const Limits *limits, Elasticity best, LeastSquares *fit) {
  double slopes[ELASTIC_QUANTITIES][2];
  PetscFunctionBeginUser;
  for (int i = 0; i < limits->count; i++) {
    const bool coupling = limits->quantity[i] == COUPLING;
    const int axis = coupling ? 2 : (int)limits->quantity[i];
    const double stiffness = ElasticityOfTower(best, axis);
    slopes[i][0] = -Predict(best, limits->quantity[i]) / stiffness;
    slopes[i][1] =
        slopes[i][0] * ElasticityOfTower((Elasticity){0, 1}, axis) + coupling / stiffness;
  }
  PetscCall(LeastSquaresFit(limits->count, 2, slopes[0], limits->value, limits->error, fit));
  PetscFunctionReturn(0);
}

static Limits Known(const Measured limit[ELASTIC_QUANTITIES]) {
  Limits limits = {0};
  for (Quantity quantity = 0; quantity < ELASTIC_QUANTITIES; quantity++) {
    const Measured measured = limit[quantity];
    if (!isfinite(measured.value) || !isfinite(measured.error)) continue;
    const double size = quantity == COUPLING ? 1 : fabs(measured.value);
    limits.quantity[limits.count] = quantity;
    limits.value[limits.count] = measured.value;
    limits.error[limits.count] = fmax(measured.error, least_relative_error * size);
    /* A strain that no tower lets move says nothing of the constants. */
    limits.count += size > 0;
  }
  return limits;
}

PetscErrorCode ConstantsFit(const Measured limit[ELASTIC_QUANTITIES], Constants *constants) {
  const Limits limits = Known(limit);
  const Elasticity best = Search(&limits);
  LeastSquares fit = {0};
  PetscFunctionBeginUser;
  *constants = (Constants){NOT_MEASURED, NOT_MEASURED, NOT_MEASURED, .spare = limits.count - 2};
  if (isfinite(best.k1)) PetscCall(Linearise(&limits, best, &fit));
  if (fit.rank < 2) PetscFunctionReturn(0);
  constants->chi_squared = ChiSquared(&limits, best);
  /* Quantities that disagree by more than their errors widen those of the constants. */
  const double widen = constants->spare ? fmax(1, constants->chi_squared / constants->spare) : 1;
  const double ratio = best.k2 / best.k1;
  const double ratio_variance = fit.covariance[1][1] - 2 * ratio * fit.covariance[0][1] +
                                ratio * ratio * fit.covariance[0][0];
  constants->k1 = (Measured){best.k1, sqrt(widen * fit.covariance[0][0])};
  constants->k2 = (Measured){best.k2, sqrt(widen * fit.covariance[1][1])};
  constants->ratio = (Measured){ratio, sqrt(widen * fmax(0, ratio_variance)) / best.k1};
  for (Quantity quantity = 0; quantity < ELASTIC_QUANTITIES; quantity++)
    constants->predicted[quantity] = Predict(best, quantity);
  PetscFunctionReturn(0);
}
