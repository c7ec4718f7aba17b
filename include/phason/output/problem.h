/* What a run computes, apart from how: the command, the tiling on its base, and the field. */
#ifndef PHASON_OUTPUT_PROBLEM_H
#define PHASON_OUTPUT_PROBLEM_H

#include <jansson.h>

#include "phason/output/hamiltonian.h"

#define PROBLEM_FORMAT "phason-problem"
#define PROBLEM_DEFAULT_TILING TILING_BUILT_IN

/* A whole number that a command's result depends on, such as a seed. */
typedef struct {
  const char *name;
  int64_t value;
} Choice;

enum { PROBLEM_MAX_CHOICES = 3 };

typedef struct {
  const char *command;
  Tiling *tiling; /* NULL for a command that works on other runs' results */
  Field field;
  Choice choices[PROBLEM_MAX_CHOICES]; /* up to the first with no name */
  json_t
      *details; /* NULL, or more of the identity: an object of strings, numbers and their lists */
  char *tiling_file, *tiling_path; /* the text and the place of the user's own file, or NULL */
} Problem;

void ProblemDestroy(Problem *problem);

/* For a problem that has a tiling. */
Hamiltonian ProblemHamiltonian(const Problem *problem);
void ProblemPrintHamiltonian(const Problem *problem);

/* Everything that tells this problem from another. NULL if memory runs out. */
json_t *ProblemIdentity(const Problem *problem);

/* A folder name, different for each problem. One that would not fit ends in a hash. */
void ProblemName(const Problem *problem, char *name, size_t size);

/* What checkpoints record: the same, but a tiling from a file is known by its content alone. */
void ProblemKey(const Problem *problem, char *key, size_t size);

#endif
