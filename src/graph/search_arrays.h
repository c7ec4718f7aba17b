/* The datasets of a search's checkpoint, beside those of edge_arrays.h. A file names a surface by
 * its row among the fingerprints of all segments. */
#ifndef PHASON_GRAPH_SEARCH_ARRAYS_H
#define PHASON_GRAPH_SEARCH_ARRAYS_H

#include "edge_arrays.h"
#include "search_state.h"

static inline Hdf5Array FingerprintArray(int64_t count, void *data) {
  return (Hdf5Array){"fingerprint", HDF5_UINT64, 2, count, data};
}

static inline Hdf5Array SourceArray(int64_t count, void *data) {
  return (Hdf5Array){"source", HDF5_INT64, 1, count, data};
}

static inline Hdf5Array WaitingArray(int64_t count, void *data) {
  return (Hdf5Array){"waiting", HDF5_INT64, 1, count, data};
}

static inline Hdf5Array LengthArray(int64_t count, void *data) {
  return (Hdf5Array){"waiting_length", HDF5_UINT16, 1, count, data};
}

static inline Hdf5Array SurfaceArray(size_t bytes, void *data) {
  return (Hdf5Array){"waiting_surface", HDF5_UINT64, FRONTIER_ROW_BYTES / sizeof(uint64_t),
                     (int64_t)(bytes / FRONTIER_ROW_BYTES), data};
}

/* NULL if the buffer has never been used. */
static inline void *ItemAt(const MappedBuffer *buffer, int64_t index, size_t item_bytes) {
  return buffer->data ? (char *)buffer->data + (size_t)index * item_bytes : NULL;
}

#endif
