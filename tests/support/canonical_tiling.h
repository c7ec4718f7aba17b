#ifndef PHASON_TESTS_CANONICAL_TILING_H
#define PHASON_TESTS_CANONICAL_TILING_H

#include <stdio.h>
#include <stdlib.h>

#include "../../src/tiling/canonical/canonical.h"

/* Ends the program if the base is refused. */
static inline Tiling *CanonicalOn(const char *base, const Kernels *kernels) {
  char message[TILING_MESSAGE_SIZE];
  Tiling *tiling = NULL;
  if (CanonicalCreate(base, kernels, &tiling, message) == TILING_OK) return tiling;
  (void)fprintf(stderr, "%s\n", message);
  exit(2);
}

#endif
