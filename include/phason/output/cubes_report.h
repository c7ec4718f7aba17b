/* The results of cubes, as a tree and as a table. `edge` is the length of a basis vector in
 * angstroms, or 0 if none was given. */
#ifndef PHASON_OUTPUT_CUBES_REPORT_H
#define PHASON_OUTPUT_CUBES_REPORT_H

#include "phason/output/problem.h"
#include "phason/structure/cubes.h"

/* NULL if memory runs out. */
json_t *ResultsOfCubes(const Problem *problem, const Cubes *cubes,
                       const CubesStatistics *statistics, double edge);

/* Prints on the calling rank. `results` comes from ResultsOfCubes. */
void CubesPrint(const Cubes *cubes, const CubesStatistics *statistics, json_t *results);

#endif
