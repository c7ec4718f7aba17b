/* The phason elasticity of an icosahedral phase, which two constants fix. */
#ifndef PHASON_ANALYSIS_ELASTICITY_H
#define PHASON_ANALYSIS_ELASTICITY_H

/* In kT per cubed length of a basis vector. */
typedef struct {
  double k1, k2;
} Elasticity;

typedef struct {
  double at[3][3];
} Tensor;

/* Uniform strain is stable for K2/K1 between the first two. Waves are between -3/4 and 3/4. */
#define ELASTICITY_LEAST_RATIO (-3.0 / 5)
#define ELASTICITY_MOST_RATIO (3.0 / 4)

typedef enum { STABLE, UNSTABLE_TO_STRAIN, UNSTABLE_TO_WAVES } Stability;

Stability ElasticityStability(Elasticity elasticity);

/* The free energy density of the strain at[i][j] = dh_j / dr_i. */
double ElasticityEnergy(Elasticity elasticity, const Tensor *strain);

/* K(q): a wave h of wavevector q has the free energy h.K.h / 2. */
Tensor ElasticityOfWave(Elasticity elasticity, const double q[3]);

/* C of a tower along z, for one perp axis. */
double ElasticityOfTower(Elasticity elasticity, int axis);

#endif
