/* The parts of a fit's results that come from runs of mc, and from the entropy's law. Each does
 * nothing if the fit has no such part. */
#ifndef PHASON_OUTPUT_FIT_BOXES_H
#define PHASON_OUTPUT_FIT_BOXES_H

#include "phason/output/fit_report.h"

/* Also adds the towers' own constants, and which source the best ones are from. */
void FitAddBoxes(json_t **tree, const TowerSet *towers, const Extrapolation *fit);
void FitAddEntropyLaw(json_t **tree, const TowerSet *towers, const Extrapolation *fit);

void FitPrintBoxes(const TowerSet *towers, const Extrapolation *fit);
void FitPrintEntropyLaw(const TowerSet *towers, const Extrapolation *fit);

#endif
