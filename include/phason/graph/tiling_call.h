/* PetscCall for the functions of a tiling, which know nothing of PETSc. */
#ifndef PHASON_GRAPH_TILING_CALL_H
#define PHASON_GRAPH_TILING_CALL_H

#include <petscsys.h>

#include "phason/tiling/tiling.h"

#define TILING_CALL(tiling, call)                                                                  \
  do {                                                                                             \
    const TilingStatus status_ = (call);                                                           \
    PetscCheck(status_ == TILING_OK, PETSC_COMM_SELF,                                              \
               status_ == TILING_BAD_INPUT ? PETSC_ERR_USER_INPUT : PETSC_ERR_LIB, "%s",           \
               (tiling)->message);                                                                 \
  } while (0)

#endif
