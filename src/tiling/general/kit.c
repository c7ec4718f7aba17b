#include "kit.h"

#include <stdio.h>
#include <stdlib.h>

#include "../mix.h"

static bool MakeSolid(int dimension, const Vector *basis, const Orientation *orientation,
                      Solid *solid) {
  Vector corners[TILING_MAX_CORNERS];
  for (int i = 0; i < orientation->corner_count; i++)
    corners[i] =
        LatticePlace(LatticeAdd(orientation->corner[i], -1, orientation->corner[0]), basis);
  return SolidMake(dimension, orientation->corner_count, corners, solid) == SOLID_OK;
}

static double GreatestDiameter(const Description *description) {
  double size = 0;
  for (const Orientation *tile = description->orientation;
       tile < description->orientation + description->orientation_count; tile++)
    for (int i = 0; i < tile->corner_count; i++)
      for (int j = 0; j < i; j++)
        size =
            fmax(size, VectorLength(LatticePlace(LatticeAdd(tile->corner[i], -1, tile->corner[j]),
                                                 description->real)));
  return size;
}

static Gauge GaugeOf(const Kit *kit, Packed point) {
  return CylinderGauge(&kit->cylinder, LatticeUnpack(point));
}

static Packed AnchorOf(const Kit *kit, const Piece *piece, const Facet *facet) {
  Packed anchor = piece->corner[facet->corner[0]];
  for (int i = 1; i < facet->count; i++) {
    const Packed step = piece->corner[facet->corner[i]] - anchor;
    const int32_t rise = GaugeOf(kit, step).height;
    if (rise < 0 || (rise == 0 && (int64_t)step < 0)) anchor += step;
  }
  return anchor;
}

static bool SameShape(const Shape *one, const Shape *other) {
  int shared = 0;
  if (one->corner_count != other->corner_count ||
      VectorDot(one->towards_empty, other->towards_empty) < 0.5)
    return false;
  for (int i = 0; i < one->corner_count; i++)
    for (int j = 0; j < one->corner_count; j++) shared += one->corner[i] == other->corner[j];
  return shared == one->corner_count;
}

/* Finds or adds the shape of a facet, which is empty outside the piece if `side` is 1. */
static int ShapeOf(Kit *kit, const Piece *piece, int which, int side) {
  const Facet *facet = &piece->solid.facet[which];
  Shape *shape = &kit->shape[kit->shape_count];
  *shape = (Shape){.corner_count = facet->count, .towards_empty = VectorScale(facet->normal, side)};
  for (int i = 0; i < facet->count; i++) {
    shape->corner[i] = piece->corner[facet->corner[i]] - piece->facet[which].anchor;
    shape->place[i] = CylinderReal(&kit->cylinder, shape->corner[i]);
    shape->centre = VectorAdd(shape->centre, 1.0 / facet->count, shape->place[i]);
    if (GaugeOf(kit, shape->corner[i]).height > shape->top)
      shape->top = GaugeOf(kit, shape->corner[i]).height;
  }
  for (int i = 0; i < facet->count; i++)
    shape->radius =
        fmax(shape->radius, VectorLength(VectorBetween(shape->centre, shape->place[i])));
  int found = 0;
  while (!SameShape(&kit->shape[found], shape)) found++;
  kit->shape_count += found == kit->shape_count;
  return found;
}

static bool ListCandidate(Kit *kit, int piece, int which) {
  PieceFacet *facet = &kit->piece[piece].facet[which];
  facet->anchor = AnchorOf(kit, &kit->piece[piece], &kit->piece[piece].solid.facet[which]);
  facet->covers = ShapeOf(kit, &kit->piece[piece], which, -1);
  facet->leaves = ShapeOf(kit, &kit->piece[piece], which, 1);
  Shape *covered = &kit->shape[facet->covers];
  if (covered->candidate_count == KIT_MAX_CANDIDATES) return false;
  facet->as = (Choices)1 << covered->candidate_count;
  covered->candidate[covered->candidate_count++] = (Candidate){piece, which};
  if (covered->candidate_count > kit->most_candidates)
    kit->most_candidates = covered->candidate_count;
  return true;
}

static bool IsWholeTurns(const Cylinder *cylinder, Packed move) {
  const Vector place = CylinderReal(cylinder, move);
  for (int i = 0; i < cylinder->sides; i++)
    move -= (Packed)llround(place.at[i] / cylinder->length[i]) * cylinder->packed_side[i];
  return move == 0;
}

/* On a narrow base a piece may meet its own image face to face, or run into it. */
static void MeetImages(const Description *description, Kit *kit, int number) {
  Piece *piece = &kit->piece[number];
  piece->usable = true;
  piece->outer_facets = (1U << piece->solid.facet_count) - 1;
  for (int i = 0; i < piece->solid.facet_count; i++) {
    const PieceFacet *facet = &piece->facet[i];
    piece->usable &= PieceFits(kit, number, facet->leaves, facet->anchor, true);
    for (const PieceFacet *other = piece->facet; other < piece->facet + piece->solid.facet_count;
         other++) {
      if (other->covers != facet->leaves ||
          !IsWholeTurns(&kit->cylinder, other->anchor - facet->anchor))
        continue;
      piece->outer_facets &= ~(1U << i);
      piece->usable &=
          !(description->forbidden[piece->tile][piece->tile] >> piece->solid.facet[i].count & 1);
    }
  }
}

static int TypeOf(Kit *kit, int shape_number, Choices allowed) {
  const Shape *shape = &kit->shape[shape_number];
  for (int i = 0; i < kit->type_count; i++)
    if (kit->type[i].shape == shape_number && kit->type[i].allowed == allowed) return i;
  uint64_t random = Mix((uint64_t)kit->type_count + 1);
  FaceType *type = &kit->type[kit->type_count];
  *type = (FaceType){.shape = shape_number, .allowed = allowed};
  for (int axis = 0; axis < 2; axis++) {
    int64_t sum = 0;
    for (int i = 0; i < shape->corner_count; i++)
      sum += GaugeOf(kit, shape->corner[i]).across[axis];
    type->middle[axis] = (int32_t)(sum / shape->corner_count);
    type->salt[axis] = MixNext(&random);
  }
  return kit->type_count++;
}

static void AssignType(const Description *description, Kit *kit, int tile, PieceFacet *facet) {
  const Shape *shape = &kit->shape[facet->leaves];
  Choices allowed = ChoicesBeside(kit, facet->leaves, facet->leaves, 0);
  for (int i = 0; i < shape->candidate_count; i++) {
    const int piece = shape->candidate[i].piece;
    if (!kit->piece[piece].usable ||
        description->forbidden[tile][kit->piece[piece].tile] >> shape->corner_count & 1)
      allowed &= ~((Choices)1 << i);
  }
  facet->type = TypeOf(kit, facet->leaves, allowed);
  facet->gauge = GaugeOf(kit, facet->anchor);
  for (int axis = 0; axis < 2; axis++)
    facet->gauge.across[axis] += kit->type[facet->type].middle[axis];
}

static void AssignTypes(const Description *description, Kit *kit) {
  for (int i = 0; i < kit->piece_count; i++) MeetImages(description, kit, i);
  for (Piece *piece = kit->piece; piece < kit->piece + kit->piece_count; piece++)
    for (int i = 0; i < piece->solid.facet_count; i++)
      AssignType(description, kit, piece->tile, &piece->facet[i]);
}

static TilingStatus Refuse(TilingStatus status, const char *name, const char *reason,
                           char message[TILING_MESSAGE_SIZE]) {
  (void)snprintf(message, TILING_MESSAGE_SIZE, "The %s tiling cannot be set up: %s.", name, reason);
  return status;
}

static bool Allocate(int pieces, Kit *kit) {
  kit->piece = calloc(pieces, sizeof *kit->piece);
  kit->shape = calloc(2 * (size_t)pieces * SOLID_MAX_FACETS + 1, sizeof *kit->shape);
  kit->type = calloc((size_t)pieces * SOLID_MAX_FACETS, sizeof *kit->type);
  return kit->piece && kit->shape && kit->type;
}

static void TabulateMultiples(Kit *kit) {
  for (int n = 0; n < kit->cylinder.rank; n++) {
    const Gauge gauge = kit->cylinder.gauge[n];
    for (int i = 0; i < 2 * LATTICE_REACH; i++)
      kit->multiples[n][i] =
          (Lanes){gauge.height, gauge.across[0], gauge.across[1]} * (uint32_t)(i - LATTICE_REACH);
  }
}

TilingStatus KitMake(const Description *description, const Periods *periods, Kit *kit,
                     char message[TILING_MESSAGE_SIZE]) {
  *kit =
      (Kit){.size = GreatestDiameter(description), .piece_count = description->orientation_count};
  if (!Allocate(kit->piece_count, kit))
    return Refuse(TILING_FAILED, description->name, "there is no memory", message);
  CylinderMake(description, periods, kit->size, &kit->cylinder);
  for (int i = 0; i < kit->cylinder.sides; i++)
    if (kit->cylinder.length[i] < kit->size / KIT_MOST_WINDINGS)
      return Refuse(TILING_BAD_INPUT, description->name,
                    strchr(periods->name, ',')
                        ? "its period is too short for its tiles. Choose a longer one"
                        : "its base is too small for its tiles. Choose a larger one",
                    message);
  for (int i = 0; i < kit->piece_count; i++) {
    const Orientation *orientation = &description->orientation[i];
    Piece *piece = &kit->piece[i];
    piece->tile = orientation->tile;
    piece->role = description->tile[piece->tile];
    for (int j = 0; j < orientation->corner_count; j++)
      piece->corner[j] =
          LatticePack(LatticeAdd(orientation->corner[j], -1, orientation->corner[0]));
    if (!MakeSolid(description->dimension, kit->cylinder.real, orientation, &piece->solid))
      return Refuse(TILING_BAD_INPUT, description->name, "a tile is too nearly flat", message);
    for (int j = 0; j < piece->solid.facet_count; j++)
      if (!ListCandidate(kit, i, j))
        return Refuse(TILING_BAD_INPUT, description->name,
                      "more than 32 tiles and orientations fit on one face", message);
  }
  AssignTypes(description, kit);
  TabulateMultiples(kit);
  KitBound(kit);
  return TILING_OK;
}

void KitFree(Kit *kit) {
  free(kit->piece);
  free(kit->shape);
  free(kit->type);
  *kit = (Kit){0};
}
