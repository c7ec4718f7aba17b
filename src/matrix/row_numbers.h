#ifndef PHASON_MATRIX_ROW_NUMBERS_H
#define PHASON_MATRIX_ROW_NUMBERS_H

#include "phason/matrix/contracted_graph.h"

/* Collective. Sets vertices, vertex_start, row_of_vertex and row_start. The paths stay as they are.
 */
PetscErrorCode RowsNumber(ContractedGraph *graph, Checkpoints *checkpoints);

/* Collective. Renumbers each rank's rows among themselves, once the paths are there and their
 * columns are local. */
PetscErrorCode RowsOrderLocally(ContractedGraph *graph, Checkpoints *checkpoints);

#endif
