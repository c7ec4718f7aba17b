/* What solve costs for each surface, and the job that follows from it. */
#include <math.h>

#include "phason/plan/plan.h"

/* Measured costs, in bytes. A change to the search, the solver or their files belongs here too. */
static const double RANK_START_UP = 55e6;
static const double SEARCH_PER_SURFACE = 95;
static const double PEAK_PER_SURFACE_ALONE = 130, PEAK_PER_SURFACE_SHARED = 180;
static const double PEAK_FACTOR_PARTIAL = 1.3; /* nearly every surface is then in the one matrix */
static const double GRAPH_PER_SURFACE = 2, CHECKPOINT_PER_SURFACE = 26, TARGET_PER_EDGE = 8;
static const double WIDEST_FRONTIER = 0.09; /* as a share of all the surfaces */
static const double FRONTIERS_AT_ONCE = 3;  /* the checkpoints share all the rest */
static const double SOLVER_VECTORS = 7;     /* SLEPc indexes them as one array */

/* Rows for each surface, a little below the least on the large towers that have been solved. */
static const double ROWS_PER_SURFACE_WHOLE = 0.15, ROWS_PER_SURFACE_PARTIAL = 0.3;

/* The time of the stages after the search, as a multiple of the search's own. */
static const double SOLVING_AT_BEST = 0.25, SOLVING_AT_WORST = 1;

/* Allowances in sizing a job. */
static const double USABLE_MEMORY = 0.9, MOST_START_UP_SHARE = 0.25;
static const double WORST_EFFICIENCY = 0.6, TIME_MARGIN = 1.5, SPARE_MINUTES = 10;
static const double PASSES_PER_SAVE = 2; /* a file is read back before it counts */
static const double JOB_PER_RESTART = 4; /* so that a run mostly works, even on a slower disk */
static const double FEWEST_SURFACES_PER_RANK = 250e3, MOST_SURFACES_PER_RANK = 1e9;

double PlanLeastNodeBytes(void) { return RANK_START_UP / MOST_START_UP_SHARE; }

double PlanMostSurfaces(double memory_bytes) {
  return memory_bytes / fmin(PEAK_PER_SURFACE_ALONE, PEAK_PER_SURFACE_SHARED);
}

/* A field along a mirrored axis makes the solver keep both images. */
static double Copies(const TilingShape *shape, const double *mu) {
  double copies = 1;
  for (int axis = 0; axis < shape->axes; axis++)
    if (mu[axis] != 0 && (shape->mirrors >> axis & 1)) copies *= 2;
  return copies;
}

double PlanLeastIndex(double surfaces, bool partial, const TilingShape *shape, const double *mu) {
  const double rows = surfaces * (partial ? ROWS_PER_SURFACE_PARTIAL : ROWS_PER_SURFACE_WHOLE);
  return rows * Copies(shape, mu) * SOLVER_VECTORS;
}

/* For one end of the range. `copies` is how many mirror images of a surface the solver keeps. */
static Needs NeedsOf(const Census *census, const TilingShape *shape, Node node, double copies,
                     bool at_worst) {
  const double surfaces = at_worst ? census->high : census->low;
  const double edges = census->edges_per_surface * (TARGET_PER_EDGE + (double)shape->step_bytes);
  const double frontier = WIDEST_FRONTIER * census->surface_bytes;
  const double solving = copies * (at_worst ? SOLVING_AT_WORST : SOLVING_AT_BEST);
  Needs needs = {.graph_bytes = surfaces * (GRAPH_PER_SURFACE + edges),
                 .checkpoint_bytes = surfaces * (CHECKPOINT_PER_SURFACE + edges + frontier),
                 .core_hours = surfaces * census->seconds_per_surface * (1 + solving) / 3600};
  needs.disk_bytes =
      needs.graph_bytes + needs.checkpoint_bytes + (FRONTIERS_AT_ONCE - 1) * surfaces * frontier;

  /* The fewest nodes that hold the run, with as many ranks on each as have enough to do. */
  const double most_ranks = fmin(node.cores, floor(node.memory_bytes / PlanLeastNodeBytes()));
  const double ranks = fmin(most_ranks, ceil(surfaces / FEWEST_SURFACES_PER_RANK));
  const double room = USABLE_MEMORY * node.memory_bytes - ranks * RANK_START_UP;
  const double peak = copies * (census->partial ? PEAK_FACTOR_PARTIAL : 1);
  double data = surfaces * fmax(SEARCH_PER_SURFACE + frontier, PEAK_PER_SURFACE_ALONE * peak);
  if (ranks > 1 || data > room) data = fmax(data, surfaces * (PEAK_PER_SURFACE_SHARED * peak));
  needs.ranks_per_node = (int)ranks;
  needs.nodes = ceil(fmax(data / room, surfaces / (ranks * MOST_SURFACES_PER_RANK)));
  needs.memory_bytes = data + needs.nodes * ranks * RANK_START_UP;
  if (at_worst && needs.nodes * ranks > 1) needs.core_hours /= WORST_EFFICIENCY;
  return needs;
}

Plan PlanMake(const Census *census, const TilingShape *shape, const double *mu, Node node) {
  const double copies = Copies(shape, mu);
  /* Two of n fingerprints of 128 bits are equal with the probability n^2 / 2^129. */
  Plan plan = {.census = *census,
               .node = node,
               .low = NeedsOf(census, shape, node, copies, false),
               .high = NeedsOf(census, shape, node, copies, true),
               .needs_64_bit_indices = census->high * copies * SOLVER_VECTORS > INT32_MAX,
               .collision_chance = fmin(1, ldexp(census->high * census->high, -129))};
  plan.within_reach = plan.high.nodes <= PLAN_MOST_NODES;
  if (!plan.within_reach) return plan;

  /* A run that is not stopped saves about one checkpoint's worth, and the graph. One that goes on
   * from a checkpoint reads all of it, and at worst saves as much again. */
  const Needs *high = &plan.high;
  const double saving =
      PASSES_PER_SAVE * (high->checkpoint_bytes + high->graph_bytes) / node.disk_speed;
  plan.restart_seconds = (1 + PASSES_PER_SAVE) * high->checkpoint_bytes / node.disk_speed;
  plan.wall_hours = high->core_hours / (high->nodes * high->ranks_per_node) + saving / 3600;
  const double whole =
      fmin(PLAN_LONGEST_JOB_MINUTES, SPARE_MINUTES + TIME_MARGIN * 60 * plan.wall_hours);
  const double least = SPARE_MINUTES + JOB_PER_RESTART * plan.restart_seconds / 60;
  plan.job_minutes = (int)ceil(fmin(fmax(whole, least), INT32_MAX / 60));
  return plan;
}
