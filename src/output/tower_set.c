/* Picks, from a set of runs, the best values for each base, and the boxes that have errors. */
#include <math.h>
#include <string.h>

#include "phason/output/fit_report.h"
#include "phason/output/values.h"
#include "phason/tiling/packing.h"

static TowerForm FormOf(const Run *run) {
  if (RunValue(run, "dimension", 0).value == 2) return TOWER_STRIP;
  const bool icosahedral =
      strchr(RunText(run, "base"), '/') || !json_object_get(run->results, "dimension");
  return icosahedral ? TOWER_ICOSAHEDRAL : TOWER_OTHER_SOLID;
}

static const char *ReasonToLeaveOutBox(const Run *run) {
  for (int which = 0; which < BOX_CONSTANTS; which++) {
    const Measured measured = RunValue(run, BOX_CONSTANT_KEYS[which], 0);
    if (!isfinite(measured.value + measured.error) || !isnormal(pow(measured.error, 2)))
      return "its chains give K1 and K2 no error";
  }
  return RunValue(run, "K1", 0).value > 0 ? NULL : "its K1 is not above zero";
}

static const char *ReasonToLeaveOut(const Run *run) {
  const Hamiltonian hamiltonian = RunHamiltonian(run);
  if (HamiltonianHasField(&hamiltonian)) return "it is in a field";
  if (RunIs(run, "mc")) return ReasonToLeaveOutBox(run);
  if (json_is_false(json_object_get(run->results, "finished"))) return "it is not finished";
  if (strcmp(RunText(run, "protocol"), "layer") == 0) return "it weighs tilings by the layer";
  if (!isfinite(RunValue(run, "entropy_per_volume", 0).value)) return "it gives no entropy";
  if (fabs(RunValue(run, "entropy_per_volume", 0).value) < 1e-12 &&
      isinf(RunValue(run, "stiffness", 0).value))
    return "it is frozen, with no entropy and no elasticity";
  const json_t *warnings = json_object_get(json_object_get(run->results, "sampling"), "warnings");
  bool doubts = json_is_true(json_object_get(warnings, "too_short")) ||
                json_is_true(json_object_get(warnings, "too_few_walkers")) ||
                json_is_true(json_object_get(warnings, "populations_disagree"));
  /* A stiffness that is within its noise of being infinite marks a very short run. */
  for (int axis = 0; axis < TILING_MAX_AXES; axis++)
    doubts |= !strcmp(RunText(run, "method"), "sampled") && FormOf(run) == TOWER_ICOSAHEDRAL &&
              isinf(RunValue(run, "stiffness", axis).error);
  return doubts ? "its sampling is too rough to trust its errors" : NULL;
}

static bool Counts(const Run *run, const char *tiling) {
  return RunIsForFit(run) && !run->left_out && strcmp(RunText(run, "tiling"), tiling) == 0;
}

bool RunCountsFor(const Run *run, const char *tiling) {
  return RunIsTower(run) && Counts(run, tiling);
}

static bool IsPlain(const Run *run) {
  const Hamiltonian hamiltonian = RunHamiltonian(run);
  return HamiltonianIsPlain(&hamiltonian);
}

/* Runs with no energies set the ensemble if there are any, and otherwise the first run does. */
static void KeepOneEnsemble(RunSet *runs, TowerSet *towers) {
  const char *tiling = towers->tiling;
  const Run *reference = NULL;
  for (Run *run = runs->list; run < runs->list + runs->count; run++) {
    if (!Counts(run, tiling)) continue;
    towers->sides = TilingWordForBase(RunText(run, "base"));
    run->left_out = ReasonToLeaveOut(run);
    if (!run->left_out && (!reference || (IsPlain(run) && !IsPlain(reference)))) reference = run;
  }
  if (!reference) return;
  towers->hamiltonian = RunHamiltonian(reference);
  for (Run *run = runs->list; run < runs->list + runs->count; run++) {
    const Hamiltonian hamiltonian = RunHamiltonian(run);
    if (!Counts(run, tiling)) continue;
    if (!HamiltonianEqual(&hamiltonian, &towers->hamiltonian))
      run->left_out = "it has other cell energies";
    if (FormOf(run) != FormOf(reference)) run->left_out = "its sides are of another form";
    if (strcmp(RunText(run, "tiling_content"), RunText(reference, "tiling_content")) != 0)
      run->left_out = "it is of another tiling with the same name";
  }
}

/* solve is better than scan, and scan than sample. */
static int MethodRank(const Run *run) {
  if (strcmp(RunText(run, "method"), "sampled") == 0) return 0;
  return RunIs(run, "scan") ? 1 : 2;
}

/* A double holds a seed only up to 2^53. */
static bool SameSeed(const Run *one, const Run *other) {
  const json_t *first = json_object_get(one->results, "seed");
  const json_t *second = json_object_get(other->results, "seed");
  if (json_is_integer(first) && json_is_integer(second)) return json_equal(first, second);
  return RunValue(one, "seed", 0).value == RunValue(other, "seed", 0).value;
}

/* Sampled runs of different seeds are independent, so they are averaged and neither gives way. */
static bool GivesWay(const Run *run, const Run *rival) {
  if (MethodRank(run) != MethodRank(rival)) return MethodRank(run) < MethodRank(rival);
  if (MethodRank(run) == 0 && !SameSeed(run, rival)) return false;
  const bool partial = !strcmp(RunText(run, "searched"), "best");
  if (partial != !strcmp(RunText(rival, "searched"), "best")) return partial;
  const double error = RunValue(run, "entropy_per_volume", 0).error;
  const double rival_error = RunValue(rival, "entropy_per_volume", 0).error;
  if (error != rival_error) return error > rival_error;
  return run->stored != rival->stored ? run->stored : run > rival;
}

static bool Near(const Run *one, const Run *other, const char *key) {
  return fabs(RunValue(one, key, 0).value / RunValue(other, key, 0).value - 1) < 1e-9;
}

/* A symmetry of a plane tiling gives one strip several periods. */
static bool SameBase(const Run *one, const Run *other) {
  return strcmp(RunText(one, "base"), RunText(other, "base")) == 0 ||
         (FormOf(one) == TOWER_STRIP && Near(one, other, "area") &&
          Near(one, other, "entropy_per_volume"));
}

/* A base's sides are the first two of a box. */
static double AspectOf(const char *base) {
  char message[TILING_MESSAGE_SIZE];
  Box box;
  if (BoxParse(TextFormat(strchr(base, 'x') ? "%sx1/1" : "%s", base).text, &box, message) !=
      TILING_OK)
    return 0;
  return BoxLength(&box, 0) / BoxLength(&box, 1);
}

static void ReadAreaAndStrain(const Run *run, Tower *tower) {
  tower->aspect = AspectOf(tower->base);
  tower->area = RunValue(run, "area", 0).value;
  for (int i = 0; i < TILING_MAX_AXES; i++) {
    const double strain = RunValue(run, "base_strain", i).value;
    tower->base_strain[i] = isfinite(strain) ? strain : 0;
  }
}

/* The compliances are 1/C_i, and the coupling is K2/C3 = -A_3 / (B_x + B_y). */
static void ReadQuantities(const Run *run, Tower *tower) {
  const double strain_sum = tower->base_strain[0] + tower->base_strain[1];
  for (int axis = 0; axis < 3; axis++) {
    const Measured stiffness = RunValue(run, "stiffness", axis);
    tower->quantity[COMPLIANCE_X + axis] =
        (Measured){1 / stiffness.value,
                   isinf(stiffness.value) ? 0 : stiffness.error / pow(stiffness.value, 2)};
  }
  tower->strain = RunValue(run, "strain", 2);
  tower->quantity[COUPLING] =
      (Measured){fabs(strain_sum) > 1e-9 ? -tower->strain.value / strain_sum : NAN,
                 tower->strain.error / fabs(strain_sum)};
  for (Quantity quantity = 0; quantity < ELASTIC_QUANTITIES && tower->form != TOWER_ICOSAHEDRAL;
       quantity++)
    tower->quantity[quantity] = (Measured){NAN, NAN};
  for (Quantity quantity = ELASTIC_QUANTITIES; quantity < QUANTITIES; quantity++)
    tower->quantity[quantity] = RunValue(run, QUANTITY_NAMES[quantity].key, 0);
}

/* Weighs each by 1 / error^2. */
static void Average(Measured *mean, Measured other) {
  const double share = pow(mean->error, 2) / (pow(mean->error, 2) + pow(other.error, 2));
  if (!isfinite(share + other.value)) return;
  *mean = (Measured){mean->value + share * (other.value - mean->value), other.error * sqrt(share)};
}

static void AddRun(const Run *run, TowerSet *towers) {
  Tower tower = {.form = FormOf(run), .sampled = MethodRank(run) == 0, .stored = run->stored},
        *same = towers->list;
  TextAppend(tower.base, sizeof tower.base, "%s", RunText(run, "base"));
  ReadAreaAndStrain(run, &tower);
  ReadQuantities(run, &tower);
  while (same < towers->list + towers->count && strcmp(same->base, tower.base) != 0) same++;
  if (same == towers->list + towers->count) {
    towers->list[towers->count++] = tower;
    return;
  }
  Average(&same->strain, tower.strain);
  for (Quantity quantity = 0; quantity < QUANTITIES; quantity++)
    Average(&same->quantity[quantity], tower.quantity[quantity]);
  same->stored |= tower.stored;
}

static int CompareAreas(const void *left, const void *right) {
  const Tower *one = left, *other = right;
  if (fabs(one->area / other->area - 1) > 1e-12) return one->area < other->area ? -1 : 1;
  return strcmp(one->base, other->base);
}

static SampledBox ReadBox(const Run *run) {
  const json_t *statistical =
      json_object_get(json_object_get(run->results, "sampling"), "statistical_error");
  SampledBox box = {.volume = RunValue(run, "volume", 0).value};
  box.nodes = box.volume * RunValue(run, "node_density", 0).value;
  TextAppend(box.name, sizeof box.name, "%s", RunText(run, "box"));
  for (int which = 0; which < BOX_CONSTANTS; which++) {
    const double error = ValueReadMember(statistical, BOX_CONSTANT_KEYS[which], 0);
    box.constant[which] = RunValue(run, BOX_CONSTANT_KEYS[which], 0);
    box.statistical[which] = isfinite(error) ? error : 0;
  }
  return box;
}

/* Runs of one box and seed share their chains, so only the one with the least error counts. */
static bool BoxGivesWay(const Run *run, const Run *rival) {
  const double error = RunValue(run, "K1", 0).error, rival_error = RunValue(rival, "K1", 0).error;
  const bool seeded =
      json_object_get(run->results, "seed") && json_object_get(rival->results, "seed");
  if (strcmp(RunText(run, "box"), RunText(rival, "box")) != 0 || (seeded && !SameSeed(run, rival)))
    return false;
  return error != rival_error ? error > rival_error : run > rival;
}

static void GatherBoxes(RunSet *runs, TowerSet *towers) {
  for (Run *run = runs->list; run < runs->list + runs->count; run++) {
    if (!RunIs(run, "mc") || !Counts(run, towers->tiling)) continue;
    for (const Run *rival = runs->list; rival < runs->list + runs->count; rival++)
      if (RunIs(rival, "mc") && Counts(rival, towers->tiling) && BoxGivesWay(run, rival))
        run->left_out = "another run of its box and seed is as good or better";
    if (run->left_out) continue;
    const SampledBox box = ReadBox(run);
    int place = towers->box_count++;
    for (; place > 0 && towers->boxes[place - 1].volume > box.volume; place--) {
      towers->boxes[place] = towers->boxes[place - 1];
      towers->box_runs[place] = towers->box_runs[place - 1];
    }
    towers->boxes[place] = box;
    towers->box_runs[place] = run;
  }
}

bool TowerSetGather(RunSet *runs, const char *tiling, TowerSet *towers, DeferredError *deferred) {
  *towers = (TowerSet){tiling, "base", .list = calloc(runs->count + 1, sizeof(Tower)),
                       .boxes = calloc(runs->count + 1, sizeof(SampledBox)),
                       .box_runs = calloc(runs->count + 1, sizeof(Run *))};
  if (!towers->list || !towers->boxes || !towers->box_runs)
    return DEFER_FAILURE(deferred, PETSC_ERR_MEM, "There is no memory left.");
  KeepOneEnsemble(runs, towers);
  for (Run *run = runs->list; run < runs->list + runs->count; run++)
    for (const Run *rival = runs->list; rival < runs->list + runs->count; rival++)
      if (rival != run && RunCountsFor(run, tiling) && RunCountsFor(rival, tiling) &&
          SameBase(run, rival) && GivesWay(run, rival))
        run->left_out = strcmp(towers->sides, "base") == 0
                            ? "another run of its base is as good or better"
                            : "another run of its period is as good or better";
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (RunCountsFor(run, tiling)) AddRun(run, towers);
  qsort(towers->list, towers->count, sizeof(Tower), CompareAreas);
  GatherBoxes(runs, towers);
  return true;
}

bool TowerSetIsOfCells(const TowerSet *towers) {
  return strcmp(towers->tiling, PROBLEM_DEFAULT_TILING) == 0 ||
         strcmp(towers->tiling, "cells") == 0;
}

/* With energies the law holds for the free energy, and not for the entropy. */
PetscErrorCode TowerSetFit(const TowerSet *towers, Extrapolation *fit) {
  PetscFunctionBeginUser;
  PetscCall(ExtrapolationMake(towers->list, towers->count, fit));
  ExtrapolationAddBoxes(towers->boxes, towers->box_count, fit);
  if (TowerSetIsOfCells(towers) && HamiltonianIsPlain(&towers->hamiltonian))
    PetscCall(ExtrapolationUseEntropyLaw(towers->list, towers->count, fit));
  PetscFunctionReturn(0);
}

void TowerSetDestroy(TowerSet *towers) {
  free(towers->list);
  free(towers->boxes);
  free(towers->box_runs);
  *towers = (TowerSet){0};
}
