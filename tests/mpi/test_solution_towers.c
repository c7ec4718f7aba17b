/* The stiffnesses of canonical-cell towers against finite differences of their strain. */
#include "phason/graph/search.h"
#include "phason/solver/solver.h"
#include "support/near.h"

typedef struct {
  Tiling *tiling;
  Graph *graph;
  Components *components;
} Tower;

static Tower TowerBuild(const char *base) {
  char message[TILING_MESSAGE_SIZE];
  Tower tower;
  assert_int_equal(TilingCreate(&(TilingRequest){.name = "canonical-cell", .base = base},
                                &tower.tiling, message),
                   TILING_OK);
  ASSERT_WORKS(GraphSearch(PETSC_COMM_WORLD, tower.tiling, NULL, &tower.graph));
  ASSERT_WORKS(ComponentsFind(tower.graph, tower.tiling, NULL, &tower.components));
  return tower;
}

static void TowerFree(Tower *tower) {
  ASSERT_WORKS(ComponentsDestroy(&tower->components));
  ASSERT_WORKS(GraphDestroy(&tower->graph));
  TilingDestroy(&tower->tiling);
}

static Thermodynamics SolveIn(Solver *solver, Field field) {
  Solution *solution;
  ASSERT_WORKS(SolverSolve(solver, &field, &solution));
  const Thermodynamics best = solution->best;
  ASSERT_WORKS(SolutionDestroy(&solution));
  return best;
}

static void AssertDerivatives(Solver *solver, Field field) {
  const double step = 1e-6;
  const Thermodynamics middle = SolveIn(solver, field);
  for (int axis = 0; axis < TILING_MAX_AXES; axis++) {
    Field lower = field, higher = field;
    lower.mu[axis] -= step;
    higher.mu[axis] += step;
    const Thermodynamics below = SolveIn(solver, lower), above = SolveIn(solver, higher);
    ASSERT_NEAR(2 * step / (below.strain[axis] - above.strain[axis]), middle.stiffness[axis], 1e-5);
    ASSERT_NEAR((above.free_energy_density - below.free_energy_density) / (2 * step),
                middle.strain[axis], 1e-6);
  }
}

static void StiffnessesAreDerivatives(void **state) {
  static const char *const bases[] = {"3/2", "5/3"};
  (void)state;
  for (int b = 0; b < 2; b++) {
    Tower tower = TowerBuild(bases[b]);
    Solver *solver;
    ASSERT_WORKS(SolverCreate(tower.graph, tower.components, tower.tiling, SOLVER_SERIAL_STATES,
                              NULL, &solver));
    AssertDerivatives(solver, (Field){.mu = {0}});
    AssertDerivatives(solver, (Field){.mu = {0.004, -0.01, 0.003}, .tile_energy = {0.1}});
    ASSERT_WORKS(SolverDestroy(&solver));
    TowerFree(&tower);
  }
}

/* Here families of tilings mix once in 10^5 and in 10^8 steps. */
static void NearlyFrozenTowersAreSolvedOrRefused(void **state) {
  const double step = 1e-5;
  Tower tower = TowerBuild("5/3");
  Solution *solution;
  Solver *solver;
  (void)state;
  ASSERT_WORKS(SolverCreate(tower.graph, tower.components, tower.tiling, 1000, NULL, &solver));
  for (int tenths = 2; tenths <= 3; tenths++) {
    Field field = {.tile_energy = {0.1 * tenths}};
    const double stiffness = SolveIn(solver, field).stiffness[2];
    field.mu[2] = -step;
    const double below = SolveIn(solver, field).strain[2];
    field.mu[2] = step;
    ASSERT_NEAR(2 * step / (below - SolveIn(solver, field).strain[2]), stiffness, 1e-5);
  }
  ASSERT_RAISES(SolverSolve(solver, &(Field){.tile_energy = {1.000001}}, &solution),
                PETSC_ERR_NOT_CONVERGED, "hardly mix");
  ASSERT_RAISES(SolverSolve(solver, &(Field){.mu = {1, 1, 1}}, &solution), PETSC_ERR_NOT_CONVERGED,
                "weaker");
  ASSERT_WORKS(SolverDestroy(&solver));
  TowerFree(&tower);
}

static void SharedAndDealtMatricesAgree(void **state) {
  Tower tower = TowerBuild("5/3");
  Thermodynamics found[2];
  (void)state;
  for (int shared = 0; shared < 2; shared++) {
    Solver *solver;
    ASSERT_WORKS(SolverCreate(tower.graph, tower.components, tower.tiling,
                              shared ? 1000 : SOLVER_SERIAL_STATES, NULL, &solver));
    found[shared] = SolveIn(solver, (Field){.mu = {0.01}});
    ASSERT_WORKS(SolverDestroy(&solver));
  }
  ASSERT_NEAR(found[1].entropy_per_node, found[0].entropy_per_node, 1e-10);
  for (int axis = 0; axis < TILING_MAX_AXES; axis++) {
    ASSERT_NEAR(found[1].strain[axis], found[0].strain[axis], 1e-10);
    ASSERT_NEAR(found[1].stiffness[axis], found[0].stiffness[axis], 1e-10);
  }
  TowerFree(&tower);
}

static void ConsumingTheGraphChangesNothing(void **state) {
  const Field field = {.mu = {0, 0.01}};
  Tower tower = TowerBuild("3/2");
  Solution *plain, *consuming;
  (void)state;
  ASSERT_WORKS(SolutionFind(tower.graph, tower.components, tower.tiling, &field, &plain));
  for (int wanted = 2; wanted >= 1; wanted--) {
    ASSERT_WORKS(PetscOptionsSetValue(NULL, "-eps_nev", wanted == 2 ? "2" : "1"));
    ASSERT_WORKS(SolutionFindConsuming(tower.graph, tower.components, tower.tiling, &field, NULL,
                                       NULL, &consuming));
    assert_int_equal(consuming->eigenvalue_count, wanted);
    ASSERT_NEAR(consuming->best.stiffness[1], plain->best.stiffness[1], 1e-12);
    ASSERT_WORKS(SolutionDestroy(&consuming));
  }
  assert_null(tower.graph->target);
  ASSERT_WORKS(SolutionDestroy(&plain));
  TowerFree(&tower);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(StiffnessesAreDerivatives),
                                     cmocka_unit_test(NearlyFrozenTowersAreSolvedOrRefused),
                                     cmocka_unit_test(SharedAndDealtMatricesAgree),
                                     cmocka_unit_test(ConsumingTheGraphChangesNothing)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
