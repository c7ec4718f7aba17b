/* Arithmetic as a physicist writes it, such as cos(36°) or 1/√(τ + 2). */
#ifndef PHASON_TILING_FILE_EXPRESSION_H
#define PHASON_TILING_FILE_EXPRESSION_H

#include "../general/description.h"

enum { EXPRESSION_MAX_DEPTH = 16, EXPRESSION_FAULT_SIZE = 200 };

/* What a figure may speak of. Each list has an entry for each kind of tile. */
typedef struct {
  const double *density, *volume, *nodes;
} Mixture;

/* Takes the constants from the description. The mixture is NULL except for a figure. The value may
 * be infinite or NaN. A fault is a phrase that follows the expression, such as "lacks a )". */
bool ExpressionEvaluate(const char *text, const Description *description, const Mixture *mixture,
                        double *value, char fault[EXPRESSION_FAULT_SIZE]);

/* Whether the name has a meaning with no constant to give it one. */
bool ExpressionReserves(const char *name);

#endif
