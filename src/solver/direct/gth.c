#include "gth.h"

#include "phason/base/log_events.h"

/* Below this, what has underflowed could have mattered. */
static const double least_pivot = 1e-200;

/* Returns what the sum loses by cancelling. That is one more way to leave the row. */
static double Add(double *sum, double triplet) {
  const double lost = (*sum < 0) != (triplet < 0) ? 2 * PetscMin(fabs(*sum), fabs(triplet)) : 0;
  *sum += triplet;
  return lost;
}

/* Takes a row's entries in `work`, and leaves that 0. The magnitudes of a row's entries and its
 * loss add up to 1 throughout. */
static void FactorRow(const Gth *gth, int position, double *work, double *loss) {
  const Ordering *ordering = &gth->ordering;
  const int *columns = ordering->columns;
  double *values = gth->values, lost = loss[position];

  for (int e = ordering->start[position]; e < ordering->diagonal[position]; e++) {
    const int k = columns[e];
    const double through = values[e] = work[k] / values[ordering->diagonal[k]];
    lost += fabs(through) * loss[k];
    for (int f = ordering->diagonal[k] + 1; through != 0 && f < ordering->start[k + 1]; f++)
      if (gth->singular)
        work[columns[f]] += through * values[f];
      else
        lost += Add(&work[columns[f]], through * values[f]);
  }
  double pivot = loss[position] = lost + (fabs(work[position]) - work[position]);
  for (int e = ordering->diagonal[position] + 1; e < ordering->start[position + 1]; e++)
    pivot += fabs(values[e] = work[columns[e]]);
  values[ordering->diagonal[position]] = pivot;
  for (int e = ordering->start[position]; e < ordering->start[position + 1]; e++)
    work[columns[e]] = 0;
}

static PetscErrorCode Factor(const TripletList *list, Gth *gth) {
  const Ordering *ordering = &gth->ordering;
  double *work, *loss;
  int *first;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc3(ordering->rows, &work, ordering->rows, &loss, ordering->rows + 1, &first));
  for (int t = 0; t < list->count; t++) first[list->triplets[t].row + 1] = t + 1;
  for (int position = 0; position < ordering->rows && gth->usable; position++) {
    const int row = ordering->row_at[position];
    for (const Triplet *t = &list->triplets[first[row]]; t < &list->triplets[first[row + 1]]; t++)
      loss[position] += Add(&work[ordering->position[t->column]], t->value);
    FactorRow(gth, position, work, loss);
    gth->usable = gth->values[ordering->diagonal[position]] > least_pivot ||
                  (gth->singular && position == ordering->rows - 1);
  }
  PetscCall(PetscFree3(work, loss, first));
  PetscFunctionReturn(0);
}

/* Sets this rank's part of a vector from values in the order of elimination. */
static PetscErrorCode SetVector(const Ordering *ordering, const double *values, double unit,
                                Vec vector) {
  PetscInt first, end;
  double *entries;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(vector, &first, &end));
  PetscCall(VecGetArrayWrite(vector, &entries));
  for (PetscInt row = first; row < end; row++)
    entries[row - first] = values[ordering->position[row]] / unit;
  PetscCall(VecRestoreArrayWrite(vector, &entries));
  PetscFunctionReturn(0);
}

/* The left null vector, by back substitution through L from the last row. */
static PetscErrorCode FindProbability(Gth *gth, Vec probability) {
  const Ordering *ordering = &gth->ordering;
  double *visits, sum = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(ordering->rows, &visits));
  visits[ordering->rows - 1] = 1;
  for (int position = ordering->rows - 1; position >= 0; position--) {
    sum += visits[position];
    for (int e = ordering->start[position]; e < ordering->diagonal[position]; e++)
      visits[ordering->columns[e]] += visits[position] * gth->values[e];
  }
  gth->usable = isfinite(sum);
  if (gth->usable) PetscCall(SetVector(ordering, visits, sum, probability));
  PetscCall(PetscFree(visits));
  PetscFunctionReturn(0);
}

/* Whether the last row is much less likely than the likeliest, which it gives. */
static PetscErrorCode NeedsOrder(const Ordering *ordering, Vec probability, PetscInt *likeliest,
                                 bool *needed) {
  double highest, last = 0;
  PetscInt first, end;

  PetscFunctionBeginUser;
  PetscCall(VecMax(probability, likeliest, &highest));
  PetscCall(VecGetOwnershipRange(probability, &first, &end));
  const PetscInt row = ordering->rows ? ordering->row_at[ordering->rows - 1] : -1;
  if (row >= first && row < end) PetscCall(VecGetValues(probability, 1, &row, &last));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &last, 1, MPI_DOUBLE, MPI_SUM,
                             PetscObjectComm((PetscObject)probability)));
  *needed = row < 0 || last < highest / 4;
  *likeliest = PetscMax(*likeliest, 0);
  PetscFunctionReturn(0);
}

PetscErrorCode GthFactor(Eigenproblem *problem, unsigned odd_axes, Gth *gth) {
  const int rows = (int)TransferMatrixRows(&problem->matrix);
  TripletList list = {.odd_axes = odd_axes};
  Ordering *ordering = &gth->ordering;

  PetscFunctionBeginUser;
  PetscCall(TripletsGather(&problem->matrix, &list));
  for (int pass = 0; pass < 2; pass++) {
    PetscInt likeliest;
    bool reorder;
    PetscCall(NeedsOrder(ordering, problem->probability, &likeliest, &reorder));
    if (pass && !reorder) break;
    if (reorder) {
      PetscCall(GthDestroy(gth));
      PetscCall(OrderingCreate(rows, list.count, list.triplets, (int)likeliest, ordering));
      PetscCall(PetscMalloc1(ordering->start[rows], &gth->values));
    }
    gth->singular = !odd_axes;
    gth->usable = ordering->columns != NULL;
    LOGGED_CALL(EVENT_ELIMINATE, Factor(&list, gth));
    if (gth->usable && !odd_axes) PetscCall(FindProbability(gth, problem->probability));
  }
  PetscCall(PetscFree(list.triplets));
  PetscFunctionReturn(0);
}

PetscErrorCode GthDestroy(Gth *gth) {
  PetscFunctionBeginUser;
  PetscCall(OrderingDestroy(&gth->ordering));
  PetscCall(PetscFree(gth->values));
  PetscFunctionReturn(0);
}

static double Product(const Gth *gth, bool absolute, int from, int to, const double *x) {
  double sum = 0;
  for (int e = from; e < to; e++)
    sum += (absolute ? fabs(gth->values[e]) : gth->values[e]) * x[gth->ordering.columns[e]];
  return sum;
}

PetscErrorCode GthSolve(const Gth *gth, bool absolute, Vec b, Vec x) {
  const Ordering *ordering = &gth->ordering;
  const int *start = ordering->start, *diagonal = ordering->diagonal;
  const double *own;
  PetscInt first, end;
  double *values;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(ordering->rows, &values));
  PetscCall(VecGetOwnershipRange(b, &first, &end));
  PetscCall(VecGetArrayRead(b, &own));
  for (PetscInt row = first; row < end; row++) values[ordering->position[row]] = own[row - first];
  PetscCall(VecRestoreArrayRead(b, &own));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, ordering->rows, MPI_DOUBLE, MPI_SUM,
                             PetscObjectComm((PetscObject)b)));
  for (int k = 0; k < ordering->rows; k++)
    values[k] += Product(gth, absolute, start[k], diagonal[k], values);
  for (int k = ordering->rows - 1; k >= 0; k--) {
    values[k] += Product(gth, absolute, diagonal[k] + 1, start[k + 1], values);
    const bool pinned = gth->singular && k == ordering->rows - 1;
    values[k] = pinned ? 0 : values[k] / gth->values[diagonal[k]];
  }
  PetscCall(SetVector(ordering, values, 1, x));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(0);
}
