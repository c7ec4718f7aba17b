/* Finds the faces of a front that lie near a place. */
#ifndef PHASON_TILING_GENERAL_NEARBY_H
#define PHASON_TILING_GENERAL_NEARBY_H

#include "arcs.h"
#include "front.h"

static inline uint16_t PhaseOf(const Kit *kit, int32_t across, int axis) {
  return (uint16_t)((uint64_t)(int64_t)across * kit->phase_scale[axis] >> 32);
}

/* Of the block of faces that starts at `first`, those within these phases of a place. */
FOR_EACH_DIMENSION uint64_t Around(int sides, const Kit *kit, const Front *front, int first,
                                   Gauge place, const uint16_t reach[2]) {
  const int count = front->count - first;
  const uint64_t inside =
      ArcHolds(front->phase[0] + first, count, PhaseOf(kit, place.across[0], 0), reach[0]);
  if (sides == 1) return inside;
  return inside &
         ArcHolds(front->phase[1] + first, count, PhaseOf(kit, place.across[1], 1), reach[1]);
}

/* The open face of this shape in the same place as a new one, or -1. */
FOR_EACH_DIMENSION int FindCovered(int sides, const Kit *kit, const Front *front, Face face,
                                   int shape) {
  for (int first = 0; first < front->count; first += ARCS_BLOCK)
    for (uint64_t left = Around(sides, kit, front, first, face.gauge, (uint16_t[]){0, 0}); left;
         left &= left - 1) {
      const int other = first + __builtin_ctzll(left);
      if (front->face[other].anchor == face.anchor &&
          kit->type[front->face[other].type].shape == shape)
        return other;
    }
  return -1;
}

/* Also gives the difference of the gauges, in the order of Bounds. */
FOR_EACH_DIMENSION Packed ToNearestImage(int sides, const Cylinder *cylinder, const Face *from,
                                         const Face *to, int32_t gauges[3]) {
  Packed apart = to->anchor - from->anchor;
  for (int axis = 0; axis < sides; axis++) {
    const int32_t across = to->gauge.across[axis] - from->gauge.across[axis],
                  turn = cylinder->turn[axis];
    const int32_t turns = (2 * across < -turn) - (2 * across > turn);
    apart += (Packed)turns * cylinder->packed_side[axis];
    gauges[axis] = across + turns * turn;
  }
  gauges[2] = to->gauge.height - from->gauge.height;
  return apart;
}

static inline bool Overlap(const Bounds *one, const Bounds *other, const int32_t apart[3]) {
  int32_t gap = 0;
  for (int i = 0; i < 3; i++)
    gap |= (one->high[i] - apart[i] - other->low[i]) | (other->high[i] + apart[i] - one->low[i]);
  return gap >= 0;
}

/* In a solid the table of pairs outgrows the caches, so faces are sifted and their pairs fetched
 * ahead. Gives how many it left in the grower. */
static inline int ListNearby(Grower *grower, Front *front, const Face *face) {
  const Kit *kit = &grower->kit;
  const FaceType *type = &kit->type[face->type];
  int count = 0;
  for (int first = 0; first < front->count; first += ARCS_BLOCK)
    for (uint64_t left = Around(2, kit, front, first, face->gauge, kit->near); left;
         left &= left - 1) {
      Face *other = &front->face[first + __builtin_ctzll(left)];
      const FaceType *other_type = &kit->type[other->type];
      int32_t apart[3];
      grower->nearby[count] =
          (Neighbour){ToNearestImage(2, &kit->cylinder, face, other, apart), other};
      count += Overlap(&type->zone, &other_type->own, apart) |
               Overlap(&type->own, &other_type->zone, apart);
    }
  for (int i = 0; i < count; i++)
    PairsFetch(&grower->pairs, face->type, grower->nearby[i].face->type, grower->nearby[i].apart);
  return count;
}

#endif
