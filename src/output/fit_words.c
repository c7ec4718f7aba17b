/* Says in words what an extrapolation settles, and what it does not. */
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "phason/output/fit_report.h"
#include "phason/tiling/golden.h"

const QuantityName QUANTITY_NAMES[QUANTITIES] = {[COMPLIANCE_X] = {"compliance_x", "1/C1"},
                                                 [COMPLIANCE_Y] = {"compliance_y", "1/C2"},
                                                 [COMPLIANCE_Z] = {"compliance_z", "1/C3"},
                                                 [COUPLING] = {"coupling", "K2/C3"},
                                                 [ENTROPY] = {"entropy_per_volume", "S_V"},
                                                 [ENTROPY_PER_NODE] = {"entropy_per_node", "S_N"},
                                                 [NODE_DENSITY] = {"node_density", "n"},
                                                 [ZETA] = {"zeta", "zeta"},
                                                 [PACKING_FRACTION] = {"packing_fraction", "phi"}};

/* As Newman and Henley quote them. */
const Published RHOMBOHEDRA = {{0.24, 0.02}, {0.81, 0.01}, {0.495, 0.02}, 0.6498};

/* By the degrees of freedom: the chi squared that is exceeded one time in twenty. */
static const double agreeing_chi_squared[] = {0, 3.84, 5.99};

PETSC_ATTRIBUTE_FORMAT(1, 2) static Words Say(const char *format, ...) {
  Words words;
  va_list values;
  va_start(values, format);
  (void)vsnprintf(words.text, sizeof words.text, format, values);
  va_end(values);
  return words;
}

Words WordsOfMeasured(Measured measured) {
  const double value = fabs(measured.value) < 1e-12 ? 0 : measured.value, error = measured.error;
  if (!isfinite(value)) return Say(isnan(value) ? "-" : "inf");
  if (!isfinite(error)) return Say("%.3g(?)", value);
  if (error <= 1e-7 * fabs(value) || error < 1e-12) return Say("%.6g", value);
  if (fmax(error, fabs(value)) >= 1e6) return Say("%.3g +- %.2g", value, error);
  /* An error keeps two digits while the first is 1 or 2. */
  const int decimals = (int)fmax(0, ceil(log10(2.95 / error)));
  if (error >= 1) return Say("%.*f(%.*f)", decimals, value, decimals, error);
  return Say("%.*f(%.0f)", decimals, value, error * pow(10, decimals));
}

Measured StiffnessOfCompliance(Measured compliance) {
  if (compliance.value < 0) return (Measured){NAN, NAN};
  return (Measured){1 / compliance.value, compliance.error / pow(compliance.value, 2)};
}

/* The b link of the canonical cells is tau^3 times as long as its perp part. A basis vector, which
 * is the edge of the rhombohedra, is as long. */
Measured FitCostPerNode(const TowerSet *towers, const Extrapolation *fit) {
  const bool cells =
      strcmp(towers->tiling, PROBLEM_DEFAULT_TILING) == 0 || strcmp(towers->tiling, "cells") == 0;
  return ExtrapolationCostPerNode(fit, cells ? pow(GOLDEN_TAU, -3)
                                       : strcmp(towers->tiling, "rhombohedra") == 0 ? 1
                                                                                    : NAN);
}

Measured RhombohedraCostPerNode(void) {
  return (Measured){RHOMBOHEDRA.k1.value * RHOMBOHEDRA.volume_per_node / 2,
                    RHOMBOHEDRA.k1.error * RHOMBOHEDRA.volume_per_node / 2};
}

static const char *Answer(bool yes, Certainty certainty) {
  if (certainty == ANSWER_OPEN) return "open";
  if (certainty == ANSWER_LIKELY) return yes ? "probably" : "probably not";
  return yes ? "yes" : "no";
}

static Words Distance(Measured measured, Certainty certainty) {
  const double errors = fabs(measured.value) / measured.error;
  if (!isfinite(measured.value)) return Say("These towers do not fix it.");
  const char *caveat =
      errors >= 3 && certainty != ANSWER_SETTLED ? ", but few towers stand behind that error" : "";
  return errors > 99 ? Say("It is %.40s, far from zero%s.", WordsOfMeasured(measured).text, caveat)
                     : Say("It is %.40s, %.1f errors from zero%s.", WordsOfMeasured(measured).text,
                           errors, caveat);
}

static Finding Agreement(const Extrapolation *fit) {
  const Constants *constants = &fit->constants;
  Finding finding = {"two_constants_suffice", "Do two constants fit the four quantities?", "open",
                     Say("Too few of the quantities are known to test that.")};
  if (constants->spare < 1 || !isfinite(constants->k1.value)) return finding;
  const bool agree = constants->chi_squared < agreeing_chi_squared[constants->spare];
  /* Chi squared is only as sure as the errors, which few towers judge poorly. */
  finding.answer =
      Answer(agree, ExtrapolationCertainty((Measured){INFINITY, 1}, &fit->trend[COMPLIANCE_X]));
  finding.reason = Say("Chi squared is %.2g for %d degree%s of freedom%s", constants->chi_squared,
                       constants->spare, constants->spare > 1 ? "s" : "",
                       agree ? ", so they do within their errors."
                             : ". The errors of K1 and K2 are widened to match.");
  return finding;
}

static Finding StabilityFinding(const Extrapolation *fit) {
  const Measured ratio = fit->constants.ratio;
  const double margin =
      fmin(ratio.value - ELASTICITY_LEAST_RATIO, ELASTICITY_MOST_RATIO - ratio.value);
  const Certainty certainty =
      ExtrapolationCertainty((Measured){margin, ratio.error}, &fit->trend[COMPLIANCE_X]);
  return (Finding){
      "stable", "Is the tiling stable to uniform strain?", Answer(margin > 0, certainty),
      Say("K2/K1 is %.40s. Uniform strain is stable from -3/5 to 3/4, and phason waves "
          "from -3/4 to 3/4.",
          isnan(ratio.value) ? "not known" : WordsOfMeasured(ratio).text)};
}

void FitFindings(const TowerSet *towers, const Extrapolation *fit, Finding findings[FIT_FINDINGS]) {
  const Measured k2 = fit->constants.k2, entropy = fit->limit[ENTROPY];
  const Certainty k2_sign = ExtrapolationCertainty(k2, &fit->trend[COMPLIANCE_X]);
  const Certainty entropy_sign = ExtrapolationCertainty(entropy, &fit->trend[ENTROPY]);
  findings[0] =
      (Finding){"K2_negative", "Is K2 negative?", Answer(k2.value < 0, k2_sign),
                Say("%.200s C1 is below C2, as a negative K2 requires, on %d of %d towers.",
                    Distance(k2, k2_sign).text, fit->softer_along_x, towers->count)};
  /* An entropy cannot be negative, so a fit that says so shows only that the law does not hold. */
  findings[1] =
      (Finding){"entropy_positive", "Is S_V above zero in the limit?",
                Answer(true, entropy.value > 0 ? entropy_sign : ANSWER_OPEN),
                Say("%.200s This assumes that the excess falls as a power of the area, from "
                    "-1/2 to -3/2. It is evidence, and no proof.",
                    Distance(entropy, entropy_sign).text)};
  findings[2] = Agreement(fit);
  findings[3] = StabilityFinding(fit);
}

Words FindingHeadline(const Finding *finding) {
  return Say("%s %c%s.", finding->question, toupper(finding->answer[0]), finding->answer + 1);
}
