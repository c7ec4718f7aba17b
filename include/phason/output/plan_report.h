/* A plan as a results tree, and as a page for people. */
#ifndef PHASON_OUTPUT_PLAN_REPORT_H
#define PHASON_OUTPUT_PLAN_REPORT_H

#include "phason/output/problem.h"
#include "phason/plan/plan.h"

/* `jobs` is the folder of the job scripts. The caller releases *tree with json_decref. */
PetscErrorCode ResultsOfPlan(const Problem *problem, const Plan *plan, const char *jobs,
                             json_t **tree);

/* Prints on the calling rank, with the submit lines of the plan's tree. */
void PlanPrint(const Problem *problem, const Plan *plan, const ComponentChoice *choice,
               const json_t *tree);

#endif
