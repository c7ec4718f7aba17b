/* What the results say of a sample that chose among the components. A choice that lists no
 * component adds and prints nothing. Nothing here is collective. */
#ifndef PHASON_OUTPUT_CHOICE_RESULTS_H
#define PHASON_OUTPUT_CHOICE_RESULTS_H

#include <jansson.h>

#include "phason/graph/choice.h"

/* What was searched, and why. */
const char *ChoiceSentence(const ComponentChoice *choice);

/* Adds "searched", and the sample's estimates. *tree becomes NULL if memory runs out. */
void ResultsAddChoice(json_t **tree, const ComponentChoice *choice);

void ResultsPrintChoice(const ComponentChoice *choice);

#endif
