/* The edges as files and copies hold them, with each surface's degree in place of its offset. */
#ifndef PHASON_GRAPH_EDGE_ARRAYS_H
#define PHASON_GRAPH_EDGE_ARRAYS_H

#include "phason/base/hdf5_file.h"
#include "phason/base/mapped_buffer.h"
#include "phason/graph/graph.h"

/* Fills `degrees` with a uint16_t for each of this rank's surfaces. */
PetscErrorCode GraphGetDegrees(const Graph *graph, MappedBuffer *degrees);

LocalIndex DegreesSum(LocalIndex count, const uint16_t *degrees);

/* GraphCreate, which also fills edge_start. */
PetscErrorCode GraphCreateFromDegrees(MPI_Comm comm, GlobalIndex first, LocalIndex count,
                                      const uint16_t *degrees, size_t step_bytes, Graph **graph);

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
