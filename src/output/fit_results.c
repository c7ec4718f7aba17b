/* The results of fit: what the extrapolation settles in words, the keys of results.json, and the
 * printed table. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "fit_boxes.h"
#include "phason/tiling/golden.h"
#include "results_parts.h"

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

enum { SIZES_TO_SETTLE = 3 };

Text TextOfMeasured(Measured measured) {
  const double value = fabs(measured.value) < 1e-12 ? 0 : measured.value, error = measured.error;
  if (!isfinite(value)) return TextFormat(isnan(value) ? "-" : "inf");
  if (!isfinite(error)) return TextFormat("%.3g(?)", value);
  if (error <= 1e-7 * fabs(value) || error < 1e-12) return TextFormat("%.6g", value);
  if (fmax(error, fabs(value)) >= 1e6) return TextFormat("%.3g +- %.2g", value, error);
  /* An error keeps two digits while the first is 1 or 2. */
  const int decimals = (int)fmax(0, ceil(log10(2.95 / error)));
  if (error >= 1) return TextFormat("%.*f(%.*f)", decimals, value, decimals, error);
  return TextFormat("%.*f(%.0f)", decimals, value, error * pow(10, decimals));
}

/* C = 1/c, so its error is that of c over c^2. */
Measured StiffnessOfCompliance(Measured compliance) {
  if (compliance.value < 0) return (Measured){NAN, NAN};
  return (Measured){1 / compliance.value, compliance.error / pow(compliance.value, 2)};
}

/* The b link of the canonical cells is tau^3 times as long as its perp part. A basis vector, which
 * is the edge of the rhombohedra, is as long. */
Measured FitCostPerNode(const TowerSet *towers, const Extrapolation *fit) {
  return ExtrapolationCostPerNode(fit, TowerSetIsOfCells(towers) ? pow(GOLDEN_TAU, -3)
                                       : strcmp(towers->tiling, "rhombohedra") == 0 ? 1
                                                                                    : NAN);
}

/* Delta F_N = K1 v / 2 for a strain of 1, with v the volume per node. */
Measured RhombohedraCostPerNode(void) {
  return (Measured){RHOMBOHEDRA.k1.value * RHOMBOHEDRA.volume_per_node / 2,
                    RHOMBOHEDRA.k1.error * RHOMBOHEDRA.volume_per_node / 2};
}

static const char *Answer(bool yes, Certainty certainty) {
  if (certainty == ANSWER_OPEN) return "open";
  if (certainty == ANSWER_LIKELY) return yes ? "probably" : "probably not";
  return yes ? "yes" : "no";
}

/* Of the sign of a value from the best constants. Three sizes of box can settle it, and so can
 * towers that settle it by themselves. */
static Certainty CertaintyOfBest(const Extrapolation *fit, Measured best, Measured of_towers) {
  const Trend *trend = &fit->trend[COMPLIANCE_X];
  const bool sure = fit->box_sizes >= SIZES_TO_SETTLE ||
                    (ExtrapolationCertainty(of_towers, trend) == ANSWER_SETTLED &&
                     best.value * of_towers.value > 0);
  const double errors = fabs(best.value) / best.error;
  return errors >= 3 && sure ? ANSWER_SETTLED : errors >= 2 ? ANSWER_LIKELY : ANSWER_OPEN;
}

static Text Distance(Measured measured, Certainty certainty) {
  const double errors = fabs(measured.value) / measured.error;
  if (!isfinite(measured.value)) return TextFormat("These towers do not fix it.");
  const char *caveat =
      errors >= 3 && certainty != ANSWER_SETTLED ? ", but few sizes stand behind that error" : "";
  return errors > 99
             ? TextFormat("It is %.40s, far from zero%s.", TextOfMeasured(measured).text, caveat)
             : TextFormat("It is %.40s, %.1f errors from zero%s.", TextOfMeasured(measured).text,
                          errors, caveat);
}

static Finding AgreementFinding(const Extrapolation *fit) {
  const Constants *constants = &fit->tower_constants;
  Finding finding = {"two_constants_suffice", "Do two constants fit the four quantities?", "open",
                     TextFormat("Too few of the quantities are known to test that.")};
  if (constants->spare < 1 || !isfinite(constants->k1.value)) return finding;
  const bool agree = constants->chi_squared < agreeing_chi_squared[constants->spare];
  /* Chi squared is only as sure as the errors, which few towers judge poorly. */
  finding.answer =
      Answer(agree, ExtrapolationCertainty((Measured){INFINITY, 1}, &fit->trend[COMPLIANCE_X]));
  finding.reason =
      TextFormat("Chi squared is %.2g for %d degree%s of freedom%s", constants->chi_squared,
                 constants->spare, constants->spare > 1 ? "s" : "",
                 agree ? ", so they do within their errors."
                       : ". The errors of K1 and K2 are widened to match.");
  return finding;
}

static Measured MarginOfStability(Measured ratio) {
  return (Measured){fmin(ratio.value - ELASTICITY_LEAST_RATIO, ELASTICITY_MOST_RATIO - ratio.value),
                    ratio.error};
}

static Finding StabilityFinding(const Extrapolation *fit) {
  const Measured ratio = fit->constants.ratio, margin = MarginOfStability(ratio);
  const Certainty certainty =
      CertaintyOfBest(fit, margin, MarginOfStability(fit->tower_constants.ratio));
  const double above = (ratio.value - ELASTICITY_LEAST_RATIO) / ratio.error;
  const Text side = fabs(above) < 99 ? TextFormat(", %.1f errors %s -3/5", fabs(above),
                                                  above > 0 ? "above" : "below")
                                     : (Text){""};
  return (Finding){
      "stable", "Is the tiling stable to uniform strain?", Answer(margin.value > 0, certainty),
      TextFormat("K2/K1 is %.40s%s. Uniform strain is stable from -3/5 to 3/4, and phason waves "
                 "from -3/4 to 3/4.",
                 isnan(ratio.value) ? "not known" : TextOfMeasured(ratio).text, side.text)};
}

static Finding BoxesFinding(const Extrapolation *fit) {
  const double apart = fit->errors_apart;
  const bool agree = apart < AGREEING_ERRORS;
  return (Finding){"boxes_agree_with_towers", "Do the boxes agree with the towers?",
                   Answer(agree, agree || apart >= 3 ? ANSWER_SETTLED : ANSWER_LIKELY),
                   TextFormat("K1, K2 and their ratio differ by at most %.1f errors, so %s.", apart,
                              agree ? "the two are combined" : "the boxes' are taken alone")};
}

int FitFindings(const TowerSet *towers, const Extrapolation *fit, Finding findings[FIT_FINDINGS]) {
  /* The entropy's sign is judged without elastic theory, which presumes a random tiling. */
  const Measured k2 = fit->constants.k2, entropy = fit->entropy_law.by_powers;
  const Certainty k2_sign = CertaintyOfBest(fit, k2, fit->tower_constants.k2);
  const Certainty entropy_sign = ExtrapolationCertainty(entropy, &fit->trend[ENTROPY]);
  findings[0] =
      (Finding){"K2_negative", "Is K2 negative?", Answer(k2.value < 0, k2_sign),
                TextFormat("%.200s C1 is below C2, as a negative K2 requires, on %d of %d towers.",
                           Distance(k2, k2_sign).text, fit->softer_along_x, towers->count)};
  if (!towers->count) findings[0].reason = Distance(k2, k2_sign);
  /* An entropy cannot be negative, so a fit that says so shows only that the law does not hold. */
  findings[1] = (Finding){
      "entropy_positive", "Is S_V above zero in the limit?",
      Answer(true, entropy.value > 0 ? entropy_sign : ANSWER_OPEN),
      TextFormat("%s%.200s This assumes that the excess falls as a power of the area, from "
                 "-1/2 to -3/2. It is evidence, and no proof.",
                 fit->entropy_law.used ? "Here it is fitted without elastic theory. " : "",
                 Distance(entropy, entropy_sign).text)};
  findings[2] = AgreementFinding(fit);
  findings[3] = StabilityFinding(fit);
  if (isnan(fit->errors_apart)) return FIT_FINDINGS - 1;
  findings[4] = BoxesFinding(fit);
  return FIT_FINDINGS;
}

Text FindingHeadline(const Finding *finding) {
  return TextFormat("%s %c%s.", finding->question, toupper(finding->answer[0]),
                    finding->answer + 1);
}

/* What is not known is null. */
static json_t *Known(double number) { return isfinite(number) ? ValueNumber(number) : json_null(); }

/* Values and their errors go into two objects with the same keys. */
typedef struct {
  json_t *values, *errors;
} ValuesAndErrors;

static void Put(ValuesAndErrors *both, const char *key, Measured measured) {
  ValueSet(&both->values, key, Known(measured.value));
  ValueSet(&both->errors, key, Known(isfinite(measured.value) ? measured.error : NAN));
}

static void PutElastic(ValuesAndErrors *both, const Measured *limit, const Constants *constants) {
  json_t *values = json_array(), *errors = json_array();
  Put(both, "K1", constants->k1);
  Put(both, "K2", constants->k2);
  Put(both, "ratio", constants->ratio);
  for (int axis = 0; axis < 3; axis++) {
    const Measured stiffness = StiffnessOfCompliance(limit[COMPLIANCE_X + axis]);
    ValueAppend(&values, Known(stiffness.value));
    ValueAppend(&errors, Known(stiffness.error));
  }
  ValueSet(&both->values, "stiffness", values);
  ValueSet(&both->errors, "stiffness", errors);
  Put(both, QUANTITY_NAMES[COUPLING].key, limit[COUPLING]);
}

static json_t *Agreement(const Constants *constants) {
  const bool fitted = isfinite(constants->k1.value);
  json_t *stiffness = json_array();
  for (int axis = 0; axis < 3; axis++)
    ValueAppend(&stiffness, Known(1 / constants->predicted[COMPLIANCE_X + axis]));
  return json_pack("{so si so so}", "chi_squared", Known(fitted ? constants->chi_squared : NAN),
                   "degrees_of_freedom", fitted ? constants->spare : 0, "stiffness", stiffness,
                   "coupling", Known(fitted ? constants->predicted[COUPLING] : NAN));
}

static void AddJudgement(json_t **tree, const TowerSet *towers, const Extrapolation *fit) {
  ValueSet(tree, "agreement", Agreement(&fit->tower_constants));
  FitAddBoxes(tree, towers, fit);
  FitAddEntropyLaw(tree, towers, fit);
  ValueSet(tree, "stability",
           json_pack("{s[ff] s[ff]}", "uniform_strain", ELASTICITY_LEAST_RATIO,
                     ELASTICITY_MOST_RATIO, "waves", -ELASTICITY_MOST_RATIO,
                     ELASTICITY_MOST_RATIO));
  ValueSet(tree, "rhombohedra",
           json_pack("{sf sf sf}", "K1", RHOMBOHEDRA.k1.value, "K2", RHOMBOHEDRA.k2.value,
                     "delta_f_per_node", RhombohedraCostPerNode().value));
  Finding findings[FIT_FINDINGS];
  json_t *answers = json_object();
  const int count = FitFindings(towers, fit, findings);
  for (const Finding *finding = findings; finding < findings + count; finding++)
    ValueSet(&answers, finding->key,
             json_pack("{ss ss}", "answer", finding->answer, "reason", finding->reason.text));
  ValueSet(tree, "findings", answers);

  /* The limits as the paper takes them, from pairs of towers. */
  ValuesAndErrors both = {json_object(), json_object()};
  json_t *bases = json_array();
  for (int i = 0; i < PAIRS_TOWERS && fit->paired[i]; i++)
    ValueAppend(&bases, ValueText(fit->paired[i]->base));
  ValueSet(&both.values, "bases", bases);
  PutElastic(&both, fit->pairs_limit, &fit->pairs_constants);
  ValueSet(&both.values, "error", both.errors);
  ValueSet(&both.values, "agreement", Agreement(&fit->pairs_constants));
  ValueSet(tree, "paper_rule", both.values);
}

static json_t *Source(const Run *run) {
  return json_pack("{so ss sb ss}", "file", ValueText(run->source), "base", RunText(run, "base"),
                   "stored", run->stored, "left_out", run->left_out ? run->left_out : "");
}

json_t *FitResults(const Problem *problem, const RunSet *runs, const TowerSet *towers,
                   const Extrapolation *fit) {
  ValuesAndErrors both = {ResultsBegin(problem, "extrapolated"), json_object()};
  ValueSet(&both.values, "tiling", ValueText(towers->tiling));
  ValueSet(&both.values, "base", json_string("infinite"));
  HamiltonianWrite(&towers->hamiltonian, &both.values);
  if (towers->list->form == TOWER_STRIP) ValueSet(&both.values, "dimension", json_integer(2));
  PutElastic(&both, fit->limit, &fit->constants);
  for (Quantity quantity = ELASTIC_QUANTITIES; quantity < QUANTITIES; quantity++)
    Put(&both, QUANTITY_NAMES[quantity].key, fit->limit[quantity]);
  Put(&both, "delta_f_per_node", FitCostPerNode(towers, fit));
  ValueSet(&both.values, "error", both.errors);
  if (TowerSetIsIcosahedral(towers)) AddJudgement(&both.values, towers, fit);
  json_t *trends = json_array();
  for (const Trend *trend = fit->trend; trend < fit->trend + QUANTITIES; trend++)
    if (trend->towers)
      ValueAppend(&trends,
                  json_pack("{ss si si so so}", "quantity", QUANTITY_NAMES[trend->quantity].key,
                            "towers", trend->towers, "terms", trend->terms, "power",
                            ValueNumber(trend->power), "coefficients",
                            ValueNumbers(trend->coefficient, TREND_TERMS)));
  ValueSet(&both.values, "trends", trends);
  json_t *sources = json_array();
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (RunIsForFit(run)) ValueAppend(&sources, Source(run));
  ValueSet(&both.values, "sources", sources);
  ValueSet(&both.values, "unread", json_incref(runs->unread));
  return both.values;
}

static void PrintCell(Measured measured) { printf(" %14s", TextOfMeasured(measured).text); }

static void PrintRow(const char *label, const Measured *cells, int count) {
  printf("  %-28s", label);
  for (int i = 0; i < count; i++) PrintCell(cells[i]);
  printf("\n");
}

void FitPrintEntropies(const TowerSet *towers, const Extrapolation *fit) {
  const bool strips = towers->list->form == TOWER_STRIP;
  printf("%s\n", towers->tiling);
  printf("  %-20s %8s %8s %14s %14s\n", towers->sides, strips ? "width" : "area", "|B|",
         strips ? "S per area" : "S per volume", "S per node");
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    printf("  %-20s %8.2f %8.4f", tower->base, tower->area, BaseStrainSize(tower->base_strain));
    PrintCell(tower->quantity[ENTROPY]);
    PrintCell(tower->quantity[ENTROPY_PER_NODE]);
    printf("%s\n", tower->stored ? "  stored" : "");
  }
  if (fit) {
    printf("  %-38s", "limit");
    PrintCell(fit->limit[ENTROPY]);
    PrintCell(fit->limit[ENTROPY_PER_NODE]);
    printf("\n");
  }
  HamiltonianPrint(&towers->hamiltonian);
}

static void PrintTowers(const TowerSet *towers) {
  printf("  %-10s %8s %8s %14s %14s %14s %14s %14s\n", "base", "area", "B", "S_V", "A3", "C1", "C2",
         "C3");
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    printf("  %-10s %8.1f %8.4f", tower->base, tower->area, MeanBaseStrain(tower));
    PrintCell(tower->quantity[ENTROPY]);
    PrintCell(tower->strain);
    for (int axis = 0; axis < 3; axis++)
      PrintCell(StiffnessOfCompliance(tower->quantity[COMPLIANCE_X + axis]));
    printf("%s\n", tower->stored ? "  stored" : "");
  }
  printf("\n");
}

static void PrintLimits(const TowerSet *towers, const Extrapolation *fit) {
  const Constants *weighted = &fit->tower_constants, *pairs = &fit->pairs_constants;
  printf("  %-28s %14s %14s %14s\n", towers->box_count ? "the towers' limit" : "in the limit",
         "weighted fit", "paper's rule", "from K1, K2");
  PrintRow("K1", (Measured[]){weighted->k1, pairs->k1}, 2);
  PrintRow("K2", (Measured[]){weighted->k2, pairs->k2}, 2);
  PrintRow("K2/K1", (Measured[]){weighted->ratio, pairs->ratio}, 2);
  for (Quantity quantity = 0; quantity < ELASTIC_QUANTITIES; quantity++) {
    const Measured predicted = {isfinite(weighted->k1.value) ? weighted->predicted[quantity] : NAN,
                                0};
    PrintRow(QUANTITY_NAMES[quantity].symbol,
             (Measured[]){fit->limit[quantity], fit->pairs_limit[quantity], predicted}, 3);
  }
  for (Quantity quantity = ELASTIC_QUANTITIES; quantity < QUANTITIES; quantity++)
    if (isfinite(fit->limit[quantity].value))
      PrintRow(QUANTITY_NAMES[quantity].symbol, &fit->limit[quantity], 1);
  PrintRow(towers->box_count ? "Delta F_N, with the boxes" : "Delta F_N",
           (Measured[]){FitCostPerNode(towers, fit)}, 1);
  if (HamiltonianIsPlain(&towers->hamiltonian))
    PrintRow("  of rhombohedra, published", (Measured[]){RhombohedraCostPerNode()}, 1);
}

void FitPrint(const TowerSet *towers, const Extrapolation *fit) {
  Finding findings[FIT_FINDINGS];
  printf("Limits of the %s tiling, from %d tower%s", towers->tiling, towers->count,
         towers->count == 1 ? "" : "s");
  if (towers->box_count)
    printf(" and %d run%s of mc", towers->box_count, towers->box_count == 1 ? "" : "s");
  printf("\n");
  HamiltonianPrint(&towers->hamiltonian);
  if (towers->count) PrintTowers(towers);
  if (towers->count >= 2) PrintLimits(towers, fit);
  if (towers->count >= 2 && towers->box_count) printf("\n");
  FitPrintBoxes(towers, fit);
  if (fit->entropy_law.used) printf("\n");
  FitPrintEntropyLaw(towers, fit);
  printf("\nBrackets hold one standard error in the last digits.\n");
  const int count = FitFindings(towers, fit, findings);
  for (const Finding *finding = findings; finding < findings + count; finding++)
    printf("\n%s\n  %s\n", FindingHeadline(finding).text, finding->reason.text);
}
