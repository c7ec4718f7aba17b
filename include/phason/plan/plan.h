/* Estimates the size of a stacking graph without building it, and what solving it would cost. */
#ifndef PHASON_PLAN_PLAN_H
#define PHASON_PLAN_PLAN_H

#include <petscsys.h>
#include <stdbool.h>

#include "phason/tiling/tiling.h"

/* All but the seconds depends on the tiling and the number of expansions alone. */
typedef struct {
  double low, likely, high; /* surfaces; the last two are infinite if no end was in sight */
  bool exact;
  int64_t expanded, found, recaptures;
  double edges_per_surface, surface_bytes, seconds_per_surface;
} Census;

/* Collective, though rank 0 does the work. Expands at most `expansions` surfaces; 0 stands for
 * about a minute's worth. Fails if the base has no tiling, as far as that work can tell. */
PetscErrorCode CensusTake(MPI_Comm comm, Tiling *tiling, int64_t expansions, Census *census);

typedef struct {
  double memory_bytes;
  int cores;
} Node;

/* What a whole run takes, summed over its ranks. */
typedef struct {
  double memory_bytes, checkpoint_bytes, graph_bytes, disk_bytes, core_hours;
  double nodes;
  int ranks_per_node;
} Needs;

enum { PLAN_MOST_NODES = 1024, PLAN_LONGEST_JOB_MINUTES = 12 * 60 };

typedef struct {
  Census census;
  Node node;
  Needs low, high; /* for the two ends of the range; the job is sized for the high one */
  bool within_reach, needs_64_bit_indices;
  int job_minutes;
  double wall_hours; /* at most; if that is longer than the job, the job requeues itself */
  double collision_chance;
} Plan;

/* The smallest node that a plan can be made for. */
double PlanLeastNodeBytes(void);

/* `mu` has an entry for each of the shape's axes. */
Plan PlanMake(const Census *census, const TilingShape *shape, const double *mu, Node node);

#endif
