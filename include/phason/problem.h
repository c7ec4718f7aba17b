/* What a run computes, apart from how: the command, the tiling on its base, and the field. */
#ifndef PHASON_PROBLEM_H
#define PHASON_PROBLEM_H

#include <jansson.h>

#include "phason/solution.h"

#define PROBLEM_DEFAULT_TILING "canonical-cell"

typedef struct {
  const char *command;
  Tiling *tiling;
  Field field;
} Problem;

/* Everything that tells this problem from another. NULL if memory runs out. */
json_t *ProblemIdentity(const Problem *problem);

/* A folder name, different for each problem. */
void ProblemName(const Problem *problem, char *name, size_t size);

#endif
