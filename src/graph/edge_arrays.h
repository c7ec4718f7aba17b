/* How the graph file and a search's checkpoint both hold the edges. */
#ifndef PHASON_GRAPH_EDGE_ARRAYS_H
#define PHASON_GRAPH_EDGE_ARRAYS_H

#include "phason/store.h"

static inline StoreArray DegreeArray(int64_t surfaces, void *degrees) {
  return (StoreArray){"degree", STORE_UINT16, 1, surfaces, degrees};
}

static inline StoreArray TargetArray(int64_t edges, void *targets) {
  return (StoreArray){"target", STORE_INT64, 1, edges, targets};
}

static inline StoreArray StepArray(int64_t edges, size_t step_bytes, void *steps) {
  return (StoreArray){"step", STORE_UINT8, step_bytes, edges, steps};
}

#endif
