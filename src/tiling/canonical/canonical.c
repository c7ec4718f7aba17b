#include "canonical.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "../bits.h"
#include "trace.h"

/* Change the version with anything that changes a surface, a step, their bytes or the seeds. */
#define RULE "lowest-star-1"

enum {
  SEEDS = 64,
  MIRROR_BITS = 2,
  STEP_RANK_BITS = 12,
  STEP_SHARE_BITS = 14,
  STEP_BYTES = (MIRROR_BITS + 3 * STEP_RANK_BITS + CELL_TYPES * STEP_SHARE_BITS + 7) / 8
};

typedef struct {
  Tiling tiling;
  Expander *expander;
  double eta;
  double rise[1 << STEP_RANK_BITS];
  double along[3][1 << STEP_RANK_BITS]; /* R_z and H of a step, by the ranks of its coordinates */
  int found_count;
  Successor found[MAX_STARS];
  uint8_t *bytes; /* each successor's step and then its surface */
  size_t used, room;
} Canonical;

static bool MakeRoom(Canonical *canonical, size_t more) {
  if (canonical->used + more <= canonical->room) return true;
  const size_t room = 2 * (canonical->used + more);
  uint8_t *bytes = realloc(canonical->bytes, room);
  if (!bytes) return false;
  canonical->bytes = bytes;
  canonical->room = room;
  return true;
}

static bool WriteStep(const Torus *torus, Site origin, unsigned mirror, Shares added,
                      uint8_t *bytes) {
  BitWriter writer = {.next = bytes};
  BitsWrite(&writer, mirror, MIRROR_BITS);
  for (int axis = 0; axis < 3; axis++) {
    const unsigned rank = torus->axis[axis].place[origin.at[axis]].rank;
    if (rank >> STEP_RANK_BITS) return false;
    BitsWrite(&writer, rank, STEP_RANK_BITS);
  }
  for (int type = 0; type < CELL_TYPES; type++) {
    if (SharesOfType(added, type) >> STEP_SHARE_BITS) return false;
    BitsWrite(&writer, SharesOfType(added, type), STEP_SHARE_BITS);
  }
  return true;
}

static void ReadStep(const Tiling *tiling, const uint8_t *bytes, Step *step) {
  const Canonical *canonical = (const Canonical *)tiling;
  uint8_t padded[STEP_BYTES + BITS_SLACK] = {0};
  memcpy(padded, bytes, STEP_BYTES);
  BitReader reader = {padded, sizeof padded, 0};
  *step = (Step){.mirror = (unsigned)BitsRead(&reader, MIRROR_BITS)};
  uint64_t rank = 0;
  for (int axis = 0; axis < 3; axis++) {
    rank = BitsRead(&reader, STEP_RANK_BITS);
    step->shift[axis] = canonical->along[axis][rank];
  }
  step->rise = canonical->rise[rank];
  for (int type = 0; type < CELL_TYPES; type++)
    step->tiles[type] = (double)BitsRead(&reader, STEP_SHARE_BITS) * (1.0 / SharesPerCell(type));
}

Site CanonicalStepMove(Tiling *tiling, const uint8_t *bytes) {
  const Torus *torus = CanonicalExpander(tiling)->torus;
  uint8_t padded[STEP_BYTES + BITS_SLACK] = {0};
  memcpy(padded, bytes, STEP_BYTES);
  BitReader reader = {padded, sizeof padded, MIRROR_BITS};
  Site move;
  for (int axis = 0; axis < 3; axis++)
    move.at[axis] = torus->axis[axis].by_rank[BitsRead(&reader, STEP_RANK_BITS)];
  return move;
}

static bool Keep(void *context, const Outline *outline, Shares added) {
  Canonical *canonical = context;
  const Expander *expander = canonical->expander;
  if (!MakeRoom(canonical, STEP_BYTES + OutlineRoom(outline->count)))
    return PatchFail(expander->patch, PATCH_NO_MEMORY);
  const Frame frame = OutlineFrame(outline, expander->torus, expander->partials);
  uint8_t *bytes = canonical->bytes + canonical->used;
  const bool fits =
      WriteStep(expander->torus, outline->node[frame.origin].site, frame.mirror, added, bytes);
  const size_t size =
      OutlineEncode(outline, frame, expander->torus, expander->partials, bytes + STEP_BYTES);
  if (!fits || !size || size > TILING_MAX_SURFACE_BYTES)
    return PatchFail(expander->patch, PATCH_TOO_LARGE);
  canonical->found[canonical->found_count++] =
      (Successor){.fingerprint = frame.fingerprint, .surface_bytes = size};
  canonical->used += STEP_BYTES + size;
  return true;
}

static bool KeepFirst(void *context, const Outline *outline, Shares added) {
  (void)added;
  return Keep(context, outline, 0);
}

static TilingStatus Fail(Canonical *canonical, const char *reason) {
  (void)snprintf(canonical->tiling.message, TILING_MESSAGE_SIZE,
                 "A surface on base %s cannot be built: %s.", canonical->tiling.shape.base, reason);
  return TILING_FAILED;
}

/* The buffer may move while it fills, so the successors point into it only at the end. */
static TilingStatus Finish(Canonical *canonical, bool worked, const Successor **found, int *count) {
  const uint8_t *bytes = canonical->bytes;
  for (int i = 0; i < canonical->found_count; i++) {
    canonical->found[i].step = bytes;
    canonical->found[i].surface = bytes + STEP_BYTES;
    bytes += STEP_BYTES + canonical->found[i].surface_bytes;
  }
  *count = canonical->found_count;
  *found = *count ? canonical->found : NULL;
  canonical->found_count = 0;
  canonical->used = 0;
  return worked ? TILING_OK : Fail(canonical, canonical->expander->patch->failure);
}

static TilingStatus First(Tiling *tiling, int seed, const Successor **found) {
  Canonical *canonical = (Canonical *)tiling;
  int count = 0;
  return Finish(canonical, ExpanderSeed(canonical->expander, seed, KeepFirst, canonical), found,
                &count);
}

static TilingStatus Expand(Tiling *tiling, const uint8_t *surface, size_t surface_bytes,
                           const Successor **successors, int *count) {
  Canonical *canonical = (Canonical *)tiling;
  const bool worked = ExpanderExpand(canonical->expander, surface, surface_bytes, Keep, canonical);
  return Finish(canonical, worked, successors, count);
}

static TilingStatus Portray(Tiling *tiling, const uint8_t *surface, size_t surface_bytes,
                            SurfaceFeatures *features) {
  Canonical *canonical = (Canonical *)tiling;
  Expander *expander = canonical->expander;
  if (!OutlineDecode(surface, surface_bytes, expander->torus, expander->partials,
                     &expander->outline))
    return Fail(canonical, "it is damaged");
  OutlinePortray(&expander->outline, expander->torus, features);
  return TILING_OK;
}

static int Figures(const Tiling *tiling, const double *tile_density, Figure *figures) {
  const Canonical *canonical = (const Canonical *)tiling;
  const TilingShape *shape = &tiling->shape;
  const double in_a = tile_density[CELL_A] * shape->kind_volume[CELL_A];
  const double in_d = tile_density[CELL_D] * shape->kind_volume[CELL_D];
  const double c = canonical->eta * sqrt(GoldenReal(canonical->expander->geometry->c_squared));
  double nodes = 0;
  for (int type = 0; type < CELL_TYPES; type++)
    nodes += tile_density[type] * shape->kind_nodes[type];
  figures[0] = (Figure){"zeta", "zeta", in_d > 0 ? in_d / (in_a + in_d) : 0};
  figures[1] = (Figure){"packing_fraction", "packing fraction", nodes * M_PI * pow(c, 3) / 6};
  return 2;
}

static void Destroy(Tiling *tiling) {
  Canonical *canonical = (Canonical *)tiling;
  ExpanderDestroy(canonical->expander);
  free(canonical->bytes);
  free(canonical);
}

static void TabulateShifts(Canonical *canonical) {
  const Torus *torus = canonical->expander->torus;
  for (int i = 0; i < 3; i++) {
    const Axis *axis = &torus->axis[i];
    for (int rank = 0; rank < axis->rank_count && rank < 1 << STEP_RANK_BITS; rank++) {
      const Coordinate coordinate = axis->by_rank[rank];
      canonical->along[i][rank] = TorusShift(torus, i, coordinate);
      if (i == 2) canonical->rise[rank] = canonical->eta * GoldenReal(CoordinateValue(coordinate));
    }
  }
}

static void DescribeShape(Canonical *canonical, const Base *base) {
  const Geometry *geometry = canonical->expander->geometry;
  TilingShape *shape = &canonical->tiling.shape;
  *shape = (TilingShape){.name = CANONICAL_NAME,
                         .rule = RULE,
                         .area = pow(canonical->eta, 2) *
                                 GoldenReal(GoldenMultiply(base->side[0], base->side[1])),
                         .axes = 3,
                         .base_strain = {BaseStrain(base, 0), BaseStrain(base, 1), 0},
                         .mirrors = MIRRORS - 1,
                         .kinds = CELL_TYPES,
                         .kind_name = {"A", "B", "C", "D"},
                         .kind_nodes = {1.0 / 6, 1.0 / 4, 1.0 / 4, 1.0 / 2},
                         .step_bytes = STEP_BYTES,
                         .seeds = SEEDS,
                         .dimension = 3};
  for (int i = 0; i < 2; i++) shape->side[i] = canonical->eta * GoldenReal(base->side[i]);
  shape->thickness = canonical->eta * (FORCING_HEIGHT * sqrt(GoldenReal(geometry->b_squared)) +
                                       sqrt(GoldenReal(geometry->diagonal_squared)));
  memcpy(shape->base, base->name, sizeof shape->base);
  for (int i = 0; i < geometry->cell_count; i++)
    if (geometry->cell[i].kind != CELL_OCTAHEDRON)
      shape->kind_volume[geometry->cell[i].kind] = CellVolume(geometry, &geometry->cell[i]);
}

TilingStatus CanonicalCreate(const char *base_text, const Kernels *kernels, Tiling **tiling,
                             char message[TILING_MESSAGE_SIZE]) {
  static const TilingMethods methods = {First,   Expand,  ReadStep,      Figures,
                                        Destroy, Portray, CanonicalTrace};
  Base base;
  const TilingStatus status = BaseParse(base_text, &base, message);
  if (status != TILING_OK) return status;
  Canonical *canonical = calloc(1, sizeof *canonical);
  if (canonical) canonical->expander = ExpanderCreate(&base, kernels);
  if (!canonical || !canonical->expander) {
    free(canonical);
    (void)snprintf(message, TILING_MESSAGE_SIZE, "There is no memory for the tiling's tables.");
    return TILING_FAILED;
  }
  canonical->tiling.methods = &methods;
  canonical->eta = IcosahedralEta();
  DescribeShape(canonical, &base);
  TabulateShifts(canonical);
  *tiling = &canonical->tiling;
  return TILING_OK;
}

Expander *CanonicalExpander(Tiling *tiling) { return ((Canonical *)tiling)->expander; }
