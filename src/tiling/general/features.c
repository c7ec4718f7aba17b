/* The features of a surface from which a sampler guesses how many futures it has. */
#include "surface.h"

/* Each face has three: its type with its choices, its height, and its distance in perp space from
 * the surface's centre. The last two come in bins, and take the last numbers. */
enum { BINS = 64, CHOICE_FEATURES = TILING_FEATURES - 2 * BINS, FEATURES_PER_FACE = 3 };

static const double height_bins_per_tile = 16, distance_bins_per_unit = 6;

static uint16_t Bin(int first, double place) {
  return (uint16_t)(first + (int)fmin(fmax(place, 0), BINS - 1));
}

static Vector ShiftOf(const Cylinder *cylinder, const Face *face) {
  const Packed raised = face->anchor + SURFACE_BIAS;
  Vector shift = {{0}};
  for (int n = 0; n < cylinder->rank; n++)
    shift = VectorAdd(shift, (int)(raised >> 8 * n & 255) - LATTICE_REACH, cylinder->shift[n]);
  return shift;
}

/* Sums of whole numbers do not depend on the order of the faces. */
static Vector CentreOf(const Cylinder *cylinder, const Front *front) {
  Lattice sum = {{0}};
  for (int i = 0; i < front->count; i++)
    sum = LatticeAdd(sum, 1, LatticeUnpack(front->face[i].anchor));
  return VectorScale(LatticePlace(sum, cylinder->shift), 1.0 / front->count);
}

void SurfacePortray(const Kit *kit, const Front *front, SurfaceFeatures *features) {
  const Cylinder *cylinder = &kit->cylinder;
  const Vector centre = CentreOf(cylinder, front);
  const double height_bins = height_bins_per_tile / (cylinder->height_scale * kit->size);
  features->feature_count = 0;
  for (int axis = 0; axis < TILING_MAX_AXES; axis++) features->centre[axis] = centre.at[axis];
  /* Some of a larger surface's faces would be a choice that depends on their order. */
  if (front->count > TILING_MAX_SURFACE_FEATURES / FEATURES_PER_FACE) return;
  for (const Face *face = front->face; face < front->face + front->count; face++) {
    const Vector apart = VectorBetween(centre, ShiftOf(cylinder, face));
    uint16_t *feature = features->feature + features->feature_count;
    feature[0] =
        (uint16_t)ScaleToRange(Mix(kit->type[face->type].salt[0] + face->choices), CHOICE_FEATURES);
    feature[1] = Bin(CHOICE_FEATURES, face->gauge.height * height_bins);
    feature[2] = Bin(CHOICE_FEATURES + BINS, VectorDot(apart, apart) * distance_bins_per_unit);
    features->feature_count += FEATURES_PER_FACE;
  }
}
