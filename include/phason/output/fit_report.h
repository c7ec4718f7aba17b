/* What an extrapolation says: as results, as a table, and in words. For one rank. */
#ifndef PHASON_OUTPUT_FIT_REPORT_H
#define PHASON_OUTPUT_FIT_REPORT_H

#include "phason/output/problem.h"
#include "phason/output/run_set.h"
#include "phason/output/text.h"

/* "0.444(16)", "0.00600578" if there is no error, "inf", or "-" if it is not known. */
Text TextOfMeasured(Measured measured);

/* A stiffness from a compliance, which is not known unless that is positive or 0. */
Measured StiffnessOfCompliance(Measured compliance);

typedef struct {
  const char *key, *symbol; /* in results and file names; for people */
} QuantityName;

extern const QuantityName QUANTITY_NAMES[QUANTITIES];

/* Published Monte Carlo values for the random tiling of rhombohedra. */
typedef struct {
  Measured entropy_per_node, k1, k2;
  double volume_per_node;
} Published;

extern const Published RHOMBOHEDRA;

/* Delta F_N, of the fitted tiling and of the published rhombohedra. */
Measured FitCostPerNode(const TowerSet *towers, const Extrapolation *fit);
Measured RhombohedraCostPerNode(void);

enum { FIT_FINDINGS = 5 };

typedef struct {
  const char *key, *question;
  const char *answer; /* "yes", "probably", "open", "probably not" or "no" */
  Text reason;
} Finding;

/* Gives their number. The last needs both boxes and towers. */
int FitFindings(const TowerSet *towers, const Extrapolation *fit, Finding findings[FIT_FINDINGS]);

/* The question with its answer. */
Text FindingHeadline(const Finding *finding);

/* NULL if memory runs out. */
json_t *FitResults(const Problem *problem, const RunSet *runs, const TowerSet *towers,
                   const Extrapolation *fit);

/* For icosahedral towers. */
void FitPrint(const TowerSet *towers, const Extrapolation *fit);

/* For any others. `fit` may be NULL. */
void FitPrintEntropies(const TowerSet *towers, const Extrapolation *fit);

#endif
