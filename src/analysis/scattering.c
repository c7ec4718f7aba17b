/* At q from the Bragg peak G, phason waves scatter with the intensity G_perp.K(q)^-1.G_perp. */
#include "phason/analysis/scattering.h"

#include <math.h>
#include <string.h>

#include "phason/tiling/icosahedral.h"

static double Dot(const double one[3], const double other[3]) {
  return one[0] * other[0] + one[1] * other[1] + one[2] * other[2];
}

static void Cross(const double one[3], const double other[3], double product[3]) {
  for (int i = 0; i < 3; i++)
    product[i] = one[(i + 1) % 3] * other[(i + 2) % 3] - one[(i + 2) % 3] * other[(i + 1) % 3];
}

/* Leaves zeros as they are. */
static void Normalise(double vector[3]) {
  const double length = hypot(vector[0], hypot(vector[1], vector[2]));
  for (int i = 0; i < 3 && length > 0; i++) vector[i] /= length;
}

/* The unit vector at right angles to `unit` that is nearest the axis most nearly so, z first. */
static void AnyPerpendicular(const double unit[3], double result[3]) {
  int axis = 2;
  for (int i = 1; i >= 0; i--)
    if (fabs(unit[i]) < fabs(unit[axis]) - 1e-12) axis = i;
  for (int i = 0; i < 3; i++) result[i] = (i == axis) - unit[axis] * unit[i];
  Normalise(result);
}

Scattering ScatteringAround(Elasticity elasticity, const double indices[BRAGG_INDICES],
                            const double normal[3]) {
  Scattering scattering = {.elasticity = elasticity};
  memcpy(scattering.indices, indices, sizeof scattering.indices);
  memcpy(scattering.normal, normal, sizeof scattering.normal);
  /* In six dimensions the basis is orthogonal, with squared lengths of 2, hence pi and not 2 pi. */
  for (int n = 0; n < BRAGG_INDICES; n++)
    for (int i = 0; i < 3; i++) {
      const Golden coordinate = ICOSAHEDRAL_BASIS[n].at[i];
      scattering.parallel[i] += M_PI * indices[n] * IcosahedralEta() * GoldenReal(coordinate);
      scattering.perp[i] += M_PI * indices[n] * IcosahedralEta() * GoldenPerp(coordinate);
    }

  /* The plane's axes: across = normal x G, and along = across x normal. */
  double direction[3];
  memcpy(direction, scattering.parallel, sizeof direction);
  Normalise(direction);
  Normalise(scattering.normal);
  if (Dot(scattering.normal, scattering.normal) == 0)
    AnyPerpendicular(direction, scattering.normal);
  Cross(scattering.normal, direction, scattering.across);
  if (Dot(scattering.across, scattering.across) < 1e-18)
    AnyPerpendicular(scattering.normal, scattering.across);
  Normalise(scattering.across);
  Cross(scattering.across, scattering.normal, scattering.along);
  return scattering;
}

double ScatteringAt(const Scattering *scattering, const double q[3]) {
  const double k1 = scattering->elasticity.k1, squared = Dot(q, q);
  double direction[3], cofactors[3][3], intensity = 0;
  if (squared == 0) return INFINITY;
  /* With q and K1 scaled to 1, the determinant stays in range whatever the units. */
  memcpy(direction, q, sizeof direction);
  Normalise(direction);
  const Tensor k = ElasticityOfWave((Elasticity){1, scattering->elasticity.k2 / k1}, direction);
  for (int i = 0; i < 3; i++) {
    Cross(k.at[(i + 1) % 3], k.at[(i + 2) % 3], cofactors[i]);
    intensity += scattering->perp[i] * Dot(cofactors[i], scattering->perp);
  }
  return intensity / (Dot(k.at[0], cofactors[0]) * k1 * squared);
}

double ScatteringInPlane(const Scattering *scattering, double along, double across) {
  double q[3];
  for (int i = 0; i < 3; i++) q[i] = along * scattering->along[i] + across * scattering->across[i];
  return ScatteringAt(scattering, q);
}
