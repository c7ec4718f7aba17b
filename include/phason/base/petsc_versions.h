/* The present names of calls that older versions of PETSc know by others. */
#ifndef PHASON_BASE_PETSC_VERSIONS_H
#define PHASON_BASE_PETSC_VERSIONS_H

#include <petscsys.h>

#if PETSC_VERSION_LT(3, 22, 0)
#define PetscOptionsPushCreateViewerOff PetscOptionsPushGetViewerOff
#define PetscOptionsPopCreateViewerOff PetscOptionsPopGetViewerOff
#endif

#endif
