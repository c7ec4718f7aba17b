/* Gathers the nodes and tiles that a tiling reports into a Structure. */
#ifndef PHASON_STRUCTURE_COLLECTOR_H
#define PHASON_STRUCTURE_COLLECTOR_H

#include "phason/base/key_table.h"
#include "phason/structure/structure.h"

typedef struct {
  Structure *structure;
  double bottom; /* the height that becomes 0, unless the last axis is periodic */
  KeyTable points;
  size_t node_room, point_room, tile_room;
} Collector;

/* Starts a structure on the shape's base. If it is not `closed` along its last axis, it keeps only
 * what lies from `bottom` to `height` above that. */
PetscErrorCode CollectorStart(const TilingShape *shape, double bottom, double height, bool closed,
                              Collector *collector);

TileSink CollectorSink(Collector *collector);

/* Frees the collector. Gives its structure if `status` is TILING_OK, and else raises the tiling's
 * message. */
PetscErrorCode CollectorFinish(Collector *collector, const Tiling *tiling, TilingStatus status,
                               Structure **structure);

#endif
