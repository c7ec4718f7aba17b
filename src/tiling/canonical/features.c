/* The features of a surface from which a sampler guesses how many futures it has. */
#include "outline.h"

/* Each node has three: what is left of its star, its height, and its distance in perp space from
 * the surface's centre. The last two come in bins, and take the last numbers. */
enum { BINS = 64, STAR_FEATURES = TILING_FEATURES - 2 * BINS, FEATURES_PER_NODE = 3 };

static const double height_bins_per_b = 12, distance_bins_per_unit = 16;

static uint16_t StarFeature(const PartialStar *partial) {
  uint64_t all_images = 0;
  for (int mirror = 0; mirror < MIRRORS; mirror++) all_images += partial->future[mirror];
  return (uint16_t)((all_images >> 32) * STAR_FEATURES >> 32);
}

static uint16_t Bin(int first, double place) {
  return (uint16_t)(first + (place < BINS - 1 ? (int)place : BINS - 1));
}

void OutlinePortray(const Outline *outline, const Torus *torus, SurfaceFeatures *features) {
  features->feature_count = 0;
  for (int axis = 0; axis < 3; axis++) {
    double sum = 0;
    for (int i = 0; i < outline->count; i++)
      sum += TorusShift(torus, axis, outline->node[i].site.at[axis]);
    features->centre[axis] = sum / outline->count;
  }
  const int most = TILING_MAX_SURFACE_FEATURES / FEATURES_PER_NODE;
  for (int i = 0; i < outline->count && i < most; i++) {
    const Site site = outline->node[i].site;
    double squared = 0;
    for (int axis = 0; axis < 3; axis++) {
      const double apart = TorusShift(torus, axis, site.at[axis]) - features->centre[axis];
      squared += apart * apart;
    }
    const double height = CoordinateHeight(site.at[2]) * (1.0 / torus->b_height);
    features->feature[features->feature_count++] = StarFeature(outline->node[i].partial);
    features->feature[features->feature_count++] = Bin(STAR_FEATURES, height * height_bins_per_b);
    features->feature[features->feature_count++] =
        Bin(STAR_FEATURES + BINS, squared * distance_bins_per_unit);
  }
}
