#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "expansion.h"
#include "slab.h"

/* Change the version with anything that changes a surface, a step, their bytes or the seeds. */
#define RULE "lowest-face-1"

enum { SEEDS = 64 };

static const char out_of_reach[] = "it is too wide, with a node over 63 of one basis vector from "
                                   "another. Choose a smaller base or period";
static const char too_many_tiles[] =
    "one step lays over 65,535 tiles of a kind. Choose a smaller base or period";

TilingStatus GeneralOutcome(General *general) {
  const TilingShape *shape = &general->tiling.shape;
  if (!general->grower.failure) return TILING_OK;
  (void)snprintf(general->tiling.message, TILING_MESSAGE_SIZE,
                 "A surface of %s on %s cannot be built: %s.", shape->name, shape->base,
                 general->grower.failure);
  general->grower.failure = NULL;
  return TILING_FAILED;
}

/* A step is the counts of the origin's move, and then two bytes for each kind's tiles. */
static bool WriteStep(const General *general, Packed origin, uint8_t *bytes) {
  const int rank = general->grower.kit.cylinder.rank;
  uint32_t all = 0;
  for (int n = 0; n < rank; n++) *bytes++ = (uint8_t)((origin + SURFACE_BIAS) >> 8 * n);
  for (int kind = 0; kind < general->tiling.shape.kinds; kind++) {
    *bytes++ = (uint8_t)general->child.tiles[kind];
    *bytes++ = (uint8_t)(general->child.tiles[kind] >> 8);
    all |= general->child.tiles[kind];
  }
  return all <= UINT16_MAX;
}

/* Sums that are 0 but for rounding are made so, for the sake of strains that cannot move. */
static double Tidy(double sum) { return fabs(sum) < 1e-12 ? 0 : sum; }

static void ReadStep(const Tiling *tiling, const uint8_t *bytes, Step *step) {
  const Cylinder *cylinder = &((const General *)tiling)->grower.kit.cylinder;
  Vector shift = {{0}};
  double rise = 0;
  for (int n = 0; n < cylinder->rank; n++) {
    const int count = *bytes++ - LATTICE_REACH;
    rise += count * cylinder->real[n].at[cylinder->sides];
    shift = VectorAdd(shift, count, cylinder->shift[n]);
  }
  *step = (Step){.rise = Tidy(rise),
                 .shift = {Tidy(shift.at[0]), Tidy(shift.at[1]), Tidy(shift.at[2])}};
  for (int kind = 0; kind < tiling->shape.kinds; kind++, bytes += 2)
    step->tiles[kind] = bytes[0] | bytes[1] << 8;
}

/* Makes the child a successor at `bytes`, and gives where the next may start. */
static uint8_t *Emit(General *general, uint8_t *bytes, Successor *successor) {
  const Kit *kit = &general->grower.kit;
  uint8_t *surface = bytes + general->tiling.shape.step_bytes;
  Packed origin = 0;
  *successor = (Successor){.surface = surface,
                           .surface_bytes = general->child.count * SurfaceFaceBytes(kit),
                           .step = bytes};
  if (!SurfaceWrite(kit, &general->child, surface, &successor->fingerprint, &origin))
    general->grower.failure = out_of_reach;
  else if (!WriteStep(general, origin, bytes))
    general->grower.failure = too_many_tiles;
  return surface + successor->surface_bytes;
}

static TilingStatus First(Tiling *tiling, int seed, const Successor **found) {
  General *general = (General *)tiling;
  *found = NULL;
  if (!SlabGrow(&general->grower, seed, &general->child)) return GeneralOutcome(general);
  memset(general->child.tiles, 0, sizeof general->child.tiles);
  (void)Emit(general, general->bytes, general->found);
  *found = general->found;
  return GeneralOutcome(general);
}

bool GeneralBranch(General *general, int pivot, int choice) {
  FrontCopy(&general->grower.kit, &general->parent, &general->child);
  return FrontPlace(&general->grower, &general->child, pivot, choice) &&
         FrontForce(&general->grower, &general->child, INT32_MIN, general->reach);
}

static TilingStatus Expand(Tiling *tiling, const uint8_t *surface, size_t surface_bytes,
                           const Successor **successors, int *count) {
  General *general = (General *)tiling;
  uint8_t *bytes = general->bytes;
  const bool read = SurfaceRead(&general->grower.kit, surface, surface_bytes, &general->parent);
  const int pivot = read ? SurfacePivot(&general->parent) : -1;
  *successors = general->found;
  *count = 0;
  general->survivors = 0;
  if (pivot >= 0) FrontIndex(&general->grower.kit, &general->parent);
  if (pivot < 0) general->grower.failure = "it is damaged";
  for (Choices left = pivot < 0 ? 0 : general->parent.face[pivot].choices; left; left &= left - 1) {
    if (!GeneralBranch(general, pivot, __builtin_ctz(left))) continue;
    bytes = Emit(general, bytes, &general->found[(*count)++]);
    general->survivors |= left & -left;
  }
  return GeneralOutcome(general);
}

static TilingStatus Portray(Tiling *tiling, const uint8_t *surface, size_t surface_bytes,
                            SurfaceFeatures *features) {
  General *general = (General *)tiling;
  if (SurfaceRead(&general->grower.kit, surface, surface_bytes, &general->portrayed))
    SurfacePortray(&general->grower.kit, &general->portrayed, features);
  else
    general->grower.failure = "it is damaged";
  return GeneralOutcome(general);
}

static int Figures(const Tiling *tiling, const double *tile_density, Figure *figures) {
  return DescriptionFigures(((const General *)tiling)->description, &tiling->shape, tile_density,
                            figures);
}

static void Destroy(Tiling *tiling) {
  General *general = (General *)tiling;
  DescriptionDestroy(general->description);
  KitFree(&general->grower.kit);
  PairsFree(&general->grower.pairs);
  free(general->bytes);
  free(general);
}

static void DescribeKinds(const General *general, TilingShape *shape) {
  const Kit *kit = &general->grower.kit;
  for (const Piece *piece = kit->piece + kit->piece_count; piece-- > kit->piece;) {
    const int kind = piece->role.kind;
    shape->kind_name[kind] = general->description->kind_name[kind];
    shape->kind_energy[kind] = general->description->kind_energy[kind];
    shape->kind_volume[kind] = piece->solid.volume / piece->role.multiple;
    shape->kind_nodes[kind] = piece->solid.nodes / piece->role.multiple;
  }
}

/* A strip's one side strains every perp axis. Of a tower's two, each has its own axis reported. */
static void DescribeShape(General *general, const Periods *periods) {
  const Description *description = general->description;
  const Kit *kit = &general->grower.kit;
  const Cylinder *cylinder = &kit->cylinder;
  TilingShape *shape = &general->tiling.shape;
  *shape = (TilingShape){.area = 1,
                         .axes = description->axes,
                         .kinds = description->kinds,
                         .step_bytes = cylinder->rank + 2 * (size_t)description->kinds,
                         .seeds = SEEDS,
                         .dimension = cylinder->dimension,
                         .thickness = (GENERAL_REACH + 2) * kit->size};
  memcpy(shape->name, description->name, sizeof shape->name);
  memcpy(shape->base, periods->name, sizeof shape->base);
  (void)snprintf(shape->rule, sizeof shape->rule, RULE ":%016" PRIx64, description->content);
  for (int i = 0; i < cylinder->sides; i++) shape->area *= shape->side[i] = cylinder->length[i];
  for (int i = 0; i < shape->axes; i++)
    shape->base_strain[i] = Tidy(cylinder->sides == 1 ? cylinder->strain[0].at[i]
                                 : i < 2              ? cylinder->strain[i].at[i]
                                                      : 0);
  DescribeKinds(general, shape);
}

static TilingStatus NoMemory(char message[TILING_MESSAGE_SIZE]) {
  (void)snprintf(message, TILING_MESSAGE_SIZE, "There is no memory for the tiling's tables.");
  return TILING_FAILED;
}

static TilingStatus SetUp(General *general, const Periods *periods,
                          char message[TILING_MESSAGE_SIZE]) {
  const Kit *kit = &general->grower.kit;
  const TilingStatus status = KitMake(general->description, periods, &general->grower.kit, message);
  if (status != TILING_OK) return status;
  DescribeShape(general, periods);
  general->reach = (int32_t)(GENERAL_REACH * kit->size * kit->cylinder.height_scale);
  general->bytes = malloc(kit->most_candidates * (general->tiling.shape.step_bytes +
                                                  FRONT_MAX_FACES * SurfaceFaceBytes(kit)) +
                          SURFACE_SLACK);
  return general->bytes && PairsStart(&general->grower.pairs) ? TILING_OK : NoMemory(message);
}

TilingStatus GeneralCreate(Description *description, const Periods *periods, Tiling **tiling,
                           char message[TILING_MESSAGE_SIZE]) {
  static const TilingMethods methods = {First,   Expand,  ReadStep,    Figures,
                                        Destroy, Portray, GeneralTrace};
  General *general = calloc(1, sizeof *general);
  *tiling = NULL;
  if (!general) {
    DescriptionDestroy(description);
    return NoMemory(message);
  }
  general->tiling.methods = &methods;
  general->description = description;
  const TilingStatus status = SetUp(general, periods, message);
  if (status == TILING_OK)
    *tiling = &general->tiling;
  else
    Destroy(&general->tiling);
  return status;
}
