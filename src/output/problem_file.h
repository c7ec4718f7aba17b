/* The file that says which problem a folder holds. */
#ifndef PHASON_OUTPUT_PROBLEM_FILE_H
#define PHASON_OUTPUT_PROBLEM_FILE_H

#include "phason/base/deferred_error.h"
#include "phason/output/problem.h"

bool ProblemFileWrite(const char *folder, const Problem *problem, DeferredError *deferred);

/* Fails, and names the first difference, unless the folder's file records this problem. */
bool ProblemFileMatch(const char *folder, const Problem *problem, DeferredError *deferred);

#endif
