/* The keys of results.json for a fit. docs/fit.md describes each. */
#include <math.h>

#include "phason/output/fit_report.h"
#include "phason/output/results.h"
#include "phason/output/values.h"

/* What is not known is null. */
static json_t *Known(double number) { return isfinite(number) ? ValueNumber(number) : json_null(); }

/* Values and their errors go into two trees of one shape. */
typedef struct {
  json_t *values, *errors;
} Twin;

static void Put(Twin *twin, const char *key, Measured measured) {
  ValueSet(&twin->values, key, Known(measured.value));
  ValueSet(&twin->errors, key, Known(isfinite(measured.value) ? measured.error : NAN));
}

static void PutElastic(Twin *twin, const Measured *limit, const Constants *constants) {
  json_t *values = json_array(), *errors = json_array();
  Put(twin, "K1", constants->k1);
  Put(twin, "K2", constants->k2);
  Put(twin, "ratio", constants->ratio);
  for (int axis = 0; axis < 3; axis++) {
    const Measured stiffness = StiffnessOfCompliance(limit[COMPLIANCE_X + axis]);
    ValueAppend(&values, Known(stiffness.value));
    ValueAppend(&errors, Known(stiffness.error));
  }
  ValueSet(&twin->values, "stiffness", values);
  ValueSet(&twin->errors, "stiffness", errors);
  Put(twin, QUANTITY_NAMES[COUPLING].key, limit[COUPLING]);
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

static json_t *PaperRule(const Extrapolation *fit) {
  Twin twin = {json_object(), json_object()};
  json_t *bases = json_array();
  for (int i = 0; i < PAIRS_TOWERS && fit->paired[i]; i++)
    ValueAppend(&bases, ValueText(fit->paired[i]->base));
  ValueSet(&twin.values, "bases", bases);
  PutElastic(&twin, fit->pairs_limit, &fit->pairs_constants);
  ValueSet(&twin.values, "error", twin.errors);
  ValueSet(&twin.values, "agreement", Agreement(&fit->pairs_constants));
  return twin.values;
}

static json_t *TrendList(const Extrapolation *fit) {
  json_t *list = json_array();
  for (const Trend *trend = fit->trend; trend < fit->trend + QUANTITIES; trend++)
    if (trend->towers)
      ValueAppend(&list, json_pack("{ss si si so so}", "quantity",
                                   QUANTITY_NAMES[trend->quantity].key, "towers", trend->towers,
                                   "terms", trend->terms, "power", ValueNumber(trend->power),
                                   "coefficients", ValueNumbers(trend->coefficient, TREND_TERMS)));
  return list;
}

static json_t *FindingTree(const TowerSet *towers, const Extrapolation *fit) {
  Finding findings[FIT_FINDINGS];
  json_t *tree = json_object();
  FitFindings(towers, fit, findings);
  for (const Finding *finding = findings; finding < findings + FIT_FINDINGS; finding++)
    ValueSet(&tree, finding->key,
             json_pack("{ss ss}", "answer", finding->answer, "reason", finding->reason.text));
  return tree;
}

static json_t *SourceList(const RunSet *runs) {
  json_t *list = json_array();
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (RunIsTower(run))
      ValueAppend(&list, json_pack("{so ss sb ss}", "file", ValueText(run->source), "base",
                                   RunText(run, "base"), "stored", run->stored, "left_out",
                                   run->left_out ? run->left_out : ""));
  return list;
}

static void AddJudgement(json_t **tree, const TowerSet *towers, const Extrapolation *fit) {
  ValueSet(tree, "agreement", Agreement(&fit->constants));
  ValueSet(tree, "stability",
           json_pack("{s[ff] s[ff]}", "uniform_strain", ELASTICITY_LEAST_RATIO,
                     ELASTICITY_MOST_RATIO, "waves", -ELASTICITY_MOST_RATIO,
                     ELASTICITY_MOST_RATIO));
  ValueSet(tree, "rhombohedra",
           json_pack("{sf sf sf}", "K1", RHOMBOHEDRA.k1.value, "K2", RHOMBOHEDRA.k2.value,
                     "delta_f_per_node", RhombohedraCostPerNode().value));
  ValueSet(tree, "findings", FindingTree(towers, fit));
  ValueSet(tree, "paper_rule", PaperRule(fit));
}

json_t *FitResults(const Problem *problem, const RunSet *runs, const TowerSet *towers,
                   const Extrapolation *fit) {
  Twin twin = {ResultsBegin(problem, "extrapolated"), json_object()};
  ValueSet(&twin.values, "tiling", ValueText(towers->tiling));
  ValueSet(&twin.values, "base", json_string("infinite"));
  if (towers->list->form == TOWER_STRIP) ValueSet(&twin.values, "dimension", json_integer(2));
  PutElastic(&twin, fit->limit, &fit->constants);
  for (Quantity quantity = ELASTIC_QUANTITIES; quantity < QUANTITIES; quantity++)
    Put(&twin, QUANTITY_NAMES[quantity].key, fit->limit[quantity]);
  Put(&twin, "delta_f_per_node", FitCostPerNode(towers, fit));
  ValueSet(&twin.values, "error", twin.errors);
  if (TowerSetIsIcosahedral(towers)) AddJudgement(&twin.values, towers, fit);
  ValueSet(&twin.values, "trends", TrendList(fit));
  ValueSet(&twin.values, "sources", SourceList(runs));
  return twin.values;
}
