/* The thermodynamics of a small graph by other means than the solver's: all four mirror images in
 * one dense matrix, bisection, elimination without subtraction, and finite differences. */
#ifndef PHASON_SUPPORT_DENSE_SOLUTION_H
#define PHASON_SUPPORT_DENSE_SOLUTION_H

#include "support/listed_tiling.h"

enum { DENSE_MAX_SURFACES = 12 };

/* Of the component that has surface 0 in the frame `image`. The graph is strongly connected. Sets
 * the free energy density, the entropy per volume, the tile densities and the strain. */
Thermodynamics DenseSolve(const EdgeList *list, const Field *field, unsigned image);

/* From the change of the strain with the field. */
double DenseStiffness(const EdgeList *list, const Field *field, unsigned image, int axis);

#endif
