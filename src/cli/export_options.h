/* What export is asked to write. */
#ifndef PHASON_CLI_EXPORT_OPTIONS_H
#define PHASON_CLI_EXPORT_OPTIONS_H

#include "phason/output/problem.h"
#include "phason/output/structure_files.h"
#include "phason/structure/cubes.h"

enum { CUBE_ALL = -1, CUBE_AT_RANDOM = 0 };

typedef struct {
  double height; /* 0 for cubes */
  int64_t cube;  /* a number from 1, or one of the above */
  int64_t seed;
  CubesRequest cubes; /* a tower uses only its memory */
  StructureFiles files;
} ExportRequest;

/* Collective. The caller destroys the problem, also after a failure. */
PetscErrorCode ExportOptionsRead(MPI_Comm comm, Problem *problem, ExportRequest *request);

#endif
