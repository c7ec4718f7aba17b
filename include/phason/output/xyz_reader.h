/* Reads a tiling of a periodic box back from an exported XYZ file. Not collective. */
#ifndef PHASON_OUTPUT_XYZ_READER_H
#define PHASON_OUTPUT_XYZ_READER_H

#include "phason/base/deferred_error.h"
#include "phason/tiling/packing.h"

/* It depends on neither the file's unit, nor its encoding, nor the order of its lines. */
typedef struct {
  Box box;
  int count;
  uint64_t hash; /* of the points */
  Point *points; /* in units of eta */
} XyzTiling;

/* Anything but a tiling by canonical cells is bad input, and the message names the line. The caller
 * frees tiling->points, also after a failure. */
bool XyzReadTiling(const char *path, bool portable, XyzTiling *tiling, DeferredError *deferred);

#endif
