/* The edges that enter this rank's surfaces. */
#ifndef PHASON_GRAPH_PREDECESSORS_H
#define PHASON_GRAPH_PREDECESSORS_H

#include "notices.h"
#include "phason/base/mapped_buffer.h"

/* Starts as {0}. */
typedef struct {
  MappedBuffer starts;  /* count + 1 offsets into sources, as LocalIndex */
  MappedBuffer sources; /* each edge's source and mirror, from MirroredMake, in no fixed order */
} Predecessors;

/* Collective. */
PetscErrorCode PredecessorsFind(const Courier *courier, const Tiling *tiling,
                                Predecessors *predecessors);

void PredecessorsFree(Predecessors *predecessors);

#endif
