/* The whole stacking graph on one rank, with the surfaces themselves, which a Graph forgets. */
#ifndef PHASON_STRUCTURE_SERIAL_GRAPH_H
#define PHASON_STRUCTURE_SERIAL_GRAPH_H

#include "phason/base/key_table.h"
#include "phason/base/mapped_buffer.h"
#include "phason/tiling/tiling.h"

enum { SERIAL_MOST_SURFACES = 2000000 };

#define CHECK_MEMORY(enough)                                                                       \
  PetscCheck(enough, PETSC_COMM_SELF, PETSC_ERR_MEM,                                               \
             "There is no memory left. Choose a smaller problem, or a larger node.")

typedef struct {
  int32_t target, step;
} SerialEdge;

/* Surfaces are numbered as a breadth-first search meets them. The edges of each are in the order of
 * its successors. */
typedef struct {
  Tiling *tiling;
  int32_t count;
  int32_t *edge_start; /* count + 1 offsets into edges */
  SerialEdge *edges;
  KeyTable step_bytes; /* the distinct steps */
  Step *steps;
  size_t *byte_start; /* count + 1 offsets into bytes */
  uint8_t *bytes;
  KeyTable fingerprints;
  MappedBuffer buffers[4];
} SerialGraph;

/* Finds all that `seeds` first surfaces lead to. A graph beyond SERIAL_MOST_SURFACES or the memory
 * (0 for the node's) is refused as bad input, in a message that ends with `advice`. The caller
 * frees the graph, also after a failure. */
PetscErrorCode SerialGraphBuild(Tiling *tiling, int seeds, double memory_bytes, const char *advice,
                                SerialGraph *graph);

void SerialGraphFree(SerialGraph *graph);

static inline const uint8_t *SerialStepBytes(const SerialGraph *graph, int32_t step) {
  return (const uint8_t *)graph->step_bytes.keys + step * graph->step_bytes.key_bytes;
}

/* A walk of no steps. */
static inline TilingWalk SerialWalkFrom(const SerialGraph *graph, int32_t surface) {
  const size_t *start = &graph->byte_start[surface];
  return (TilingWalk){.surface = graph->bytes + start[0], .surface_bytes = start[1] - start[0]};
}

/* The strongly connected components of a serial graph in which each surface has `images` states:
 * state i is surface i / images, seen in the mirror i % images. One image leaves the mirrors
 * folded. */
typedef struct {
  int images;
  int32_t count;
  int32_t *label;   /* of each state: its component, or KEY_NONE if it lies on no cycle */
  int32_t *start;   /* count + 1 offsets into members */
  int32_t *members; /* in the order in which a depth-first search leaves them */
} SerialComponents;

/* `images` is a power of two. The caller frees the components, also after a failure. */
PetscErrorCode SerialComponentsFind(const SerialGraph *graph, int images,
                                    SerialComponents *components);

void SerialComponentsFree(SerialComponents *components);

/* The state that an edge leads to from a state of its source. */
static inline int32_t SerialFollow(const SerialGraph *graph, int images, int32_t state,
                                   int32_t edge) {
  const SerialEdge *step = &graph->edges[edge];
  return step->target * images +
         ((state ^ (int32_t)graph->steps[step->step].mirror) & (images - 1));
}

#endif
