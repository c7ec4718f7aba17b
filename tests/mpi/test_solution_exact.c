/* The solver on graphs whose thermodynamics are known in closed form, and on what it must refuse.
 */
#include "../../src/solver/error_trap.h"
#include "phason/matrix/contracted_graph.h"
#include "support/leaks.h"
#include "support/listed_tiling.h"
#include "support/near.h"

static EdgeList list;
static Solution *solution;
static const Field no_field;

static int Reset(void **state) {
  (void)state;
  list.surfaces = list.count = 0;
  MatrixSetIndexLimit(0);
  return SolutionDestroy(&solution) || PetscOptionsClear(NULL);
}

static void Add(int from, int to, double rise, double x, double y, double z) {
  EdgeListAdd(&list, from, to, (Step){.rise = rise, .shift = {x, y, z}, .tiles = {1}});
}

static void Solve(const Field *field, int64_t serial_states) {
  ASSERT_WORKS(SolutionDestroy(&solution));
  ASSERT_WORKS(EdgeListSolve(&list, field, serial_states, &solution));
}

static void AssertRefused(const Field *field, int64_t serial_states, const char *words) {
  ASSERT_WORKS(SolutionDestroy(&solution));
  ASSERT_RAISES(EdgeListSolve(&list, field, serial_states, &solution), PETSC_ERR_NOT_CONVERGED,
                words);
  assert_null(solution);
}

static void ForcedCyclesHaveNoEntropy(void **state) {
  for (int length = 1; length <= 25; length += 12) {
    assert_int_equal(Reset(state), 0);
    for (int i = 0; i < length; i++) Add(i, (i + 1) % length, i % 2 ? -1 : 3, 0, 0, i ? 0 : 0.5);
    const double rise = length + 2;
    Solve(&(Field){.mu = {0, 0, 2}, .tile_energy = {3}}, length == 13 ? 0 : 100);
    ASSERT_NEAR(solution->best.free_energy_density, (1 + 3 * length / LISTED_AREA) / rise, 1e-12);
    ASSERT_NEAR(solution->best.entropy_per_volume, 0, 1e-11);
    ASSERT_NEAR(solution->best.strain[2], 0.5 / rise, 1e-12);
    for (int axis = 0; axis < 3; axis++) assert_true(isinf(solution->best.stiffness[axis]));
    assert_int_equal(solution->components[0].states, length);
    assert_int_equal(solution->tied, 0);
    Solve(&(Field){.mu = {1, -1}}, 100);
    assert_int_equal(solution->tied, 0);
  }
}

/* Each layer shifts z up or down by 1. The matrix is periodic, and y only returns to its start. */
static void AddCoinRing(int first, int length, double x) {
  for (int i = 0; i < length; i++) {
    const int next = (i + 1) % length;
    Add(first + i, first + next, 1, x, 0.3 + sin(next) - sin(i), 1);
    Add(first + i, first + next, 1, -x, 0.3 + sin(next) - sin(i), -1);
  }
}

static void CoinsFollowTheirFormulas(void **state) {
  static const double fields[] = {0, 0.3, -5, 40};
  for (int run = 0; run < 4; run++) {
    const double tilt = LISTED_AREA * fields[run];
    assert_int_equal(Reset(state), 0);
    AddCoinRing(0, 1 + 3 * run, 1e-5);
    Solve(&(Field){.mu = {0, 0, fields[run]}}, run == 1 ? 0 : 100);
    const Thermodynamics *best = &solution->best;
    const double stiffness = cosh(tilt) * cosh(tilt) / LISTED_AREA;
    ASSERT_NEAR(best->free_energy_density, -log(2 * cosh(tilt)) / LISTED_AREA, 1e-11);
    ASSERT_NEAR(best->entropy_per_node, log(2 * cosh(tilt)) - tilt * tanh(tilt), 1e-9);
    ASSERT_NEAR(best->strain[2], -tanh(tilt), 1e-10);
    ASSERT_NEAR(best->stiffness[2], stiffness, 1e-9);
    ASSERT_NEAR(best->stiffness[0], 1e10 * stiffness, 1e-9);
    assert_true(isinf(best->stiffness[1]));
    ASSERT_NEAR(best->figures[0].value, 1 / LISTED_AREA, 1e-10);
  }
}

/* Layers of height 1 and 2 stack in Fibonacci's numbers of ways. */
static void AddFibonacci(int first, double z) {
  Add(first, first, 1, 0, 0, z);
  Add(first, first + 1, 0, 0, 0, 0);
  Add(first + 1, first, 2, 0, 0, 0);
}

static void ComponentsAreRankedAndTiesGoToTheGreaterStrain(void **state) {
  const double golden = (1 + sqrt(5)) / 2;
  for (int run = 0; run < 2; run++) {
    assert_int_equal(Reset(state), 0);
    for (int i = 0; i < 200; i++) {
      Add(i, 200, 1, 0, 0, 0);
      for (int k = 0; k <= i % 2; k++) Add(i, i, 2 + i, 0, 0, 0);
    }
    AddFibonacci(200, run ? 1 : -1);
    Add(201, 202, 1, 0, 0, 0);
    AddFibonacci(202, run ? -1 : 1);
    Add(203, 204, 1, 0, 0, 0);
    Solve(&no_field, 1 + run);
    ASSERT_NEAR(solution->best.entropy_per_volume, log(golden) / LISTED_AREA, 1e-11);
    ASSERT_NEAR(solution->best.strain[2], 1 / sqrt(5), 1e-10);
    assert_int_equal(solution->tied, 1);
    assert_int_equal(solution->component_count, 202);
    for (int k = 0; k < 200; k++)
      ASSERT_NEAR(solution->components[2 + k].free_energy_density,
                  k < 100 ? -log(2) / (LISTED_AREA * (3 + 2 * k)) : 0, 1e-10);
  }
}

static void FurtherEigenvaluesAreThoseOfTheWholeMatrix(void **state) {
  (void)state;
  for (int i = 0; i < 6; i++) Add(i, (i + 1) % 6, 1, 0, 0, 0);
  ASSERT_WORKS(PetscOptionsSetValue(NULL, "-eps_nev", "50"));
  for (int serial_states = 0; serial_states <= 100; serial_states += 100) {
    static const double real[] = {1, 0.5, 0.5, -0.5, -0.5, -1};
    Solve(&no_field, serial_states);
    assert_int_equal(solution->eigenvalue_count, 6);
    for (int k = 0; k < 6; k++) {
      const Eigenvalue *value = &solution->eigenvalues[k];
      ASSERT_NEAR(value->real, real[k], 1e-10);
      ASSERT_NEAR(hypot(value->real, value->imaginary), 1, 1e-10);
    }
  }
}

static void CrippledSolversFailOrStayRight(void **state) {
  (void)state;
  for (int i = 0; i < 60; i++) {
    Add(i, (i + 1) % 60, 1 + i % 7, 0, 0, sin(i));
    Add(i, (i + 59) % 60, 2, 0, 0, cos(i));
  }
  Solve(&no_field, 100);
  const Thermodynamics right = solution->best;
  ASSERT_WORKS(PetscOptionsSetValue(NULL, "-eps_max_it", "1"));
  Solve(&no_field, 100);
  ASSERT_NEAR(solution->best.stiffness[2], right.stiffness[2], 1e-9);
  ASSERT_WORKS(PetscOptionsSetValue(NULL, "-eps_ncv", "3"));
  AssertRefused(&no_field, 0, "eigenvectors of the transfer matrix did not converge");
  AssertRefused(&no_field, 100, "eigenvectors of the transfer matrix did not converge");
  ASSERT_WORKS(PetscOptionsClear(NULL));
  ASSERT_WORKS(PetscOptionsSetValue(NULL, "-eps_tol", "0.1"));
  Solve(&no_field, 100);
  ASSERT_NEAR(solution->best.entropy_per_volume, right.entropy_per_volume, 1e-9);
  ASSERT_NEAR(solution->best.stiffness[2], right.stiffness[2], 1e-8);
  ASSERT_WORKS(PetscOptionsSetValue(NULL, "-ksp_rtol", "1e-2"));
  AssertRefused(&no_field, 100, "stiffnesses did not converge");
}

/* Two loops of equal weight and different tiles, with a high barrier between them. */
static void WellsThatDoNotMixAreRefused(void **state) {
  (void)state;
  for (int well = 0; well < 2; well++) {
    EdgeListAdd(&list, well, well, (Step){.rise = 1, .tiles = {1 + well}});
    EdgeListAdd(&list, well, 1 - well, (Step){.rise = 1, .tiles = {1, 1}});
  }
  Solve(&(Field){.tile_energy = {0, 5}}, 100);
  ASSERT_NEAR(solution->best.tile_density[0], (1.5 + exp(-5)) / (1 + exp(-5)) / LISTED_AREA, 1e-9);
  AssertRefused(&(Field){.tile_energy = {0, 50}}, 100, "hardly mix");
}

/* A layer moves x forwards, and a rare mirror turns it round. The chance of that is p, and the
 * steps' correlations add up to a variance of (1 - p) / p. z only shows that a mirror came. */
static void MirrorImagesThatHardlyMixAreSolved(void **state) {
  (void)state;
  Add(0, 0, 1, 1, 0, 0);
  EdgeListAdd(&list, 0, 0, (Step){.rise = 1, .shift = {1, 0, 1}, .tiles = {0, 1}, .mirror = 1});
  for (int energy = 20; energy <= 80; energy += 30) {
    const double p = 1 / (1 + exp(energy));
    Solve(&(Field){.tile_energy = {0, energy}}, energy == 50 ? 0 : 100);
    ASSERT_NEAR(solution->best.stiffness[0] * LISTED_AREA * (1 - p) / p, 1, 1e-9);
    ASSERT_NEAR(solution->best.stiffness[2] * LISTED_AREA * p * (1 - p), 1, 1e-9);
  }
}

/* Around a ring of three the shifts cancel, but for rounding. One rare loop steps along x, and
 * one as rare turns x round. Steps k apart have the correlation 3^-k, which doubles the variance.
 */
static void SlowModesCountInATinyVariance(void **state) {
  static const double shifts[] = {0.1, 0.2, -0.3};
  (void)state;
  for (int i = 0; i < 3; i++) Add(i, (i + 1) % 3, 1, shifts[i], 0, 0);
  EdgeListAdd(&list, 0, 0, (Step){.rise = 1, .shift = {1}, .tiles = {0, 1}});
  EdgeListAdd(&list, 0, 0, (Step){.rise = 1, .tiles = {0, 1}, .mirror = 1});
  for (int energy = 30; energy <= 60; energy += 30) {
    Solve(&(Field){.tile_energy = {0, energy}}, energy == 30 ? 0 : 100);
    ASSERT_NEAR(solution->best.stiffness[0] * LISTED_AREA * 2 * exp(-energy) / 3, 1, 1e-9);
  }
}

static void NoiseIsZero(void **state) {
  static const double shifts[] = {0.1, 0.2, -0.3};
  (void)state;
  for (int i = 0; i < 3; i++) Add(i, (i + 1) % 3, 0.7, shifts[i], shifts[i], shifts[i]);
  for (int k = 0; k < 2; k++) {
    Solve(&(Field){.mu = {0.3, 0.7, 0.9}, .tile_energy = {1.1 * k}}, 100);
    assert_true(solution->best.entropy_per_volume == 0 && solution->best.entropy_per_node == 0);
    assert_true(k || solution->best.free_energy_density == 0);
    for (int axis = 0; axis < 3; axis++) assert_true(solution->best.strain[axis] == 0);
  }
}

static PetscErrorCode EPSRaise(PetscErrorCode code) { SETERRQ(PETSC_COMM_SELF, code, "raised"); }
static PetscErrorCode OwnRaise(PetscErrorCode code) { SETERRQ(PETSC_COMM_SELF, code, "our own"); }

static void OnlyTheSolversOwnErrorsAreCaught(void **state) {
  MPI_Comm comm = PETSC_COMM_WORLD;
  ErrorTrap trap;
  bool broke;
  (void)state;
  ASSERT_WORKS(ErrorTrapBegin(&trap));
  ASSERT_WORKS(ErrorTrapEnd(&trap, comm, EPSRaise(PETSC_ERR_LIB), "-eps_*", &broke));
  assert_true(broke);
  ASSERT_WORKS(ErrorTrapBegin(&trap));
  ASSERT_RAISES(ErrorTrapEnd(&trap, comm, OwnRaise(PETSC_ERR_LIB), "-eps_*", &broke), PETSC_ERR_LIB,
                "our own");
  ASSERT_WORKS(SolverCheckOptions(comm));
  ASSERT_WORKS(PetscOptionsSetValue(NULL, "-eps_type", "power"));
  LEAKS_IGNORE();
  ASSERT_RAISES(SolverCheckOptions(comm), PETSC_ERR_USER_INPUT, "Drop them");
  LEAKS_CHECK();
}

static void AbsurdFieldsAndEmptyGraphsAreRefused(void **state) {
  (void)state;
  Add(0, 1, 1, 0, 0, 0);
  AssertRefused(&no_field, 0, "No tiling was found");
  AddCoinRing(1, 3, 1);
  AssertRefused(&(Field){.mu = {1e300, 0, -1e308}}, 0, "too strong");
  AssertRefused(&(Field){.tile_energy = {-1e6}}, 100, "too strong");
}

static void MatricesBeyondTheIndicesAreRefused(void **state) {
  (void)state;
  ASSERT_WORKS(MatrixCheckSize(PETSC_COMM_WORLD, PETSC_MAX_INT / 9, 9, PETSC_MAX_INT));
  ASSERT_RAISES(MatrixCheckSize(PETSC_COMM_WORLD, PETSC_MAX_INT / 9 + 1, 9, 0), PETSC_ERR_SUP_SYS,
                "64-bit-indices");
}

static void AssertTooLarge(const Field *field, int64_t limit, const char *words) {
  MatrixSetIndexLimit(limit);
  ASSERT_WORKS(SolutionDestroy(&solution));
  LEAKS_IGNORE();
  ASSERT_RAISES(EdgeListSolve(&list, field, 0, &solution), PETSC_ERR_SUP_SYS, words);
  LEAKS_CHECK();
}

/* A low limit stands in for a 32-bit PETSc and a huge graph. The basis is 6 vectors and 1 more. */
static void TheSolverCountsItsBasisAndMirrorImages(void **state) {
  const Field unfolding = {.mu = {0.1}};
  char words[128];
  (void)state;
  EdgeListDraw(3, 60, 1, 2, &list);
  Solve(&no_field, 0);
  const int64_t rows = solution->matrix_rows;
  AssertTooLarge(&no_field, rows - 1, "is too large");
  (void)snprintf(words, sizeof words, "%d rows, with the solver's 7 vectors", (int)rows);
  AssertTooLarge(&no_field, 7 * rows - 1, words);
  MatrixSetIndexLimit(7 * rows);
  Solve(&no_field, 0);
  (void)snprintf(words, sizeof words, "%d rows", 2 * (int)rows);
  AssertTooLarge(&unfolding, 7 * rows, words);
}

#define TEST(name) cmocka_unit_test_teardown(name, Reset)

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {TEST(ForcedCyclesHaveNoEntropy),
                                     TEST(CoinsFollowTheirFormulas),
                                     TEST(ComponentsAreRankedAndTiesGoToTheGreaterStrain),
                                     TEST(FurtherEigenvaluesAreThoseOfTheWholeMatrix),
                                     TEST(CrippledSolversFailOrStayRight),
                                     TEST(WellsThatDoNotMixAreRefused),
                                     TEST(MirrorImagesThatHardlyMixAreSolved),
                                     TEST(SlowModesCountInATinyVariance),
                                     TEST(NoiseIsZero),
                                     TEST(OnlyTheSolversOwnErrorsAreCaught),
                                     TEST(AbsurdFieldsAndEmptyGraphsAreRefused),
                                     TEST(MatricesBeyondTheIndicesAreRefused),
                                     TEST(TheSolverCountsItsBasisAndMirrorImages)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
