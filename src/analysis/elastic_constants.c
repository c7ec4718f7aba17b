/* Fits K1 and K2 to the limits of the three compliances 1/C_i and of the coupling K2/C3, where
 * C_i = K1 + c_i K2. This is done twice: for the weighted fits' limits, and for those of the
 * paper's rule, which allows for the base's strain B and not for its area. */
#include "phason/analysis/extrapolation.h"
#include "phason/analysis/least_squares.h"

enum { RATIO_SAMPLES = 200, RATIO_NARROWINGS = 8 };

/* Made-up data have no errors at all, and then all quantities weigh alike. */
static const double least_relative_error = 1e-8;

static const double same_strain = 1e-9;

/* The limits that are known. */
typedef struct {
  int count;
  Quantity quantity[ELASTIC_QUANTITIES];
  double value[ELASTIC_QUANTITIES], error[ELASTIC_QUANTITIES];
} FitData;

static double Predict(Elasticity elasticity, Quantity quantity) {
  if (quantity == COUPLING) return elasticity.k2 / ElasticityOfTower(elasticity, 2);
  return 1 / ElasticityOfTower(elasticity, (int)quantity);
}

/* At a fixed K2/K1 the compliances are y_i = p_i / K1, so 1/K1 = sum p y / sum p^2, with each term
 * over its squared error. Returns chi squared. */
static double FitAtRatio(const FitData *data, double ratio, Elasticity *best) {
  double overlap = 0, norm = 0, sum = 0;
  for (int i = 0; i < data->count && data->quantity[i] != COUPLING; i++) {
    const double p = Predict((Elasticity){1, ratio}, data->quantity[i]) / data->error[i];
    overlap += p * data->value[i] / data->error[i];
    norm += p * p;
  }
  *best = (Elasticity){norm / overlap, ratio * norm / overlap};
  for (int i = 0; i < data->count; i++)
    sum += pow((Predict(*best, data->quantity[i]) - data->value[i]) / data->error[i], 2);
  return best->k1 > 0 && isfinite(sum) ? sum : INFINITY;
}

/* The K2/K1 of least chi squared, or NaN, from ever finer grids. The first lies between the ratios
 * at which C1 and C2 vanish, which are beyond the limits of stability. */
static double SearchRatio(const FitData *data) {
  double low = -1 / ElasticityOfTower((Elasticity){0, 1}, 0);
  double high = -1 / ElasticityOfTower((Elasticity){0, 1}, 1);
  double best = NAN, least = INFINITY;
  for (int narrowing = 0; narrowing < RATIO_NARROWINGS; narrowing++) {
    const double step = (high - low) / RATIO_SAMPLES;
    for (int i = 1; i < RATIO_SAMPLES; i++) {
      const double chi_squared = FitAtRatio(data, low + i * step, &(Elasticity){0});
      if (chi_squared >= least) continue;
      least = chi_squared;
      best = low + i * step;
    }
    low = best - step;
    high = best + step;
  }
  return best;
}

/* The constants are NaN if the limits that are known do not fix them. */
static PetscErrorCode FitLimits(const Measured limit[ELASTIC_QUANTITIES], Constants *constants) {
  double slopes[ELASTIC_QUANTITIES][2];
  FitData data = {0};
  LeastSquares fit;
  Elasticity best;

  PetscFunctionBeginUser;
  for (Quantity quantity = 0; quantity < ELASTIC_QUANTITIES; quantity++) {
    const Measured measured = limit[quantity];
    const double size = quantity == COUPLING ? 1 : fabs(measured.value);
    /* A strain that no tower lets move says nothing of the constants. */
    if (!isfinite(measured.value) || !isfinite(measured.error) || size == 0) continue;
    data.quantity[data.count] = quantity;
    data.value[data.count] = measured.value;
    data.error[data.count++] = fmax(measured.error, least_relative_error * size);
  }
  *constants = (Constants){NOT_MEASURED, NOT_MEASURED, NOT_MEASURED, .spare = data.count - 2};
  const double chi_squared = FitAtRatio(&data, SearchRatio(&data), &best);
  if (!isfinite(best.k1)) PetscFunctionReturn(0);

  /* The covariance is that of the linear problem at the best fit, with dy/dK1 = -y/C and
   * dy/dK2 = -c y/C, to which the coupling adds 1/C. */
  for (int i = 0; i < data.count; i++) {
    const bool coupling = data.quantity[i] == COUPLING;
    const int axis = coupling ? 2 : (int)data.quantity[i];
    const double stiffness = ElasticityOfTower(best, axis);
    slopes[i][0] = -Predict(best, data.quantity[i]) / stiffness;
    slopes[i][1] =
        slopes[i][0] * ElasticityOfTower((Elasticity){0, 1}, axis) + coupling / stiffness;
  }
  PetscCall(LeastSquaresFit(data.count, 2, slopes[0], data.value, data.error, &fit));
  if (fit.rank < 2) PetscFunctionReturn(0);

  /* Quantities that disagree by more than their errors widen those of the constants. */
  const double widen = constants->spare ? fmax(1, chi_squared / constants->spare) : 1;
  const double ratio = best.k2 / best.k1;
  const double ratio_variance = fit.covariance[1][1] - 2 * ratio * fit.covariance[0][1] +
                                ratio * ratio * fit.covariance[0][0];
  constants->chi_squared = chi_squared;
  constants->k1 = (Measured){best.k1, sqrt(widen * fit.covariance[0][0])};
  constants->k2 = (Measured){best.k2, sqrt(widen * fit.covariance[1][1])};
  constants->ratio = (Measured){ratio, sqrt(widen * fmax(0, ratio_variance)) / best.k1};
  for (Quantity quantity = 0; quantity < ELASTIC_QUANTITIES; quantity++)
    constants->predicted[quantity] = Predict(best, quantity);
  PetscFunctionReturn(0);
}

/* The square towers of least |B| with distinct B, least first, and then NULL. */
static void ChoosePairs(const Tower *towers, int count, const Tower *paired[PAIRS_TOWERS]) {
  for (int place = 0; place < PAIRS_TOWERS; place++) {
    const Tower *best = NULL;
    for (const Tower *tower = towers; tower < towers + count; tower++) {
      const double strain = MeanBaseStrain(tower);
      bool eligible = fabs(tower->base_strain[0] - tower->base_strain[1]) < same_strain;
      for (int i = 0; i < place && eligible; i++)
        eligible = paired[i] && fabs(strain - MeanBaseStrain(paired[i])) >= same_strain;
      /* Of two with the same |B|, the later is the larger. */
      if (eligible && (!best || fabs(strain) < fabs(MeanBaseStrain(best)) + same_strain))
        best = tower;
    }
    paired[place] = best;
  }
}

/* Where the line in B through two towers reaches B = 0. */
static Measured Intercept(const Tower *first, const Tower *other, Quantity quantity) {
  const Measured near = first->quantity[quantity], far = other->quantity[quantity];
  const double share = MeanBaseStrain(first) / (MeanBaseStrain(first) - MeanBaseStrain(other));
  return (Measured){(1 - share) * near.value + share * far.value,
                    hypot((1 - share) * near.error, share * far.error)};
}

/* The paper's rule: the mean of the first tower's two intercepts, with an error that spans them. */
static Measured PairsLimit(const Tower *const paired[PAIRS_TOWERS], Quantity quantity) {
  if (!paired[1]) return NOT_MEASURED;
  const Measured one = Intercept(paired[0], paired[1], quantity);
  /* One line has no other to differ from, so its error is how far it carries the first tower. */
  if (!paired[2])
    return (Measured){one.value, hypot(one.error, one.value - paired[0]->quantity[quantity].value)};
  const Measured other = Intercept(paired[0], paired[2], quantity);
  return (Measured){(one.value + other.value) / 2,
                    hypot((one.error + other.error) / 2, (one.value - other.value) / 2)};
}

/* Afterwards the other value lies within two errors. */
static void Cover(Measured *measured, Measured other) {
  if (isfinite(other.value))
    measured->error = hypot(measured->error, (measured->value - other.value) / 2);
}

PetscErrorCode ExtrapolationFitConstants(const Tower *towers, int count, Extrapolation *result) {
  PetscFunctionBeginUser;
  ChoosePairs(towers, count, result->paired);
  for (Quantity quantity = 0; quantity < ELASTIC_QUANTITIES; quantity++)
    result->pairs_limit[quantity] = PairsLimit(result->paired, quantity);
  PetscCall(FitLimits(result->pairs_limit, &result->pairs_constants));
  PetscCall(FitLimits(result->limit, &result->tower_constants));
  Cover(&result->tower_constants.k1, result->pairs_constants.k1);
  Cover(&result->tower_constants.k2, result->pairs_constants.k2);
  Cover(&result->tower_constants.ratio, result->pairs_constants.ratio);
  result->constants = result->tower_constants;
  PetscFunctionReturn(0);
}

/* K1 E^2 / 2n, for the strain E and n nodes in a unit volume. */
Measured ExtrapolationCostPerNode(const Extrapolation *extrapolation, double link_strain) {
  const Measured k1 = extrapolation->constants.k1, nodes = extrapolation->limit[NODE_DENSITY];
  const double cost = k1.value * link_strain * link_strain / (2 * nodes.value);
  return (Measured){cost, cost * hypot(k1.error / k1.value, nodes.error / nodes.value)};
}
