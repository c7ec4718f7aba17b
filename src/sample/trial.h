/* The parts of the choice of a component. A trial is one small population that starts from one of
 * the search's first surfaces, in one mirror image, and runs on one rank. */
#ifndef PHASON_SAMPLE_TRIAL_H
#define PHASON_SAMPLE_TRIAL_H

#include "phason/sample/choose.h"
#include "sampler.h"

enum { MAX_TRIALS = CHOICE_MAX_COMPONENTS };

typedef enum {
  TRIAL_WAITING,
  TRIAL_SETTLED,
  TRIAL_EMPTY, /* its seed gave no surface */
  TRIAL_LOST   /* it died out or overflowed again and again, so nothing is known of its seed */
} TrialOutcome;

/* A block that adds the volume v and grows by the factor e^g at s has x = s v + g, and the sum of x
 * over that of v estimates -f. All members are doubles, so that ranks can add up their tables. */
typedef struct {
  double outcome, expansions;
  double blocks, x, v, xx, xv, vv; /* sums over the blocks */
} TrialResult;

/* A surface that a trial has been on. */
typedef struct {
  uint64_t key; /* half of its fingerprint */
  uint32_t trial, frame;
} Visit;

/* What this rank's trials have left in one round. */
typedef struct {
  MappedBuffer visits;
  int64_t visit_count;
  SurfaceList ends; /* some last walkers, or a lost trial's first surface; tagged with the trial */
} TrialRecords;

/* trial.c: not collective. */

typedef struct {
  int round, index, attempt;
  unsigned broken; /* the mirrors that the field breaks */
  SampleRequest request;
  Sampler sampler;
  TrialResult result;
  TrialRecords *records;
  int64_t first_visit;
} Trial;

/* One for each first surface and each image that the field tells apart. */
int TrialCount(const TilingShape *shape, const Field *field);

/* *trial must not move. The caller destroys it, also after a failure. */
PetscErrorCode TrialCreate(Tiling *tiling, const Field *field, TrialRecords *records, Trial *trial);
PetscErrorCode TrialDestroy(Trial *trial);

/* Begin, and then step for as long as result.outcome is TRIAL_WAITING. */
PetscErrorCode TrialBegin(Trial *trial, int round, int index);
PetscErrorCode TrialStep(Trial *trial);

/* trial_groups.c */

/* For each trial, the lowest one that it is linked to by surfaces in common. */
typedef struct {
  int component[MAX_TRIALS];
  int image[MAX_TRIALS];    /* the same, for surfaces in the same frame */
  int64_t visits, surfaces; /* the second counts each surface once */
} TrialGroups;

/* Collective. */
PetscErrorCode TrialsGroup(MPI_Comm comm, const TrialRecords *records, int trials,
                           TrialGroups *groups);

/* Sets the estimates and the verdict. Gives the best component's label among the groups. */
int TrialsJudge(const TrialResult *results, int trials, const TrialGroups *groups,
                ComponentChoice *choice);

#endif
