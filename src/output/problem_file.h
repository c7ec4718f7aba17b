/* The file that says which problem a folder holds. */
#ifndef PHASON_PROBLEM_FILE_H
#define PHASON_PROBLEM_FILE_H

#include "phason/outcome.h"
#include "phason/problem.h"

bool ProblemFileWrite(const char *folder, const Problem *problem, Outcome *outcome);

/* Fails, and names the first difference, unless the folder's file records this problem. */
bool ProblemFileMatch(const char *folder, const Problem *problem, Outcome *outcome);

#endif
