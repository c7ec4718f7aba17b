/* The prediction is sum_k c_k y_k over the earlier solutions y_k, by ordinary kriging:
 *
 *     sum_j K(x_k, x_j) c_j + m = K(x_k, x),    sum_k c_k = 1,
 *
 * where x is the new field and K is a wide Gaussian kernel. That acts as a polynomial through the
 * earlier fields would, but needs no pattern in them: a line, a turn and a search are all alike. */
#include "warm_start.h"

#include <petscblaslapack.h>

enum { COORDINATES = TILING_MAX_AXES + TILING_MAX_KINDS, UNKNOWNS = HISTORY_LENGTH + 1 };

/* The kernel's width, in spans of the history, and the share of the data that is taken for noise.
 */
static const double width = 5, nugget = 1e-12;

/* Weights that add up to more, without their signs, reach too far. */
static const double largest_leverage = 300;

/* A probability is kept as a logarithm, and none is taken to be below this. */
static const double least_probability = 1e-250;

static double Coordinate(const Snapshot *snapshot, int i) {
  return i < TILING_MAX_AXES ? snapshot->field.mu[i]
                             : snapshot->field.tile_energy[i - TILING_MAX_AXES];
}

static double Kernel(const Snapshot *first, const Snapshot *second, const double *span) {
  double sum = 0;
  for (int i = 0; i < COORDINATES; i++)
    if (span[i] > 0) sum += pow((Coordinate(first, i) - Coordinate(second, i)) / span[i], 2);
  return exp(-sum / (width * width));
}

/* Sets the weights c, and returns whether they are of use. */
static bool Krige(Snapshot *const *history, int count, const Snapshot *target) {
  double span[COORDINATES] = {0}, matrix[UNKNOWNS][UNKNOWNS] = {{0}}, weights[UNKNOWNS],
         leverage = 0;
  PetscBLASInt size = count + 1, stride = UNKNOWNS, one = 1, pivots[UNKNOWNS], status = 0;
  for (int k = 0; k < count; k++)
    for (int i = 0; i < COORDINATES; i++)
      span[i] = fmax(span[i], fabs(Coordinate(history[k], i) - Coordinate(target, i)));
  for (int k = 0; k < count; k++) {
    for (int j = 0; j < count; j++) matrix[k][j] = Kernel(history[k], history[j], span);
    matrix[k][k] += nugget;
    matrix[k][count] = matrix[count][k] = 1;
    weights[k] = Kernel(history[k], target, span);
  }
  weights[count] = 1;
  LAPACKgesv_(&size, &one, matrix[0], &stride, pivots, weights, &stride, &status);
  for (int k = 0; k < count; k++) {
    history[k]->weight = weights[k];
    leverage += fabs(weights[k]);
  }
  return status == 0 && leverage <= largest_leverage;
}

PetscErrorCode WarmStartSetField(WarmStart *start, const Field *field, double *s, bool *known) {
  Snapshot *earlier[HISTORY_LENGTH];
  int count = 0;

  PetscFunctionBeginUser;
  start->present = (start->present + 1) % HISTORY_LENGTH;
  Snapshot *present = &start->history[start->present];
  present->field = *field;
  present->filled = 0;
  for (int back = 0; back < HISTORY_LENGTH; back++) {
    Snapshot *snapshot = &start->history[(start->present + HISTORY_LENGTH - back) % HISTORY_LENGTH];
    snapshot->weight = 0;
    if (snapshot->filled) earlier[count++] = snapshot;
  }
  while (count > 0 && !Krige(earlier, count, present)) earlier[--count]->weight = 0;
  *known = count > 0;
  if (*known) *s = 0;
  for (int k = 0; k < count; k++) *s += earlier[k]->weight * earlier[k]->s;
  PetscFunctionReturn(0);
}

PetscErrorCode WarmStartPredict(const WarmStart *start, int which, Vec vector, bool *known) {
  const Snapshot *const end = start->history + HISTORY_LENGTH;
  int weighted = 0, present = 0;
  double *values;
  PetscInt rows;

  PetscFunctionBeginUser;
  for (const Snapshot *snapshot = start->history; snapshot < end; snapshot++) {
    weighted += snapshot->weight != 0;
    present += snapshot->weight != 0 && (snapshot->filled >> which & 1);
  }
  *known = weighted > 0 && present == weighted;
  if (!*known) PetscFunctionReturn(0);
  PetscCall(VecGetLocalSize(vector, &rows));
  PetscCall(VecZeroEntries(vector));
  PetscCall(VecGetArray(vector, &values));
  for (const Snapshot *snapshot = start->history; snapshot < end; snapshot++) {
    const double weight = snapshot->weight;
    for (PetscInt row = 0; weight != 0 && row < rows; row++)
      values[row] += weight * snapshot->values[which][row];
  }
  for (PetscInt row = 0; which == KEPT_PROBABILITY && row < rows; row++)
    values[row] = fmax(exp(fmin(values[row], 0)), least_probability);
  PetscCall(VecRestoreArray(vector, &values));
  PetscFunctionReturn(0);
}

PetscErrorCode WarmStartRecord(WarmStart *start, int which, Vec vector) {
  Snapshot *snapshot = &start->history[start->present];
  const double *values;
  PetscInt rows;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(vector, &rows));
  if (!snapshot->values[which]) PetscCall(PetscMalloc1(rows, &snapshot->values[which]));
  PetscCall(VecGetArrayRead(vector, &values));
  for (PetscInt row = 0; row < rows; row++)
    snapshot->values[which][row] =
        (float)(which == KEPT_PROBABILITY ? log(fmax(values[row], least_probability))
                                          : values[row]);
  PetscCall(VecRestoreArrayRead(vector, &values));
  snapshot->filled |= 1U << which;
  PetscFunctionReturn(0);
}

PetscErrorCode WarmStartDestroy(WarmStart **start) {
  PetscFunctionBeginUser;
  for (int k = 0; *start && k < HISTORY_LENGTH; k++)
    for (int which = 0; which < KEPT_VECTORS; which++)
      PetscCall(PetscFree((*start)->history[k].values[which]));
  PetscCall(PetscFree(*start));
  PetscFunctionReturn(0);
}
