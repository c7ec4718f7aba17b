#include <math.h>

#include "phason/plan/plan.h"
#include "support/collective_test.h"

static const Node usual = {256e9, 64, 2e9};
static const double no_field[3] = {0};

static Plan PlanFor(double surfaces, const double *mu, Node node) {
  const TilingShape shape = {.axes = 3, .mirrors = 3, .step_bytes = 12};
  const Census census = {.low = surfaces / 4,
                         .high = surfaces,
                         .edges_per_surface = 1.8,
                         .surface_bytes = 300,
                         .seconds_per_surface = 2e-5};
  return PlanMake(&census, &shape, mu, node);
}

static void TheJobHoldsTheRun(void **state) {
  (void)state;
  const Node nodes[] = {usual, {PlanLeastNodeBytes(), 128, 2e9}, {4e9, 1, 2e9}, {2e12, 4096, 2e9}};
  for (size_t i = 0; i < sizeof nodes / sizeof *nodes; i++)
    for (int power = 0; power <= 12; power++) {
      const Plan plan = PlanFor(pow(10, power), no_field, nodes[i]);
      assert_in_range(plan.high.ranks_per_node, 1, nodes[i].cores);
      assert_true(plan.low.nodes >= 1 && plan.low.nodes <= plan.high.nodes);
      assert_true(plan.high.memory_bytes < plan.high.nodes * nodes[i].memory_bytes);
      assert_true(plan.low.core_hours < plan.high.core_hours);
      if (plan.within_reach && plan.restart_seconds < 2 * 3600)
        assert_in_range(plan.job_minutes, 1, PLAN_LONGEST_JOB_MINUTES);
    }
}

/* The job must outlast the worst restart, and so may exceed the usual longest one. */
static void ARestartLeavesTimeToWork(void **state) {
  (void)state;
  for (int speed = 7; speed <= 11; speed++)
    for (int power = 6; power <= 11; power++) {
      const Node node = {256e9, 64, pow(10, speed)};
      const Plan plan = PlanFor(pow(10, power), no_field, node);
      const double read = plan.high.checkpoint_bytes / node.disk_speed, save = 2 * read;
      assert_true(60.0 * plan.job_minutes - 240 >= 3 * (read + 1.5 * save));
      assert_true(3600 * plan.wall_hours > save);
    }
}

static void OnlyAMirroredAxisDoublesTheSolver(void **state) {
  (void)state;
  const double along_z[3] = {0, 0, 1}, along_all[3] = {1, -1, 1};
  const double plain = PlanFor(1e10, no_field, usual).high.memory_bytes;
  assert_true(PlanFor(1e10, along_z, usual).high.memory_bytes == plain);
  assert_true(fabs(PlanFor(1e10, along_all, usual).high.memory_bytes / plain - 4) < 0.1);
  assert_false(PlanFor(2e8, no_field, usual).needs_64_bit_indices);
  assert_true(PlanFor(2e8, along_all, usual).needs_64_bit_indices);
}

static void AVastGraphIsOutOfReach(void **state) {
  (void)state;
  assert_true(PlanFor(1e11, no_field, usual).within_reach);
  assert_false(PlanFor(1e13, no_field, usual).within_reach);
  assert_false(PlanFor(INFINITY, no_field, usual).within_reach);
  assert_true(fabs(1e19 * PlanFor(1e10, no_field, usual).collision_chance - 1.469) < 0.001);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(TheJobHoldsTheRun),
      cmocka_unit_test(ARestartLeavesTimeToWork),
      cmocka_unit_test(OnlyAMirroredAxisDoublesTheSolver),
      cmocka_unit_test(AVastGraphIsOutOfReach),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
