#include "leap.h"

#include "phason/analysis/least_squares.h"

enum { MODES = 6, ITERATES = MODES + 2 };

static double Past(const Leap *leap, int age, int32_t i) {
  return leap->past[(size_t)(ITERATES - 1 - age) * leap->count + i];
}

static double Stride(const Leap *leap, int age, int32_t i) {
  return Past(leap, age, i) - Past(leap, age + 1, i);
}

/* Finds the mixture of the latest strides that is nearest zero, with as many as are independent. */
static PetscErrorCode Mix(const Leap *leap, double *design, double *data, double *values) {
  LeastSquares fit = {0};
  int modes = MODES;
  PetscFunctionBeginUser;
  for (; modes > 0; modes--) {
    for (int32_t i = 0; i < leap->count; i++) {
      data[i] = Stride(leap, 0, i);
      for (int j = 0; j < modes; j++)
        design[(size_t)i * modes + j] = data[i] - Stride(leap, j + 1, i);
    }
    PetscCall(LeastSquaresFit(leap->count, modes, design, data, NULL, &fit));
    if (fit.rank == modes) break;
  }
  for (int32_t i = 0; i < leap->count; i++)
    for (int j = 0; j < modes; j++)
      values[i] -= fit.coefficient[j] * (Past(leap, 0, i) - Past(leap, j + 1, i));
  PetscFunctionReturn(0);
}

PetscErrorCode LeapNote(Leap *leap, double *values) {
  const size_t count = leap->count;
  PetscFunctionBeginUser;
  if (!leap->past) PetscCall(PetscMalloc1((ITERATES + 1 + MODES) * count, &leap->past));
  PetscCall(PetscArraycpy(leap->past + leap->held * count, values, count));
  if (++leap->held < ITERATES) PetscFunctionReturn(0);
  leap->held = 0;
  double *data = leap->past + ITERATES * count;
  PetscCall(Mix(leap, data + count, data, values));
  PetscFunctionReturn(0);
}

void LeapFree(Leap *leap) { (void)PetscFree(leap->past); }
