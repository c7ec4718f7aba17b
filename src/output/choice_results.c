#include "phason/output/choice_results.h"

#include <inttypes.h>

#include "results_parts.h"

enum { ESTIMATES_SHOWN = 5 };

static const struct {
  const char *name, *sentence;
} VERDICTS[CHOICE_VERDICTS] = {
    [CHOICE_BEST] = {"best", "Only the best component is searched. The others are estimated by a "
                             "sample, and not solved."},
    [CHOICE_ONLY_ONE] = {"only_one", "The sample met only one component, so all are searched."},
    [CHOICE_UNDECIDED] = {"undecided",
                          "The sample cannot tell the components apart, so all are searched."},
    [CHOICE_REFUTED] = {"refuted", "The exact free energy did not bear out the sample's choice, so "
                                   "all components are searched."}};

const char *ChoiceSentence(const ComponentChoice *choice) {
  return VERDICTS[choice->verdict].sentence;
}

/* A tiling file may have a figure of the same name. */
static void SetUnlessTaken(json_t **tree, const char *key, json_t *member) {
  if (json_object_get(*tree, key))
    json_decref(member);
  else
    ValueSet(tree, key, member);
}

void ResultsAddChoice(json_t **tree, const ComponentChoice *choice) {
  const bool partial = choice->count && choice->verdict == CHOICE_BEST;
  SetUnlessTaken(tree, "searched", json_string(partial ? "best" : "all"));
  if (!choice->count) return;
  json_t *estimates = json_array();
  for (int i = 0; i < choice->count; i++) {
    const ComponentEstimate *estimate = &choice->components[i];
    ValueAppend(&estimates, json_pack("{so so sI sb}", "free_energy_density",
                                      ValueOrNull(estimate->free_energy_density), "error",
                                      ValueOrNull(estimate->error), "populations",
                                      (json_int_t)estimate->populations, "solved", !partial || !i));
  }
  SetUnlessTaken(tree, "choice",
                 json_pack("{ss sI so}", "verdict", VERDICTS[choice->verdict].name, "expansions",
                           (json_int_t)choice->expansions, "estimates", estimates));
}

void ResultsPrintChoice(const ComponentChoice *choice) {
  if (!choice->count) return;
  printf("\n%s\n", ChoiceSentence(choice));
  printf("  %9s %16s %21s %9s\n", "sampled", "populations", "free energy density", "error");
  for (int i = 0; i < choice->count && i < ESTIMATES_SHOWN; i++) {
    const ComponentEstimate *estimate = &choice->components[i];
    printf("  %9d %16" PRId64 " %21.6g %9.1e%s\n", i + 1, estimate->populations,
           estimate->free_energy_density, estimate->error,
           choice->verdict == CHOICE_BEST && i ? "  not solved" : "");
  }
  if (choice->count > ESTIMATES_SHOWN)
    printf("  and %d more in " RUN_RESULTS_JSON_FILE "\n", choice->count - ESTIMATES_SHOWN);
  (void)fflush(stdout);
}
