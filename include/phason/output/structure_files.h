/* Writes a structure as extended XYZ, CIF or VTK. docs/reference/formats/structures.md describes
 * the files. */
#ifndef PHASON_OUTPUT_STRUCTURE_FILES_H
#define PHASON_OUTPUT_STRUCTURE_FILES_H

#include "phason/base/deferred_error.h"
#include "phason/output/hamiltonian.h"
#include "phason/structure/structure.h"

#define STRUCTURE_FORMAT "phason-structure-1"

typedef enum { FORMAT_XYZ, FORMAT_CIF, FORMAT_VTK, STRUCTURE_FORMATS } StructureFormat;

/* "xyz", "cif" and "vtk", which are also the files' endings. */
extern const char *const STRUCTURE_FORMAT_NAMES[STRUCTURE_FORMATS];

typedef struct {
  const char *name; /* of the files, without an ending; letters, digits and dashes */
  unsigned formats; /* bit f asks for format f */
  double edge;      /* the length of a basis vector in angstroms, or 0 to leave it at 1 */
  Hamiltonian hamiltonian;
} StructureFiles;

/* Writes all of the files or none. Not collective. */
bool StructureFilesWrite(const char *folder, const Structure *structure,
                         const StructureFiles *files, DeferredError *deferred);

#endif
