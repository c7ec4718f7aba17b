/* What fit says of the runs of mc, and of the entropy's law: their keys and printed tables. */
#include "fit_boxes.h"

#include <math.h>

#include "results_parts.h"

const char *const BOX_CONSTANT_KEYS[BOX_CONSTANTS] = {"K1", "K2", "ratio"};

static json_t *ThreeConstants(const Measured *constant) {
  json_t *values = json_object(), *errors = json_object();
  for (int which = 0; which < BOX_CONSTANTS; which++) {
    ValueSet(&values, BOX_CONSTANT_KEYS[which], ValueNumber(constant[which].value));
    ValueSet(&errors, BOX_CONSTANT_KEYS[which], ValueNumber(constant[which].error));
  }
  ValueSet(&values, "error", errors);
  return values;
}

static json_t *OfConstants(const Constants *constants) {
  return ThreeConstants((Measured[]){constants->k1, constants->k2, constants->ratio});
}

void FitAddBoxes(json_t **tree, const TowerSet *towers, const Extrapolation *fit) {
  static const char *const sources[] = {
      [FROM_TOWERS] = "towers", [FROM_BOXES] = "boxes", [FROM_BOTH] = "both"};
  ValueSet(tree, "constants_from", json_string(sources[fit->source]));
  if (isfinite(fit->tower_constants.k1.value))
    ValueSet(tree, "towers", OfConstants(&fit->tower_constants));
  if (!towers->box_count) return;
  json_t *boxes = OfConstants(&fit->box_constants), *list = json_array();
  for (const SampledBox *box = towers->boxes; box < towers->boxes + towers->box_count; box++) {
    json_t *entry = ThreeConstants(box->constant);
    ValueSet(&entry, "box", ValueText(box->name));
    ValueSet(&entry, "nodes", ValueNumber(box->nodes));
    ValueAppend(&list, entry);
  }
  ValueSet(&boxes, "sizes", json_integer(fit->box_sizes));
  ValueSet(&boxes, "largest_nodes", ValueNumber(towers->boxes[towers->box_count - 1].nodes));
  ValueSet(&boxes, "runs", list);
  ValueSet(tree, "boxes", boxes);
}

void FitAddEntropyLaw(json_t **tree, const TowerSet *towers, const Extrapolation *fit) {
  const EntropyLaw *law = &fit->entropy_law;
  if (!law->used) return;
  json_t *list = json_array();
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    const EntropyCorrection terms = EntropyCorrect(tower, ConstantsValues(&fit->constants));
    ValueAppend(&list, json_pack("{so so so so}", "base", ValueText(tower->base), "wave_gain",
                                 ValueNumber(terms.waves), "strain_loss", ValueNumber(terms.strain),
                                 "entropy_per_volume", ValueNumber(terms.corrected.value)));
  }
  ValueSet(tree, "entropy_law",
           json_pack("{so so so}", "towers", list, "remainder_error",
                     ValueNumber(law->error_of_remainder), "constants_error",
                     ValueNumber(law->error_of_constants)));
}

static void PrintThree(const char *label, const char *nodes, const Measured *constant) {
  printf("  %-19s %8s", label, nodes);
  for (int which = 0; which < BOX_CONSTANTS; which++)
    printf(" %14s", TextOfMeasured(constant[which]).text);
}

static void PrintConstants(const char *label, const Constants *constants) {
  PrintThree(label, "", (Measured[]){constants->k1, constants->k2, constants->ratio});
  printf("\n");
}

void FitPrintBoxes(const TowerSet *towers, const Extrapolation *fit) {
  if (!towers->box_count) return;
  printf("  %-19s %8s %14s %14s %14s\n", "Monte Carlo on", "nodes", "K1", "K2", "K2/K1");
  for (int i = 0; i < towers->box_count; i++) {
    const SampledBox *box = &towers->boxes[i];
    PrintThree(box->name, TextFormat("%.0f", box->nodes).text, box->constant);
    printf("%s\n", towers->box_runs[i]->stored ? "  stored" : "");
  }
  PrintConstants("the boxes", &fit->box_constants);
  if (isfinite(fit->tower_constants.k1.value)) PrintConstants("the towers", &fit->tower_constants);
  if (fit->source == FROM_BOTH) PrintConstants("both", &fit->constants);
  printf("\nK1 and K2 are those of %s. The boxes are of %d size%s, the largest with %.0f nodes.\n",
         fit->source == FROM_BOTH ? "both" : "the boxes", fit->box_sizes,
         fit->box_sizes > 1 ? "s" : "", towers->boxes[towers->box_count - 1].nodes);
}

void FitPrintEntropyLaw(const TowerSet *towers, const Extrapolation *fit) {
  const EntropyLaw *law = &fit->entropy_law;
  if (!law->used) return;
  printf("  %-13s %14s %14s %14s\n", "S_V on", "gain by waves", "loss by strain", "without both");
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    const EntropyCorrection terms = EntropyCorrect(tower, ConstantsValues(&fit->constants));
    printf("  %-13s %14.6f %14.6f %14.6f\n", tower->base, terms.waves, terms.strain,
           terms.corrected.value);
  }
  printf("\nThe last column tends to S_V = %s. Its extrapolation gives an error of %.1e, and K1 "
         "and K2 one of %.1e.\n",
         TextOfMeasured(fit->limit[ENTROPY]).text, law->error_of_remainder,
         law->error_of_constants);
}
