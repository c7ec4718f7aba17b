#include "factors.h"

/* Below this, what has underflowed could have mattered. */
static const double least_pivot = 1e-200;

/* Returns what the sum loses by cancelling. That is one more way to leave the row. */
static double Add(double *sum, double term) {
  const double lost = (*sum < 0) != (term < 0) ? 2 * PetscMin(fabs(*sum), fabs(term)) : 0;
  *sum += term;
  return lost;
}

/* Takes a row's shares in `work`, and leaves that 0. The magnitudes of a row's entries and its loss
 * add up to 1 throughout. */
static void FactorRow(const Factors *factors, int turn, double *work, double *loss) {
  const Pattern *pattern = &factors->pattern;
  const int *columns = pattern->columns;
  double *values = factors->values, lost = loss[turn];

  for (int e = pattern->start[turn]; e < pattern->diagonal[turn]; e++) {
    const int k = columns[e];
    const double through = values[e] = work[k] / values[pattern->diagonal[k]];
    lost += fabs(through) * loss[k];
    for (int f = pattern->diagonal[k] + 1; through != 0 && f < pattern->start[k + 1]; f++)
      if (factors->singular)
        work[columns[f]] += through * values[f];
      else
        lost += Add(&work[columns[f]], through * values[f]);
  }
  double pivot = loss[turn] = lost + (fabs(work[turn]) - work[turn]);
  for (int e = pattern->diagonal[turn] + 1; e < pattern->start[turn + 1]; e++)
    pivot += fabs(values[e] = work[columns[e]]);
  values[pattern->diagonal[turn]] = pivot;
  for (int e = pattern->start[turn]; e < pattern->start[turn + 1]; e++) work[columns[e]] = 0;
}

static PetscErrorCode Factor(const Listing *listing, Factors *factors) {
  const Pattern *pattern = &factors->pattern;
  double *work, *loss;
  int *first;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc3(pattern->rows, &work, pattern->rows, &loss, pattern->rows + 1, &first));
  for (int t = 0; t < listing->count; t++) first[listing->terms[t].row + 1] = t + 1;
  for (int turn = 0; turn < pattern->rows && factors->usable; turn++) {
    const int row = pattern->row_at[turn];
    for (const Term *t = &listing->terms[first[row]]; t < &listing->terms[first[row + 1]]; t++)
      loss[turn] += Add(&work[pattern->turn[t->column]], t->value);
    FactorRow(factors, turn, work, loss);
    factors->usable = factors->values[pattern->diagonal[turn]] > least_pivot ||
                      (factors->singular && turn == pattern->rows - 1);
  }
  PetscCall(PetscFree3(work, loss, first));
  PetscFunctionReturn(0);
}

/* Sets this rank's part of a vector from values in the order of the turns. */
static PetscErrorCode SetVector(const Pattern *pattern, const double *values, double unit,
                                Vec vector) {
  PetscInt first, end;
  double *entries;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(vector, &first, &end));
  PetscCall(VecGetArrayWrite(vector, &entries));
  for (PetscInt row = first; row < end; row++)
    entries[row - first] = values[pattern->turn[row]] / unit;
  PetscCall(VecRestoreArrayWrite(vector, &entries));
  PetscFunctionReturn(0);
}

static PetscErrorCode FindProbability(Factors *factors, Vec probability) {
  const Pattern *pattern = &factors->pattern;
  double *visits, sum = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(pattern->rows, &visits));
  visits[pattern->rows - 1] = 1;
  for (int turn = pattern->rows - 1; turn >= 0; turn--) {
    sum += visits[turn];
    for (int e = pattern->start[turn]; e < pattern->diagonal[turn]; e++)
      visits[pattern->columns[e]] += visits[turn] * factors->values[e];
  }
  factors->usable = isfinite(sum);
  if (factors->usable) PetscCall(SetVector(pattern, visits, sum, probability));
  PetscCall(PetscFree(visits));
  PetscFunctionReturn(0);
}

/* Whether the last row is much less likely than the likeliest, which it gives. */
static PetscErrorCode NeedsOrder(const Pattern *pattern, Vec probability, PetscInt *likeliest,
                                 bool *needed) {
  double highest, last = 0;
  PetscInt first, end;

  PetscFunctionBeginUser;
  PetscCall(VecMax(probability, likeliest, &highest));
  PetscCall(VecGetOwnershipRange(probability, &first, &end));
  const PetscInt row = pattern->rows ? pattern->row_at[pattern->rows - 1] : -1;
  if (row >= first && row < end) PetscCall(VecGetValues(probability, 1, &row, &last));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &last, 1, MPI_DOUBLE, MPI_SUM,
                             PetscObjectComm((PetscObject)probability)));
  *needed = row < 0 || last < highest / 4;
  *likeliest = PetscMax(*likeliest, 0);
  PetscFunctionReturn(0);
}

PetscErrorCode FactorsUpdate(Transfer *transfer, unsigned odd_axes, Factors *factors) {
  const int rows = (int)transfer->chain->all_rows * transfer->unfolding.copies;
  Listing listing = {.odd_axes = odd_axes};
  Pattern *pattern = &factors->pattern;

  PetscFunctionBeginUser;
  PetscCall(TermsGather(transfer, &listing));
  for (int pass = 0; pass < 2; pass++) {
    PetscInt likeliest;
    bool reorder;
    PetscCall(NeedsOrder(pattern, transfer->probability, &likeliest, &reorder));
    if (pass && !reorder) break;
    if (reorder) {
      PetscCall(FactorsDestroy(factors));
      PetscCall(PatternCreate(rows, listing.count, listing.terms, (int)likeliest, pattern));
      PetscCall(PetscMalloc1(pattern->start[rows], &factors->values));
    }
    factors->singular = !odd_axes;
    factors->usable = pattern->columns != NULL;
    PetscCall(Factor(&listing, factors));
    if (factors->usable && !odd_axes) PetscCall(FindProbability(factors, transfer->probability));
  }
  PetscCall(PetscFree(listing.terms));
  PetscFunctionReturn(0);
}

PetscErrorCode FactorsDestroy(Factors *factors) {
  PetscFunctionBeginUser;
  PetscCall(PatternDestroy(&factors->pattern));
  PetscCall(PetscFree(factors->values));
  PetscFunctionReturn(0);
}

static double Product(const Factors *factors, bool absolute, int from, int to, const double *x) {
  double sum = 0;
  for (int e = from; e < to; e++)
    sum +=
        (absolute ? fabs(factors->values[e]) : factors->values[e]) * x[factors->pattern.columns[e]];
  return sum;
}

PetscErrorCode FactorsSolve(const Factors *factors, bool absolute, Vec b, Vec x) {
  const Pattern *pattern = &factors->pattern;
  const int *start = pattern->start, *diagonal = pattern->diagonal;
  const double *own;
  PetscInt first, end;
  double *values;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(pattern->rows, &values));
  PetscCall(VecGetOwnershipRange(b, &first, &end));
  PetscCall(VecGetArrayRead(b, &own));
  for (PetscInt row = first; row < end; row++) values[pattern->turn[row]] = own[row - first];
  PetscCall(VecRestoreArrayRead(b, &own));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, pattern->rows, MPI_DOUBLE, MPI_SUM,
                             PetscObjectComm((PetscObject)b)));
  for (int k = 0; k < pattern->rows; k++)
    values[k] += Product(factors, absolute, start[k], diagonal[k], values);
  for (int k = pattern->rows - 1; k >= 0; k--) {
    values[k] += Product(factors, absolute, diagonal[k] + 1, start[k + 1], values);
    const bool pinned = factors->singular && k == pattern->rows - 1;
    values[k] = pinned ? 0 : values[k] / factors->values[diagonal[k]];
  }
  PetscCall(SetVector(pattern, values, 1, x));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(0);
}
