/* How the graph file and a search's checkpoint both hold the edges. */
#ifndef PHASON_GRAPH_EDGE_ARRAYS_H
#define PHASON_GRAPH_EDGE_ARRAYS_H

#include "phason/base/hdf5_file.h"

static inline Hdf5Array DegreeArray(int64_t surfaces, void *degrees) {
  return (Hdf5Array){"degree", HDF5_UINT16, 1, surfaces, degrees};
}

static inline Hdf5Array TargetArray(int64_t edges, void *targets) {
  return (Hdf5Array){"target", HDF5_INT64, 1, edges, targets};
}

static inline Hdf5Array StepArray(int64_t edges, size_t step_bytes, void *steps) {
  return (Hdf5Array){"step", HDF5_UINT8, step_bytes, edges, steps};
}

#endif
