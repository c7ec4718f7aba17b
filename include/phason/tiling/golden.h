/* Exact arithmetic on numbers p + q tau and on points with such coordinates. */
#ifndef PHASON_TILING_GOLDEN_H
#define PHASON_TILING_GOLDEN_H

#include <stdbool.h>
#include <stdint.h>

#define GOLDEN_TAU 1.6180339887498948482

typedef struct {
  int32_t p, q;
} Golden;

typedef struct {
  Golden at[3];
} Point;

static inline Golden GoldenAdd(Golden a, Golden b) { return (Golden){a.p + b.p, a.q + b.q}; }

static inline Golden GoldenSubtract(Golden a, Golden b) { return (Golden){a.p - b.p, a.q - b.q}; }

static inline Golden GoldenScale(Golden a, int32_t n) { return (Golden){n * a.p, n * a.q}; }

static inline Golden GoldenMultiply(Golden a, Golden b) {
  return (Golden){a.p * b.p + a.q * b.q, a.p * b.q + a.q * b.p + a.q * b.q};
}

static inline bool GoldenEqual(Golden a, Golden b) { return a.p == b.p && a.q == b.q; }

/* Twice the number is u + v sqrt(5), and the term with the larger square sets the sign. */
static inline int GoldenSign(Golden a) {
  const int64_t u = 2 * (int64_t)a.p + a.q, v = a.q;
  const int64_t larger = u * u > 5 * v * v ? u : v;
  return (larger > 0) - (larger < 0);
}

static inline int GoldenCompare(Golden a, Golden b) { return GoldenSign(GoldenSubtract(a, b)); }

static inline double GoldenReal(Golden a) { return a.p + a.q * GOLDEN_TAU; }

static inline double GoldenPerp(Golden a) { return a.q - a.p * GOLDEN_TAU; }

/* The image in [0, period). Floating point only guesses it, and exact comparisons settle it. */
static inline Golden GoldenModulo(Golden a, Golden period) {
  a = GoldenSubtract(a, GoldenScale(period, (int32_t)(GoldenReal(a) / GoldenReal(period))));
  while (GoldenSign(a) < 0) a = GoldenAdd(a, period);
  while (GoldenCompare(a, period) >= 0) a = GoldenSubtract(a, period);
  return a;
}

static inline Point PointAdd(Point a, Point b) {
  for (int i = 0; i < 3; i++) a.at[i] = GoldenAdd(a.at[i], b.at[i]);
  return a;
}

static inline Point PointScale(Point a, int32_t n) {
  for (int i = 0; i < 3; i++) a.at[i] = GoldenScale(a.at[i], n);
  return a;
}

static inline Point PointSubtract(Point a, Point b) { return PointAdd(a, PointScale(b, -1)); }

static inline bool PointEqual(Point a, Point b) {
  return GoldenEqual(a.at[0], b.at[0]) && GoldenEqual(a.at[1], b.at[1]) &&
         GoldenEqual(a.at[2], b.at[2]);
}

/* For qsort: by z, then y, then x. */
static inline int PointCompareHeights(const void *left, const void *right) {
  const Point *a = left, *b = right;
  int order = 0;
  for (int axis = 2; axis >= 0 && !order; axis--) order = GoldenCompare(a->at[axis], b->at[axis]);
  return order;
}

/* Reverses axis i wherever bit i of `mirror` is set. */
static inline Point PointMirror(Point a, unsigned mirror) {
  for (int i = 0; i < 3; i++)
    if (mirror >> i & 1) a.at[i] = GoldenScale(a.at[i], -1);
  return a;
}

static inline Golden PointDot(Point a, Point b) {
  Golden sum = {0, 0};
  for (int i = 0; i < 3; i++) sum = GoldenAdd(sum, GoldenMultiply(a.at[i], b.at[i]));
  return sum;
}

static inline Point PointCross(Point a, Point b) {
  Point product;
  for (int i = 0; i < 3; i++) {
    const int j = (i + 1) % 3, k = (i + 2) % 3;
    product.at[i] =
        GoldenSubtract(GoldenMultiply(a.at[j], b.at[k]), GoldenMultiply(a.at[k], b.at[j]));
  }
  return product;
}

static inline Golden PointTriple(Point a, Point b, Point c) {
  return PointDot(PointCross(a, b), c);
}

#endif
