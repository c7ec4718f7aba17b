#include "phason/output/mc_results.h"

#include <inttypes.h>

#include "results_parts.h"

enum { SHELLS_SHOWN = 12, STUCK_SHOWN = 20 };

static json_t *Known(double number) { return isfinite(number) ? ValueNumber(number) : json_null(); }

/* A tree, and its member "error" of the same shape. */
typedef struct {
  json_t *values, *errors;
} Pair;

static void Add(Pair *pair, const char *key, Measured measured) {
  ValueSet(&pair->values, key, Known(measured.value));
  ValueSet(&pair->errors, key, Known(measured.error));
}

static void AddConstants(Pair *pair, const McConstants *constants) {
  Add(pair, "K1", constants->k1);
  Add(pair, "K2", constants->k2);
  Add(pair, "ratio", constants->ratio);
}

static json_t *Join(Pair pair) {
  ValueSet(&pair.values, "error", pair.errors);
  return pair.values;
}

static Measured Scaled(Measured measured, double factor) {
  return (Measured){measured.value * factor, measured.error * factor};
}

static Measured DebyeWaller(const McContext *context, const McEstimate *estimate) {
  return Scaled(
      (Measured){estimate->perp_variance.value - context->flattest, estimate->perp_variance.error},
      1.0 / 6);
}

static json_t *Shells(const McEstimate *estimate) {
  json_t *list = json_array();
  for (const McShell *shell = estimate->shells; shell < estimate->shells + estimate->shell_count;
       shell++) {
    Pair pair = {json_pack("{so si sb so so}", "q", Known(shell->q), "wavevectors",
                           shell->wavevectors, "settled", shell->settled, "autocorrelation_sweeps",
                           Known(shell->autocorrelation), "burn_in_sweeps", Known(shell->burn_in)),
                 json_object()};
    AddConstants(&pair, &shell->constants);
    ValueAppend(&list, Join(pair));
  }
  return list;
}

static json_t *Sampling(const McRequest *request, const McEstimate *estimate) {
  json_t *stuck = json_array();
  Pair statistical = {json_object(), json_object()};
  for (int chain = 0; chain < request->chains; chain++)
    if (estimate->stuck[chain]) ValueAppend(&stuck, json_integer(chain + 1));
  AddConstants(&statistical, &estimate->statistical);
  json_decref(statistical.values);
  return json_pack("{sb sI sI so so so so so s{sb sb so}}", "finished", estimate->finished,
                   "sweeps", (json_int_t)estimate->sweeps, "moves", (json_int_t)estimate->moves,
                   "radius", ValueNumbers(request->radius, 2), "changed",
                   Known(estimate->changed_share), "given_up", Known(estimate->given_up_share),
                   "r_hat", Known(estimate->r_hat), "statistical_error", statistical.errors,
                   "warnings", "too_short", estimate->too_short, "chains_disagree",
                   estimate->chains_disagree, "stuck_chains", stuck);
}

static void AddDensities(Pair *pair, const TilingShape *shape, const McEstimate *estimate) {
  Pair tiles = {json_array(), json_array()};
  for (int i = 0; i < estimate->figure_count; i++)
    Add(pair, estimate->figures[i].key,
        (Measured){estimate->figures[i].value, estimate->figure_error[i]});
  Add(pair, "node_density", estimate->node_density);
  for (int kind = 0; kind < shape->kinds; kind++) {
    ValueAppend(&tiles.values, Known(estimate->tile_density[kind].value));
    ValueAppend(&tiles.errors, Known(estimate->tile_density[kind].error));
  }
  ValueSet(&pair->values, "tile_names", ResultsTileNames(shape));
  ValueSet(&pair->values, "tile_density", tiles.values);
  ValueSet(&pair->errors, "tile_density", tiles.errors);
}

json_t *ResultsOfChains(const McContext *context, const McEstimate *estimate) {
  const Box *box = &context->request->box;
  const double time = estimate->shells->autocorrelation;
  Pair pair = {ResultsBegin(context->problem, "monte-carlo"), json_object()};
  double sides[3], strain[3];

  for (int axis = 0; axis < 3; axis++) {
    sides[axis] = BoxLength(box, axis);
    strain[axis] = BoxStrain(box, axis);
  }
  ValueSet(&pair.values, "box", json_string(BoxSpell(box, 0, 3).text));
  ValueSet(&pair.values, "sides", ValueNumbers(sides, 3));
  ValueSet(&pair.values, "strain", ValueNumbers(strain, 3));
  ValueSet(&pair.values, "volume", ValueNumber(sides[0] * sides[1] * sides[2]));
  AddConstants(&pair, &estimate->constants);
  AddDensities(&pair, &context->problem->tiling->shape, estimate);
  ValueSet(&pair.values, "perp_variance",
           json_pack("{so so}", "mean", Known(estimate->perp_variance.value), "reference",
                     Known(context->flattest)));
  ValueSet(&pair.errors, "perp_variance",
           json_pack("{so}", "mean", Known(estimate->perp_variance.error)));
  Add(&pair, "debye_waller", DebyeWaller(context, estimate));
  if (context->edge > 0) {
    ValueSet(&pair.values, "edge", ValueNumber(context->edge));
    Add(&pair, "debye_waller_angstrom2",
        Scaled(DebyeWaller(context, estimate), pow(context->edge, 2)));
  }
  ValueSet(&pair.values, "shells", Shells(estimate));
  ValueSet(&pair.values, "mixing",
           json_pack("{so so}", "sweeps", Known(time), "seconds",
                     Known(time * estimate->seconds_per_sweep)));
  ValueSet(&pair.values, "sampling", Sampling(context->request, estimate));
  return Join(pair);
}

static Text Spell(Measured measured) {
  if (isnan(measured.value)) return TextFormat("unknown");
  return isfinite(measured.error) ? TextFormat("%.5g +- %.2g", measured.value, measured.error)
                                  : TextFormat("%.5g +- unknown", measured.value);
}

static void PrintRow(const char *label, Measured measured) {
  printf("  %-26s %s\n", label, Spell(measured).text);
}

static void PrintShells(const McEstimate *estimate) {
  printf("\n  %7s %5s %8s  %-21s %-21s %s\n", "q", "waves", "sweeps", "K1", "K2", "K2/K1");
  for (const McShell *shell = estimate->shells;
       shell < estimate->shells + PetscMin(estimate->shell_count, SHELLS_SHOWN); shell++)
    printf("  %7.4f %5d %8.3g  %-21s %-21s %s\n", shell->q, shell->wavevectors,
           shell->autocorrelation, Spell(shell->constants.k1).text, Spell(shell->constants.k2).text,
           Spell(shell->constants.ratio).text);
  if (estimate->shell_count > SHELLS_SHOWN)
    printf("  and %d more in " RUN_RESULTS_JSON_FILE "\n", estimate->shell_count - SHELLS_SHOWN);
  const double seconds = estimate->shells->autocorrelation * estimate->seconds_per_sweep;
  printf("\nThe column \"sweeps\" is each shell's autocorrelation time.\n");
  if (isfinite(seconds)) printf("For the longest waves that is %.3g core seconds.\n", seconds);
}

static void PrintWarnings(const McRequest *request, const McEstimate *estimate) {
  if (estimate->too_short)
    printf("Warning: the run is too short to judge its longest waves. Run the same command with "
           "more -sweeps.\n");
  if (estimate->chains_disagree)
    printf("Warning: the chains disagree (R-hat is %.2f), and the errors are widened. Run them for "
           "longer.\n",
           estimate->r_hat);
  if (!estimate->stuck_count) return;
  printf("Warning: no error is known, since these chains are stuck:");
  for (int chain = 0, shown = 0; chain < request->chains && shown < STUCK_SHOWN; chain++)
    if (estimate->stuck[chain]) printf("%s %d", shown++ ? "," : "", chain + 1);
  printf("%s. Try a larger -radius, another -seed or a larger box.\n",
         estimate->stuck_count > STUCK_SHOWN ? " and more" : "");
}

void ResultsPrintChains(const McContext *context, const McEstimate *estimate) {
  const McRequest *request = context->request;
  printf("Monte Carlo on the periodic box %s, in %d chain%s of %" PRId64 " sweeps\n",
         BoxSpell(&request->box, 0, 3).text, request->chains, request->chains == 1 ? "" : "s",
         estimate->sweeps);
  ProblemPrintHamiltonian(context->problem);
  PrintRow("K1 at q = 0", estimate->constants.k1);
  PrintRow("K2 at q = 0", estimate->constants.k2);
  PrintRow("K2/K1", estimate->constants.ratio);
  for (int i = 0; i < estimate->figure_count; i++)
    PrintRow(estimate->figures[i].label,
             (Measured){estimate->figures[i].value, estimate->figure_error[i]});
  PrintRow("nodes per volume", estimate->node_density);
  PrintRow("perp variance", estimate->perp_variance);
  PrintRow("Debye-Waller factor", DebyeWaller(context, estimate));
  if (context->edge > 0)
    PrintRow("  in square angstroms",
             Scaled(DebyeWaller(context, estimate), pow(context->edge, 2)));
  PrintShells(estimate);
  PrintWarnings(request, estimate);
  (void)fflush(stdout);
}
