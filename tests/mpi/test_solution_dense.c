/* The solver against a dense solution of explicitly unfolded graphs. */
#include "support/dense_solution.h"
#include "support/near.h"

static EdgeList list;

/* The generators of the five groups of mirrors. */
static const unsigned groups[][2] = {{0, 0}, {1, 0}, {2, 0}, {3, 0}, {1, 2}};

/* The lowest free energy, and among equals the greatest strain along x and then y. */
static unsigned BestImage(const Field *field, Thermodynamics *best) {
  unsigned best_image = 0;
  double best_score = INFINITY;
  for (unsigned image = 0; image < 4; image++) {
    const Thermodynamics values = DenseSolve(&list, field, image);
    const double score =
        values.free_energy_density - 1e-6 * values.strain[0] - 1e-8 * values.strain[1];
    if (score >= best_score) continue;
    best_score = score;
    best_image = image;
    *best = values;
  }
  return best_image;
}

static void AssertMeans(const Thermodynamics *found, const Thermodynamics *expected,
                        double tolerance) {
  ASSERT_NEAR(found->free_energy_density, expected->free_energy_density, tolerance);
  for (int k = 0; k < LISTED_KINDS; k++)
    ASSERT_NEAR(found->tile_density[k], expected->tile_density[k], tolerance);
  for (int axis = 0; axis < TILING_MAX_AXES; axis++)
    ASSERT_NEAR(found->strain[axis], expected->strain[axis], tolerance);
}

static void AssertSolution(const Solution *solution, const Field *field) {
  Thermodynamics expected = {0};
  const unsigned image = BestImage(field, &expected);
  AssertMeans(&solution->best, &expected, 1e-9);
  ASSERT_NEAR(solution->best.entropy_per_volume, expected.entropy_per_volume, 1e-9);
  for (int axis = 0; axis < TILING_MAX_AXES; axis++)
    ASSERT_NEAR(solution->best.stiffness[axis], DenseStiffness(&list, field, image, axis), 1e-8);
  assert_true(solution->right_residual <= 1e-10 && solution->left_residual <= 1e-10);
}

/* One solver takes all the fields in turn, so this checks the warm starts too. */
static void EveryGroupInEveryField(void **state) {
  static const Field fields[] = {
      {.mu = {0}},          {.mu = {0, 0, 0.4}, .tile_energy = {0.3, -0.5}},
      {.mu = {0.3, 0, 0}},  {.mu = {-0.5, 0, 0.1}},
      {.mu = {0, -0.3, 0}}, {.mu = {0.2, -0.4, 0.3}, .tile_energy = {0, 0.2}}};
  (void)state;
  for (int run = 0; run < 5; run++) {
    ListedTower tower;
    Solver *solver;
    EdgeListDraw(run, 12 - run % 3, groups[run][0], groups[run][1], &list);
    ASSERT_WORKS(ListedTowerCreate(&list, &tower));
    ASSERT_WORKS(SolverCreate(tower.graph, tower.components, &tower.tiling, run >= 3 ? 0 : 100,
                              NULL, &solver));
    for (size_t f = 0; f < sizeof fields / sizeof fields[0]; f++) {
      Solution *solution;
      ASSERT_WORKS(SolverSolve(solver, &fields[f], &solution));
      AssertSolution(solution, &fields[f]);
      ASSERT_WORKS(SolutionDestroy(&solution));
    }
    ASSERT_WORKS(SolverDestroy(&solver));
    ASSERT_WORKS(ListedTowerDestroy(&tower));
  }
}

static void UnbrokenAxesHaveNoStrainAndBrokenOnesTie(void **state) {
  static const int ties[] = {3, 1, 1, 0, 0};
  (void)state;
  for (int group = 0; group < 5; group++) {
    const unsigned unbroken = groups[group][0] | groups[group][1];
    Solution *solution;
    EdgeListDraw(20, 9, groups[group][0], groups[group][1], &list);
    ASSERT_WORKS(EdgeListSolve(&list, &(Field){.mu = {0}}, group ? 100 : 0, &solution));
    for (int axis = 0; axis < 2; axis++)
      assert_true(unbroken >> axis & 1 ? solution->best.strain[axis] == 0
                                       : solution->best.strain[axis] > 0);
    assert_int_equal(solution->tied, ties[group]);
    assert_int_equal(solution->component_count, 1);
    ASSERT_WORKS(SolutionDestroy(&solution));
  }
}

static void StrongFieldsAreSolvedOrRefused(void **state) {
  int solved = 0;
  (void)state;
  for (int run = 0; run < 40; run++) {
    const double strength = run % 2 ? 1.0 + run / 2.0 : -1.0 - run / 2.0;
    const Field field = {.mu = {strength, 0.7 * strength, run % 3 * strength},
                         .tile_energy = {0, run % 4 * strength}};
    Thermodynamics expected = {0};
    Solution *solution;
    EdgeListDraw(100 + run, 8, groups[run % 5][0], groups[run % 5][1], &list);
    const PetscErrorCode code = EdgeListSolve(&list, &field, 100, &solution);
    if (code) {
      assert_int_equal(code, PETSC_ERR_NOT_CONVERGED);
      continue;
    }
    (void)BestImage(&field, &expected);
    ASSERT_NEAR(solution->best.free_energy_density, expected.free_energy_density, 1e-9);
    if (solution->best.stiffness[2] < 1e9) AssertMeans(&solution->best, &expected, 1e-7);
    solved++;
    ASSERT_WORKS(SolutionDestroy(&solution));
  }
  assert_true(solved >= 30);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(EveryGroupInEveryField),
                                     cmocka_unit_test(UnbrokenAxesHaveNoStrainAndBrokenOnesTie),
                                     cmocka_unit_test(StrongFieldsAreSolvedOrRefused)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
