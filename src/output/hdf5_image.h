/* Lays a results tree out as an HDF5 file in memory, so that HDF5 never meets a full disk or a file
 * system without locks. */
#ifndef PHASON_OUTPUT_HDF5_IMAGE_H
#define PHASON_OUTPUT_HDF5_IMAGE_H

#include <jansson.h>
#include <stdbool.h>

/* An object becomes a group, a value or a list of values a dataset, and a list of objects a group
 * with one column for each key. null becomes infinity. NULL on failure; the caller frees it. */
void *Hdf5Image(json_t *tree, size_t *size);

/* An image ends with a checksum of the rest, which HDF5 ignores. This checks a file against it. */
bool Hdf5ImageIsWhole(const char *path);

#endif
