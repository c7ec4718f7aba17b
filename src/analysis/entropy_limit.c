/* The entropy's limit by elastic theory. Each tower is corrected for its waves and its strain, and
 * only the small remainder is fitted. */
#include "phason/analysis/extrapolation.h"
#include "phason/analysis/tower_entropy.h"

/* The terms in q^4 leave a remainder in area^(-5/2). One as slow as the waves' own term is tried
 * too, since the towers are too small to rule it out. */
static const double remainder_power = 2.5, slow_power = 1.5;

/* A ratio that is moved by its error stays this far inside the waves' limits of stability. */
static const double most_moved_ratio = 0.99 * ELASTICITY_MOST_RATIO;

EntropyCorrection EntropyCorrect(const Tower *tower, Elasticity elasticity) {
  const double waves = TowerEntropyOfWaves(elasticity, tower->area, tower->aspect);
  const double strain = TowerEntropyLostToStrain(elasticity, tower->base_strain);
  const Measured entropy = tower->quantity[ENTROPY];
  return (EntropyCorrection){waves, strain, {entropy.value - waves + strain, entropy.error}};
}

static PetscErrorCode FitCorrected(const Tower *towers, int count, Elasticity elasticity,
                                   Tower *corrected, Trend *trend) {
  for (int i = 0; i < count; i++) {
    corrected[i] = towers[i];
    corrected[i].quantity[ENTROPY] = EntropyCorrect(&towers[i], elasticity).corrected;
  }
  return ExtrapolationFitRemainder(corrected, count, remainder_power, trend);
}

/* The larger standard error of the two powers, and the mean square distance of three other fits:
 * with the slow power, without the smallest third of the towers, and without the largest tower,
 * whose sampling is the likeliest to be biased. */
static PetscErrorCode JudgeRemainder(const Tower *corrected, int count, EntropyLaw *law) {
  Trend fits[3];
  double squares = 0;
  int others = 0;
  PetscFunctionBeginUser;
  PetscCall(ExtrapolationFitRemainder(corrected, count, slow_power, &fits[0]));
  PetscCall(ExtrapolationFitRemainder(corrected + count / 3, count - count / 3, remainder_power,
                                      &fits[1]));
  PetscCall(ExtrapolationFitRemainder(corrected, count - 1, remainder_power, &fits[2]));
  for (int i = 0; i < 3; i++) {
    if (!isfinite(fits[i].limit.value)) continue;
    squares += pow(fits[i].limit.value - law->remainder.limit.value, 2);
    others++;
  }
  law->error_of_remainder = hypot(fmax(law->remainder.limit.error, fits[0].limit.error),
                                  others ? sqrt(squares / others) : 0);
  PetscFunctionReturn(0);
}

/* K1 and K2/K1 each move by their error, both ways. Their correlation is not known, so the larger
 * changes of the limit are added as they are, and not in quadrature. */
static PetscErrorCode JudgeConstants(const Tower *towers, int count, const Constants *constants,
                                     Tower *corrected, EntropyLaw *law) {
  double change[2] = {0};
  PetscFunctionBeginUser;
  for (int i = 0; i < 4; i++) {
    const int of_ratio = i / 2, sign = i % 2 ? -1 : 1;
    const double k1 = constants->k1.value + (of_ratio ? 0 : sign * constants->k1.error);
    const double moved = constants->ratio.value + (of_ratio ? sign * constants->ratio.error : 0);
    const double ratio = PetscClipInterval(moved, -most_moved_ratio, most_moved_ratio);
    Trend trend;
    if (k1 <= 0) continue;
    PetscCall(FitCorrected(towers, count, (Elasticity){k1, ratio * k1}, corrected, &trend));
    change[of_ratio] = fmax(change[of_ratio], fabs(trend.limit.value - law->remainder.limit.value));
  }
  law->error_of_constants = change[0] + change[1];
  PetscFunctionReturn(0);
}

static PetscErrorCode FitLaw(const Tower *towers, int count, Tower *corrected,
                             Extrapolation *result) {
  EntropyLaw *law = &result->entropy_law;
  PetscFunctionBeginUser;
  PetscCall(
      FitCorrected(towers, count, ConstantsValues(&result->constants), corrected, &law->remainder));
  if (!isfinite(law->remainder.limit.value)) PetscFunctionReturn(0);
  PetscCall(JudgeRemainder(corrected, count, law));
  PetscCall(JudgeConstants(towers, count, &result->constants, corrected, law));
  law->used = true;

  const Measured nodes = result->limit[NODE_DENSITY];
  const Measured entropy = {law->remainder.limit.value,
                            hypot(law->error_of_remainder, law->error_of_constants)};
  const double per_node = entropy.value / nodes.value;
  result->limit[ENTROPY] = entropy;
  if (isfinite(per_node))
    result->limit[ENTROPY_PER_NODE] =
        (Measured){per_node, hypot(entropy.error, per_node * nodes.error) / nodes.value};
  PetscFunctionReturn(0);
}

PetscErrorCode ExtrapolationUseEntropyLaw(const Tower *towers, int count, Extrapolation *result) {
  bool applies =
      count >= 2 && ElasticityStability(ConstantsValues(&result->constants)) != UNSTABLE_TO_WAVES;
  Tower *corrected;
  PetscFunctionBeginUser;
  for (int i = 0; i < count; i++) applies &= towers[i].aspect > 0;
  if (!applies) PetscFunctionReturn(0);
  PetscCall(PetscMalloc1(count, &corrected));
  const PetscErrorCode code = FitLaw(towers, count, corrected, result);
  PetscCall(PetscFree(corrected));
  PetscFunctionReturn(code);
}
