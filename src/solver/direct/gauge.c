/* Shifts cancel around the likely cycles of a frozen tiling, but only to rounding, and a walk can
 * stay on those cycles for so long that the rounding adds up. A gauge lets them cancel exactly. */
#include "gth.h"

static int ByFallingFlow(const void *first, const void *second) {
  const double a = fabs(((const Triplet *)first)->value),
               b = fabs(((const Triplet *)second)->value);
  return (a < b) - (a > b);
}

static int Representative(int *parent, int row) {
  while (parent[row] != row) row = parent[row] = parent[parent[row]];
  return row;
}

/* Moves the triplets of Kruskal's tree of the greatest flows to the front, and counts them. */
static int SpanningTree(int rows, int count, Triplet *triplets, int *parent) {
  int kept = 0;
  for (int row = 0; row < rows; row++) parent[row] = row;
  qsort(triplets, count, sizeof *triplets, ByFallingFlow);
  for (int t = 0; t < count; t++) {
    const int from = Representative(parent, triplets[t].row);
    const int to = Representative(parent, triplets[t].column);
    if (from == to) continue;
    parent[from] = to;
    triplets[kept++] = triplets[t];
  }
  return kept;
}

/* Spreads the gauge along the tree from the row that the greatest flow leaves. */
static void Spread(int rows, int count, Triplet *tree, double *gauge) {
  for (int row = 0; row < rows; row++) gauge[row] = NAN;
  gauge[count ? tree[0].row : 0] = 0;
  for (int before = count + 1; count < before;) {
    before = count;
    for (Triplet *triplet = tree; triplet < tree + count;) {
      const double sign = copysign(1, triplet->value);
      if (!isnan(gauge[triplet->column]))
        gauge[triplet->row] = triplet->shift + sign * gauge[triplet->column];
      else if (!isnan(gauge[triplet->row]))
        gauge[triplet->column] = sign * (gauge[triplet->row] - triplet->shift);
      if (isnan(gauge[triplet->row]))
        triplet++;
      else
        *triplet = tree[--count];
    }
  }
}

PetscErrorCode GaugeFind(Eigenproblem *problem, int axis, Vec *columns) {
  const int rows = (int)TransferMatrixRows(&problem->matrix);
  TripletList list = {.odd_axes = 1U << axis, .axis = axis};
  double *gauge, *values;
  PetscInt size;
  int *parent;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(problem->probability, &list.probability));
  PetscCall(TripletsGather(&problem->matrix, &list));
  PetscCall(VecRestoreArrayRead(problem->probability, &list.probability));
  PetscCall(PetscMalloc2(rows, &gauge, rows, &parent));
  Spread(rows, SpanningTree(rows, list.count, list.triplets, parent), list.triplets, gauge);
  PetscCall(VecDuplicate(problem->matrix.log_right_columns, columns));
  PetscCall(VecGetLocalSize(*columns, &size));
  PetscCall(VecGetArray(*columns, &values));
  for (PetscInt column = 0; column < size; column++)
    values[column] = gauge[TransferMatrixGlobalColumn(&problem->matrix, column)];
  PetscCall(VecRestoreArray(*columns, &values));
  PetscCall(PetscFree2(gauge, parent));
  PetscCall(PetscFree(list.triplets));
  PetscFunctionReturn(0);
}
