/* Vectors of three reals. A plane tiling leaves the last at 0. */
#ifndef PHASON_TILING_GENERAL_SPACE_H
#define PHASON_TILING_GENERAL_SPACE_H

#include <math.h>

typedef struct {
  double at[3];
} Vector;

static inline Vector VectorAdd(Vector vector, double times, Vector other) {
  for (int i = 0; i < 3; i++) vector.at[i] += times * other.at[i];
  return vector;
}

static inline Vector VectorScale(Vector vector, double times) {
  return VectorAdd((Vector){{0}}, times, vector);
}

static inline Vector VectorBetween(Vector from, Vector to) { return VectorAdd(to, -1, from); }

static inline double VectorDot(Vector one, Vector other) {
  return one.at[0] * other.at[0] + one.at[1] * other.at[1] + one.at[2] * other.at[2];
}

static inline double VectorLength(Vector vector) { return sqrt(VectorDot(vector, vector)); }

static inline Vector VectorUnit(Vector vector) {
  return VectorScale(vector, 1 / VectorLength(vector));
}

static inline Vector VectorCross(Vector one, Vector other) {
  Vector product;
  for (int i = 0, j = 1, k = 2; i < 3; j = k, k = i++)
    product.at[i] = one.at[j] * other.at[k] - one.at[k] * other.at[j];
  return product;
}

#endif
