/* Drawn towers against the solver's exact means. */
#include <math.h>

#include "phason/graph/search.h"
#include "phason/solver/solution.h"
#include "phason/structure/tower.h"
#include "support/canonical_tiling.h"
#include "support/cell_cover.h"
#include "support/near.h"

typedef struct {
  const char *base;
  Field field;
} Case;

static Thermodynamics Solved(Tiling *tiling, const Field *field) {
  Graph *graph = NULL;
  Components *components = NULL;
  Solution *solution = NULL;
  ASSERT_WORKS(GraphSearch(PETSC_COMM_SELF, tiling, NULL, &graph));
  ASSERT_WORKS(ComponentsFind(graph, tiling, NULL, &components));
  ASSERT_WORKS(SolutionFind(graph, components, tiling, field, &solution));
  const Thermodynamics best = solution->best;
  ASSERT_WORKS(SolutionDestroy(&solution));
  ASSERT_WORKS(ComponentsDestroy(&components));
  ASSERT_WORKS(GraphDestroy(&graph));
  return best;
}

static void ForEach(const Case *cases, size_t count,
                    void (*check)(Tiling *, const TowerSource *, const Thermodynamics *)) {
  for (size_t i = 0; i < count; i++) {
    Tiling *tiling = CanonicalOn(cases[i].base, KernelsFastest());
    const Thermodynamics exact = Solved(tiling, &cases[i].field);
    TowerSource *source = NULL;
    ASSERT_WORKS(TowerSourceCreate(tiling, &cases[i].field, 0, &source));
    check(tiling, source, &exact);
    TowerSourceDestroy(&source);
    TilingDestroy(&tiling);
  }
}

static void ExpectSameMeans(Tiling *tiling, const TowerSource *source,
                            const Thermodynamics *exact) {
  const Thermodynamics *means = TowerSourceMeans(source);
  ASSERT_NEAR(means->free_energy_density, exact->free_energy_density, 1e-8);
  for (int i = 0; i < 3; i++) ASSERT_NEAR(1 + means->strain[i], 1 + exact->strain[i], 1e-7);
  for (int i = 0; i < tiling->shape.kinds; i++)
    ASSERT_NEAR(means->tile_density[i], exact->tile_density[i], 1e-6);
}

/* With ties, a tower that forces itself, and fields that favour another component or all but freeze
 * it. */
static void TheChainIsTheSolvers(void **state) {
  static const Case cases[] = {{.base = "1/1"},
                               {.base = "4/2"},
                               {.base = "2/1x8/5"},
                               {"3/2", {.mu = {-0.3, 0.1, 0.2}}},
                               {"3/2x5/3", {.tile_energy = {0, 0, 0, 5}}},
                               {"5/3", {.mu = {0.1, 0, 0}}},
                               {"5/3", {.mu = {0.5, 0, 0}}},
                               {"5/3", {.mu = {0, -0.3, 0.1}}}};
  (void)state;
  ForEach(cases, sizeof cases / sizeof *cases, ExpectSameMeans);
}

typedef struct {
  double count, sum, squares;
} Tally;

static void Add(Tally *tally, double value) {
  *tally = (Tally){tally->count + 1, tally->sum + value, tally->squares + value * value};
}

/* The error must be small enough for the agreement to mean something. */
static void ExpectMean(const char *name, Tally tally, double exact, double largest_error) {
  const double mean = tally.sum / tally.count;
  const double error = sqrt(fabs(tally.squares / tally.count - mean * mean) / (tally.count - 1));
  if (fabs(mean - exact) <= 4 * error && error < largest_error) return;
  fail_msg("%s is %g +- %g, not %g", name, mean, error, exact);
}

static double MeanShift(const TilingShape *shape, const Structure *tower, int axis, double low,
                        double high) {
  Tally shifts = {0};
  for (const Position *node = tower->nodes; node < tower->nodes + tower->node_count; node++)
    if (node->real[2] >= low && node->real[2] < high)
      Add(&shifts, node->perp[axis] - shape->base_strain[axis] * node->real[axis]);
  return shifts.sum / shifts.count;
}

/* Zeta is a ratio of two means, so V(D) - zeta (V(A) + V(D)) has the mean 0. */
static double ZetaExcess(const TilingShape *shape, const Structure *tower,
                         const Thermodynamics *exact) {
  double volume[4] = {0};
  for (size_t i = 0; i < tower->tile_count; i++)
    volume[tower->tiles[i].kind] += shape->kind_volume[tower->tiles[i].kind];
  const double usual = shape->area * tower->side[2] *
                       (exact->tile_density[0] * shape->kind_volume[0] +
                        exact->tile_density[3] * shape->kind_volume[3]);
  return (volume[3] - exact->figures[0].value * (volume[0] + volume[3])) / usual;
}

static void ExpectTallTowers(Tiling *tiling, const TowerSource *source,
                             const Thermodynamics *exact) {
  const double height = 100, slab = 4;
  Tally zeta = {0}, strain[3] = {{0}};
  for (int seed = 0; seed < 40; seed++) {
    Structure *tower = NULL;
    ASSERT_WORKS(TowerSourceDraw(source, height, seed, &tower));
    Add(&zeta, ZetaExcess(&tiling->shape, tower, exact));
    for (int i = 0; i < 3; i++)
      Add(&strain[i], (MeanShift(&tiling->shape, tower, i, height - slab, height) -
                       MeanShift(&tiling->shape, tower, i, 0, slab)) /
                          (height - slab));
    StructureDestroy(&tower);
  }
  ExpectMean("the excess of zeta", zeta, 0, 0.006);
  for (int i = 0; i < 3; i++) ExpectMean("a strain", strain[i], exact->strain[i], 0.004);
}

static void TowersHaveTheExactZetaAndStrain(void **state) {
  static const Case cases[] = {
      {.base = "5/3"}, {"5/3", {.mu = {0.02, -0.04, 0.005}, .tile_energy = {0, 0, 0, 0.3}}}};
  (void)state;
  ForEach(cases, sizeof cases / sizeof *cases, ExpectTallTowers);
}

/* A start that is not weighted by height, or that lies on a node, shows in a thin slice, if the
 * chain forgets it slowly. */
static void ExpectThinSlices(Tiling *tiling, const TowerSource *source,
                             const Thermodynamics *exact) {
  const double height = 0.5;
  Tally zeta = {0}, nodes = {0};
  for (int seed = 0; seed < 1500; seed++) {
    Structure *tower = NULL;
    ASSERT_WORKS(TowerSourceDraw(source, height, seed, &tower));
    Add(&zeta, ZetaExcess(&tiling->shape, tower, exact));
    Add(&nodes, (double)tower->node_count / (height * tiling->shape.area * exact->node_density));
    StructureDestroy(&tower);
  }
  ExpectMean("the excess of zeta", zeta, 0, 0.05);
  ExpectMean("the relative density", nodes, 1, 0.05);
}

static void ThinSlicesAreInEquilibrium(void **state) {
  (void)state;
  ForEach(&(Case){"3/2", {.mu = {-0.3, 0.1, 0.2}}}, 1, ExpectThinSlices);
}

static void TheNodesOfATowerAreATiling(void **state) {
  const double b = 2 * GOLDEN_TAU * GOLDEN_TAU * IcosahedralEta();
  Structure *tower = NULL;
  Spot spots[400];
  (void)state;
  Tiling *tiling = CanonicalOn("5/3x3/2", KernelsFastest());
  ASSERT_WORKS(TowerDraw(tiling, &(Field){.mu = {0.01, 0.01, 0}}, 10 * b, 7, &tower));
  assert_in_range(tower->node_count, 150, 400);
  for (size_t i = 0; i < tower->node_count; i++)
    for (int axis = 0; axis < 3; axis++) spots[i].at[axis] = tower->nodes[i].real[axis] / b;
  const double side[2] = {tower->side[0] / b, tower->side[1] / b};
  const Cover cover = CellCoverMeasure(spots, (int)tower->node_count, side, 1.4, 8.6);
  assert_true(cover.points > 1000 && !cover.in_gaps && !cover.in_overlaps);
  StructureDestroy(&tower);
  TilingDestroy(&tiling);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(TheChainIsTheSolvers), cmocka_unit_test(TowersHaveTheExactZetaAndStrain),
      cmocka_unit_test(ThinSlicesAreInEquilibrium), cmocka_unit_test(TheNodesOfATowerAreATiling)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
