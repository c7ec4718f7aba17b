/* Shifts cancel around the likely cycles of a frozen tiling, but only to rounding, and a walk can
 * stay on those cycles for so long that the rounding adds up. A gauge lets them cancel exactly. */
#include "factors.h"

static int ByFallingFlow(const void *first, const void *second) {
  const double a = fabs(((const Term *)first)->value), b = fabs(((const Term *)second)->value);
  return (a < b) - (a > b);
}

static int Representative(int *parent, int row) {
  while (parent[row] != row) row = parent[row] = parent[parent[row]];
  return row;
}

/* Moves the terms of Kruskal's tree of the greatest flows to the front, and counts them. */
static int SpanningTree(int rows, int count, Term *terms, int *parent) {
  int kept = 0;
  for (int row = 0; row < rows; row++) parent[row] = row;
  qsort(terms, count, sizeof *terms, ByFallingFlow);
  for (int t = 0; t < count; t++) {
    const int from = Representative(parent, terms[t].row);
    const int to = Representative(parent, terms[t].column);
    if (from == to) continue;
    parent[from] = to;
    terms[kept++] = terms[t];
  }
  return kept;
}

/* Spreads the gauge along the tree from the row that the greatest flow leaves. */
static void Spread(int rows, int count, Term *tree, double *gauge) {
  for (int row = 0; row < rows; row++) gauge[row] = NAN;
  gauge[count ? tree[0].row : 0] = 0;
  for (int before = count + 1; count < before;) {
    before = count;
    for (Term *term = tree; term < tree + count;) {
      const double sign = copysign(1, term->value);
      if (!isnan(gauge[term->column]))
        gauge[term->row] = term->shift + sign * gauge[term->column];
      else if (!isnan(gauge[term->row]))
        gauge[term->column] = sign * (gauge[term->row] - term->shift);
      if (isnan(gauge[term->row]))
        term++;
      else
        *term = tree[--count];
    }
  }
}

PetscErrorCode GaugeFind(Transfer *transfer, int axis, Vec columns) {
  const int rows = (int)transfer->chain->all_rows * transfer->unfolding.copies;
  Listing listing = {.odd_axes = 1U << axis, .axis = axis};
  double *gauge, *values;
  PetscInt size;
  int *parent;
  Vec global;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(transfer->probability, &listing.probability));
  PetscCall(TermsGather(transfer, &listing));
  PetscCall(VecRestoreArrayRead(transfer->probability, &listing.probability));
  PetscCall(PetscMalloc2(rows, &gauge, rows, &parent));
  Spread(rows, SpanningTree(rows, listing.count, listing.terms, parent), listing.terms, gauge);
  PetscCall(TermsNumberColumns(transfer, &global));
  PetscCall(VecCopy(global, columns));
  PetscCall(VecGetLocalSize(columns, &size));
  PetscCall(VecGetArray(columns, &values));
  for (PetscInt column = 0; column < size; column++) values[column] = gauge[(int)values[column]];
  PetscCall(VecRestoreArray(columns, &values));
  PetscCall(VecDestroy(&global));
  PetscCall(PetscFree2(gauge, parent));
  PetscCall(PetscFree(listing.terms));
  PetscFunctionReturn(0);
}
