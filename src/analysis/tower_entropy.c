/* A line of waves with q in the base's plane has the free energy
 *
 *     omega(q) = 1/2 integral ln [det K(q, q_z) / det K(0, q_z)] dq_z / 2 pi = |q| g(theta)
 *
 * per height. A tower sums it over its wavevectors where the infinite tiling integrates. By
 * Poisson's formula the gain is minus the sum of omega's Fourier transform over the base's periods
 * R. The term |q| cos(2 m theta) has the transform (-1)^m (4 m^2 - 1) cos(2 m phi) / 2 pi R^3. */
#include "phason/analysis/tower_entropy.h"

#include <math.h>

enum { HARMONICS = 24, ROOT_STEPS = 40 };

/* The sum over R gives way to an integral at about this many of the longer side. */
static const double cutoff_sides = 8;

static double Determinant(Elasticity elasticity, double qx, double qy, double qz) {
  const Tensor k = ElasticityOfWave(elasticity, (double[]){qx, qy, qz});
  double sum = 0;
  for (int j = 0; j < 3; j++)
    sum += k.at[0][j] * (k.at[1][(j + 1) % 3] * k.at[2][(j + 2) % 3] -
                         k.at[1][(j + 2) % 3] * k.at[2][(j + 1) % 3]);
  return sum;
}

/* g(theta). With x = q_z^2, the determinant is proportional to x^3 + a x^2 + b x + c, the product
 * of three factors x + s^2, and g is half the sum S of the s. That is the largest solution of
 * S^2 = a + 2 sqrt(b + 2 S sqrt(c)), which the iteration reaches from above. */
static double LineEnergy(Elasticity elasticity, double theta) {
  const double qx = cos(theta), qy = sin(theta), leading = Determinant(elasticity, 0, 0, 1);
  const double c = Determinant(elasticity, qx, qy, 0) / leading;
  const double at_one = Determinant(elasticity, qx, qy, 1) / leading - 1 - c;
  const double at_four = Determinant(elasticity, qx, qy, 2) / leading - 64 - c;
  const double a = (at_four - 4 * at_one) / 12, b = at_one - a;
  double sum = 3 * sqrt(1 + fabs(a) + fabs(b) + c);
  for (int step = 0; step < ROOT_STEPS; step++) sum = sqrt(a + 2 * sqrt(b + 2 * sum * sqrt(c)));
  return sum / 2;
}

/* The coefficients of cos(2 m phi) / R^3 in the gain. The axes are mirror lines of g. */
static void FindHarmonics(Elasticity elasticity, double harmonic[HARMONICS]) {
  for (int m = 0; m < HARMONICS; m++) harmonic[m] = 0;
  for (int i = 0; i < HARMONICS; i++) {
    const double theta = M_PI / 2 * (i + 0.5) / HARMONICS, g = LineEnergy(elasticity, theta);
    for (int m = 0; m < HARMONICS; m++) harmonic[m] += (m ? 2 : 1) * g * cos(2 * m * theta);
  }
  for (int m = 0; m < HARMONICS; m++)
    harmonic[m] *= (m % 2 ? -1 : 1) * (1 - 4 * m * m) / (2 * M_PI * HARMONICS);
}

/* On a base of area 1, each period counts with the weight exp(-(R / cutoff)^8). The rest is smooth,
 * so it is an integral, to which only m = 0 contributes. */
double TowerEntropyOfWaves(Elasticity elasticity, double area, double aspect) {
  const double side[2] = {sqrt(aspect), 1 / sqrt(aspect)};
  const double cutoff = cutoff_sides * fmax(side[0], side[1]), reach = 1.5 * cutoff;
  double harmonic[HARMONICS];
  FindHarmonics(elasticity, harmonic);
  double sum = 2 * M_PI * harmonic[0] * tgamma(7.0 / 8) / cutoff;
  for (int i = 0; i * side[0] < reach; i++)
    for (int j = !i; j * side[1] < reach; j++) {
      const double r = hypot(i * side[0], j * side[1]), phi = atan2(j * side[1], i * side[0]);
      const double weight = (i && j ? 4 : 2) * exp(-pow(r / cutoff, 8)) / pow(r, 3);
      for (int m = 0; m < HARMONICS; m++) sum += weight * harmonic[m] * cos(2 * m * phi);
    }
  return sum * pow(area, -1.5);
}

/* The free energy is least at A3 = -K2 (B_x + B_y) / C3. */
double TowerEntropyLostToStrain(Elasticity elasticity, const double base_strain[2]) {
  const double x = base_strain[0], y = base_strain[1], c3 = ElasticityOfTower(elasticity, 2);
  return c3 * (x * x + y * y) / 2 + elasticity.k2 * x * y -
         pow(elasticity.k2 * (x + y), 2) / (2 * c3);
}
