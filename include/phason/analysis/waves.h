/* Elastic constants from the thermal phason waves of a periodic box. Nothing here is collective.
 *
 * With h(q) = sqrt(V) / N times the sum over the nodes of (h - its mean) exp(i q.r), equilibrium
 * gives <h(q) h(q)*> = K(q)^-1. K(q) = q^2 (K1 + K2 A), and the eigenvectors of A depend on the
 * direction of q alone. Along one with the eigenvalue alpha, the mean power |h|^2 is 1 / (q^2 (K1 +
 * K2 alpha)). */
#ifndef PHASON_ANALYSIS_WAVES_H
#define PHASON_ANALYSIS_WAVES_H

#include <petscsys.h>
#include <stdbool.h>

#include "phason/analysis/elasticity.h"

/* The eigenvalues of A in rising order, and its unit eigenvectors. */
typedef struct {
  double alpha[3], axis[3][3];
} Polarisations;

PetscErrorCode WavePolarisations(const double q[3], Polarisations *polarisations);

/* One polarisation of some wavevectors that symmetry makes alike. */
typedef struct {
  double q_squared, alpha;
  double samples; /* how many independent complex amplitudes the power is a mean of; may be 0 */
  double power;
  Elasticity slope; /* set by the fit: the derivative of each constant by this power */
} WaveTerm;

/* The highest power of q in K(q). Beyond q^2 a term is that power of q times 1, alpha or alpha^2,
 * which spans all that the symmetry allows at q^4. That includes white noise in h. */
typedef enum { WAVES_TO_Q2, WAVES_TO_Q4, WAVES_TO_Q6 } WaveOrder;

/* Maximises the Gaussian likelihood, and gives the constants at q = 0. They are NaN if the terms do
 * not fix them. */
PetscErrorCode WavesFit(int count, WaveTerm *terms, WaveOrder order, Elasticity *elasticity);

#endif
