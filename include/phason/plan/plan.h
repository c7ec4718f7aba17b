/* Estimates the size of a stacking graph without building it, and what solving it would cost. */
#ifndef PHASON_PLAN_PLAN_H
#define PHASON_PLAN_PLAN_H

#include <petscsys.h>
#include <stdbool.h>

#include "phason/graph/choice.h"

/* All but the seconds depends on the tiling and the number expanded alone. */
typedef struct {
  double low, likely, high; /* surfaces; the last two are infinite if no end was in sight */
  bool exact;
  bool partial;   /* it is of the best component alone */
  bool cut_short; /* by the limit on memory or time, or by a signal */
  int64_t expanded, found, recaptures;
  double edges_per_surface, surface_bytes, seconds_per_surface;
} Census;

/* Members that are 0 set no limit, but for the first, which then stands for about a minute's worth.
 */
typedef struct {
  int64_t expansions;
  double memory_bytes;       /* of the process that surveys */
  double deadline;           /* on the clock of LimitsElapsed */
  const SurfaceList *starts; /* surveys only what follows these, one for each tag; may be NULL */
} SurveyRequest;

/* Collective, though rank 0 does the work. Fails if the base has no tiling, as far as that work can
 * tell. */
PetscErrorCode CensusTake(MPI_Comm comm, Tiling *tiling, SurveyRequest request, Census *census);

typedef struct {
  double memory_bytes;
  int cores;
  double disk_speed; /* of the shared disk, in bytes a second for all nodes together */
} Node;

/* What a whole run takes, summed over its ranks. */
typedef struct {
  double memory_bytes, checkpoint_bytes, graph_bytes, disk_bytes, core_hours;
  double nodes;
  int ranks_per_node;
} Needs;

enum {
  PLAN_MOST_NODES = 1024,
  PLAN_LONGEST_JOB_MINUTES = 12 * 60 /* unless a restart needs more */
};

typedef struct {
  Census census;
  Node node;
  Needs low, high; /* for the two ends of the range; the job is sized for the high one */
  bool within_reach, needs_64_bit_indices;
  int job_minutes;
  double wall_hours;      /* at most; if that is longer than the job, the job requeues itself */
  double restart_seconds; /* to read the largest checkpoint and save one as large */
  double collision_chance;
} Plan;

/* The smallest node that a plan can be made for. */
double PlanLeastNodeBytes(void);

/* `mu` has an entry for each of the shape's axes. */
Plan PlanMake(const Census *census, const TilingShape *shape, const double *mu, Node node);

/* The fewest rows, times the solver's vectors, that a graph of the canonical cells with this many
 * surfaces is likely to have. A PetscInt must hold it. */
double PlanLeastIndex(double surfaces, bool partial, const TilingShape *shape, const double *mu);

/* The most surfaces that a run can solve in this much memory. */
double PlanMostSurfaces(double memory_bytes);

/* Collective. Before a search: refuses a graph that a survey shows to need indices above `limit`,
 * and warns of one that may. It surveys no more than that takes, and not at all if `all_bytes`, the
 * memory of all ranks, could not hold such a graph. */
PetscErrorCode PlanCheckIndices(MPI_Comm comm, Tiling *tiling, const double *mu,
                                SurveyRequest request, double all_bytes, double limit);

#endif
