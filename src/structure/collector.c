#include "collector.h"

#include "phason/graph/tiling_call.h"
#include "serial_graph.h"

/* Gives the array with room for one more than `count`, or NULL and leaves it as it is. */
static void *Extended(void *array, size_t count, size_t item_bytes, size_t *room) {
  if (count < *room) return array;
  void *larger = realloc(array, (2 * count + 1) * item_bytes);
  if (larger) *room = 2 * count + 1;
  return larger;
}

static bool Holds(const Collector *collector, double height) {
  const Structure *structure = collector->structure;
  const int up = structure->dimension - 1;
  height -= collector->bottom;
  return structure->periodic[up] || (height >= 0 && height < structure->side[up]);
}

static bool Append(const Collector *collector, const Vertex *vertex, Position **list, size_t *count,
                   size_t *room) {
  Position *positions = Extended(*list, *count, sizeof **list, room);
  if (!positions) return false;
  Position *position = &positions[(*count)++];
  memcpy(position->real, vertex->real, sizeof position->real);
  memcpy(position->perp, vertex->perp, sizeof position->perp);
  position->real[collector->structure->dimension - 1] -= collector->bottom;
  *list = positions;
  return true;
}

static bool TakeNode(void *context, const Vertex *node) {
  Collector *collector = context;
  Structure *structure = collector->structure;
  return !Holds(collector, node->real[structure->dimension - 1]) ||
         Append(collector, node, &structure->nodes, &structure->node_count, &collector->node_room);
}

static bool TakeTile(void *context, const Tile *tile) {
  Collector *collector = context;
  Structure *structure = collector->structure;
  StructureTile taken = {tile->kind, tile->layer, tile->corner_count, {0}};
  double height = 0;
  for (int i = 0; i < tile->corner_count; i++)
    height += tile->corner[i].real[structure->dimension - 1] / tile->corner_count;
  if (!Holds(collector, height)) return true;
  for (int i = 0; i < tile->corner_count; i++) {
    taken.corner[i] = KeyTableAdd(&collector->points, tile->corner[i].exact);
    if (taken.corner[i] == KEY_NONE) return false;
    if ((size_t)taken.corner[i] == structure->point_count &&
        !Append(collector, &tile->corner[i], &structure->points, &structure->point_count,
                &collector->point_room))
      return false;
  }
  StructureTile *tiles =
      Extended(structure->tiles, structure->tile_count, sizeof taken, &collector->tile_room);
  if (!tiles) return false;
  tiles[structure->tile_count++] = taken;
  structure->tiles = tiles;
  return true;
}

TileSink CollectorSink(Collector *collector) { return (TileSink){TakeNode, TakeTile, collector}; }

PetscErrorCode CollectorStart(const TilingShape *shape, double bottom, double height, bool closed,
                              Collector *collector) {
  Structure *structure = malloc(sizeof *structure);
  PetscFunctionBeginUser;
  CHECK_MEMORY(structure);
  *structure =
      (Structure){.dimension = shape->dimension, .axes = shape->axes, .kinds = shape->kinds};
  for (int i = 0; i < shape->dimension; i++) {
    const bool in_base = i < shape->dimension - 1;
    structure->side[i] = in_base ? shape->side[i] : height;
    structure->periodic[i] = in_base || closed;
  }
  for (int i = 0; i < shape->kinds; i++)
    (void)snprintf(structure->kind_name[i], TILING_NAME_SIZE, "%s", shape->kind_name[i]);
  *collector =
      (Collector){structure, bottom, .points.key_bytes = TILING_MAX_RANK * sizeof(int32_t)};
  PetscFunctionReturn(0);
}

static void NumberLayersFromZero(Structure *structure) {
  int first = INT_MAX;
  for (size_t i = 0; i < structure->tile_count; i++)
    first = PetscMin(first, structure->tiles[i].layer);
  for (size_t i = 0; i < structure->tile_count; i++) {
    structure->tiles[i].layer -= first;
    structure->layers = PetscMax(structure->layers, structure->tiles[i].layer + 1);
  }
}

PetscErrorCode CollectorFinish(Collector *collector, const Tiling *tiling, TilingStatus status,
                               Structure **structure) {
  PetscFunctionBeginUser;
  KeyTableFree(&collector->points);
  NumberLayersFromZero(collector->structure);
  if (status != TILING_OK) StructureDestroy(&collector->structure);
  *structure = collector->structure;
  TILING_CALL(tiling, status);
  PetscFunctionReturn(0);
}

void StructureDestroy(Structure **structure) {
  if (!*structure) return;
  free((*structure)->nodes);
  free((*structure)->points);
  free((*structure)->tiles);
  free(*structure);
  *structure = NULL;
}
