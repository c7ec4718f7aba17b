/* The choice of a component, on towers whose free energies have a closed form. */
#include "phason/sample/choose.h"
#include "support/collective_test.h"

/* Surface k below COMPONENTS has loops[k] edges to itself, each of rise 1 and shift[k] along x, so
 * on a base of unit area f = -ln(loops) + mu shift. The fork leads to the first two of them. */
enum { COMPONENTS = 3, FORK = COMPONENTS, DEAD_END, SURFACES, SEEDS = 32, MOST_LOOPS = 8 };

typedef struct {
  Tiling tiling;
  int loops[COMPONENTS];
  double shift[COMPONENTS];
  const char *seeds; /* the surfaces that the seeds give in turn, as digits */
  Successor found[MOST_LOOPS];
} Loops;

static Successor To(int surface) {
  static const uint8_t bytes[SURFACES] = {0, 1, 2, 3, 4};
  const uint64_t hash = (uint64_t)(surface + 1) * 0x9e3779b97f4a7c15U;
  return (Successor){{hash, hash << 8}, &bytes[surface], 1, &bytes[surface]};
}

static TilingStatus First(Tiling *tiling, int seed, const Successor **found) {
  Loops *self = (Loops *)tiling;
  self->found[0] = To(self->seeds[seed % strlen(self->seeds)] - '0');
  *found = self->found;
  return TILING_OK;
}

static TilingStatus Expand(Tiling *tiling, const uint8_t *surface, size_t surface_bytes,
                           const Successor **successors, int *count) {
  Loops *self = (Loops *)tiling;
  (void)surface_bytes;
  *count = *surface < COMPONENTS ? self->loops[*surface] : *surface == FORK ? 2 : 0;
  for (int i = 0; i < *count; i++) self->found[i] = To(*surface == FORK ? i : *surface);
  *successors = self->found;
  return TILING_OK;
}

static void ReadStep(const Tiling *tiling, const uint8_t *bytes, Step *step) {
  *step = (Step){.rise = 1, .shift = {((const Loops *)tiling)->shift[*bytes]}, .tiles = {1}};
}

/* Gives the set of the surfaces to start from, as bits. */
static unsigned Choose(Loops tower, unsigned mirrors, double mu, ComponentChoice *choice) {
  static const TilingMethods methods = {.first = First, .expand = Expand, .read_step = ReadStep};
  SurfaceList starts = {0};
  unsigned set = 0;
  tower.tiling = (Tiling){.methods = &methods,
                          .shape = {.area = 1,
                                    .axes = 1,
                                    .mirrors = mirrors,
                                    .kinds = 1,
                                    .kind_volume = {1},
                                    .step_bytes = 1,
                                    .seeds = SEEDS}};
  ASSERT_WORKS(ComponentChoose(PETSC_COMM_WORLD, &tower.tiling, &(Field){.mu = {mu}}, NULL, choice,
                               &starts));
  for (const ListedSurface *start = NULL; (start = SurfaceListNext(&starts, start));)
    set |= 1U << start->surface[0];
  MappedBufferFree(&starts.buffer);
  return set;
}

static void AssertEstimate(const ComponentChoice *choice, int place, double exact) {
  assert_true(fabs(choice->components[place].free_energy_density - exact) < 1e-6);
}

static void TheFieldDecidesWhichIsBest(void **state) {
  const Loops tower = {.loops = {4, 2, 1}, .shift = {0, 1, 0}, .seeds = "0112"};
  ComponentChoice choice;
  (void)state;
  assert_int_equal(Choose(tower, 0, 0, &choice), 1U << 0);
  assert_true(choice.verdict == CHOICE_BEST && choice.count == 3);
  AssertEstimate(&choice, 0, -log(4));
  AssertEstimate(&choice, 1, -log(2));
  assert_int_equal(Choose(tower, 0, -1, &choice), 1U << 1);
  AssertEstimate(&choice, 0, -log(2) - 1);
  assert_int_equal(Choose(tower, 0, 1, &choice), 1U << 0);
  /* The mirror image of the second has the opposite shift, and no seed gives it. */
  assert_int_equal(Choose(tower, 1, 1, &choice), 1U << 1);
  AssertEstimate(&choice, 0, -log(2) - 1);
}

static void ATieOrANearTieChoosesNone(void **state) {
  const Loops tower = {.loops = {3, 3, 1}, .shift = {0, 1, 0}, .seeds = "012"};
  ComponentChoice choice;
  (void)state;
  for (int near = 0; near < 2; near++) {
    assert_int_equal(Choose(tower, 0, near * 1e-3, &choice), 0);
    assert_int_equal(choice.verdict, CHOICE_UNDECIDED);
  }
  assert_int_equal(Choose((Loops){.loops = {3}, .seeds = "0"}, 0, 0, &choice), 0);
  assert_int_equal(choice.verdict, CHOICE_ONLY_ONE);
}

/* The fork would bring the poorer component into the search. Dead ends cost nothing. */
static void TheSearchStartsBeyondTheLeadIns(void **state) {
  ComponentChoice choice;
  (void)state;
  assert_int_equal(Choose((Loops){.loops = {2, 4}, .seeds = "0034"}, 0, 0, &choice),
                   1U << 1 | 1U << DEAD_END);
  AssertEstimate(&choice, 0, -log(4));
}

static void TheExactResultMustBearTheChoiceOut(void **state) {
  const ComponentChoice choice = {.count = 2, .components = {{-10, 0.1, 9}, {-8, 0.2, 9}}};
  (void)state;
  assert_true(ChoiceIsConfirmed(&choice, -10.2) && ChoiceIsConfirmed(&choice, -10.6));
  assert_false(ChoiceIsConfirmed(&choice, -8.3) || ChoiceIsConfirmed(&choice, -9));
  assert_false(ChoiceIsConfirmed(&choice, -13) || ChoiceIsConfirmed(&choice, NAN));
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(TheFieldDecidesWhichIsBest),
      cmocka_unit_test(ATieOrANearTieChoosesNone),
      cmocka_unit_test(TheSearchStartsBeyondTheLeadIns),
      cmocka_unit_test(TheExactResultMustBearTheChoiceOut),
  };
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
