/* The file that says which problem a folder holds. */
#ifndef PHASON_PROBLEM_FILE_H
#define PHASON_PROBLEM_FILE_H

#include "phason/problem.h"
#include "phason/setback.h"

bool ProblemFileWrite(const char *folder, const Problem *problem, Setback *setback);

/* Fails, and names the first difference, unless the folder's file records this problem. */
bool ProblemFileMatch(const char *folder, const Problem *problem, Setback *setback);

#endif
