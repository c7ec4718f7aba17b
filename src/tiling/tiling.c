/* Chooses a tiling by its name. */
#include "phason/tiling.h"

#include <stdio.h>
#include <string.h>

#include "canonical/canonical.h"

TilingStatus TilingCreate(const TilingRequest *request, Tiling **tiling,
                          char message[TILING_MESSAGE_SIZE]) {
  *tiling = NULL;
  if (strcmp(request->name, CANONICAL_NAME) != 0) {
    (void)snprintf(message, TILING_MESSAGE_SIZE, "-tiling %.100s is not known. Use %s.",
                   request->name, CANONICAL_NAME);
    return TILING_BAD_INPUT;
  }
  const Kernels *kernels = request->portable ? KernelsAvailable(0) : KernelsFastest();
  return CanonicalCreate(request->base, kernels, tiling, message);
}

void TilingDestroy(Tiling **tiling) {
  if (*tiling) (*tiling)->methods->destroy(*tiling);
  *tiling = NULL;
}
