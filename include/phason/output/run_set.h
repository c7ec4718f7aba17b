/* The results of several runs, read back for the commands that compare them. For one rank. */
#ifndef PHASON_OUTPUT_RUN_SET_H
#define PHASON_OUTPUT_RUN_SET_H

#include <jansson.h>

#include "phason/analysis/extrapolation.h"
#include "phason/base/deferred_error.h"
#include "phason/output/hamiltonian.h"

typedef struct {
  char *source;
  json_t *results;
  bool stored;          /* a results file that was kept apart from its run's folder */
  const char *left_out; /* NULL, or why it does not count in a fit */
} Run;

/* Starts as {0}. */
typedef struct {
  int count;
  Run *list;
  json_t *unread;   /* what the folders hold besides: a list, each with its "file" and "reason" */
  json_t *warnings; /* a list of sentences on keys that are not used */
} RunSet;

/* Each place is a run's folder, a results file, or a folder of either. One with no results is bad
 * input, and so are results with a fault. The caller destroys the set, also after a failure. */
bool RunSetRead(const char *const *places, int count, RunSet *set, DeferredError *deferred);

/* A blank and a sentence on one entry of `unread`, or "" if there is none at that place. */
Text RunSetSpellUnread(const RunSet *set, size_t place);

void RunSetDestroy(RunSet *set);

/* A string among a run's outermost keys, or "". */
const char *RunText(const Run *run, const char *key);

/* A number among them, or one from a list, with the error that the run gives it. */
Measured RunValue(const Run *run, const char *key, int place);

bool RunIs(const Run *run, const char *command);

/* Whether it gives a tower's thermodynamics, as solve, sample and scan do. */
bool RunIsTower(const Run *run);

/* Whether a fit can use it: a tower, or a run of mc. */
bool RunIsForFit(const Run *run);

Hamiltonian RunHamiltonian(const Run *run);

/* One tower for each base, and the runs of mc with the same Hamiltonian. Starts as {0}. */
typedef struct {
  const char *tiling;
  const char *sides;       /* "base" or "period" */
  Hamiltonian hamiltonian; /* the same for all */
  int count;
  Tower *list; /* smallest area first */
  int box_count;
  SampledBox *boxes; /* smallest first */
  const Run **box_runs;
} TowerSet;

/* Of K1, K2 and their ratio, in results. */
extern const char *const BOX_CONSTANT_KEYS[BOX_CONSTANTS];

static inline bool TowerSetIsIcosahedral(const TowerSet *towers) {
  return !towers->count || towers->list->form == TOWER_ICOSAHEDRAL;
}

/* Whether a run gives a tower of this tiling, and has not been left out. */
bool RunCountsFor(const Run *run, const char *tiling);

/* Takes the best values for each base of one tiling, and marks the runs of it that it leaves out.
 * The runs must outlive the towers. The caller destroys the set, also after a failure. */
bool TowerSetGather(RunSet *runs, const char *tiling, TowerSet *towers, DeferredError *deferred);

/* Whether it is of the canonical cells, built in or from their tiling file. */
bool TowerSetIsOfCells(const TowerSet *towers);

/* The whole extrapolation, of which the set may fix only a part. The set must outlive the fit. */
PetscErrorCode TowerSetFit(const TowerSet *towers, Extrapolation *fit);

void TowerSetDestroy(TowerSet *towers);

#endif
