#include "phason/base/whole_file.h"
#include "structure_formats.h"

const char *const STRUCTURE_FORMAT_NAMES[STRUCTURE_FORMATS] = {"xyz", "cif", "vtk"};

/* The caller frees *text, also after a failure. */
static bool LayOut(const Structure *structure, const StructureFiles *files, int format, char **text,
                   size_t *size) {
  static void (*const print[STRUCTURE_FORMATS])(const Printer *) = {
      StructurePrintXyz, StructurePrintCif, StructurePrintVtk};
  const bool scaled = files->edge > 0;
  const Printer printer = {open_memstream(text, size), structure, files->name,
                           scaled ? "angstrom" : "basis_vector", scaled ? files->edge : 1};
  if (!printer.stream) return false;
  print[format](&printer);
  const bool printed = !ferror(printer.stream);
  return fclose(printer.stream) == 0 && printed && *text;
}

bool StructureFilesWrite(const char *folder, const Structure *structure,
                         const StructureFiles *files, DeferredError *deferred) {
  char names[STRUCTURE_FORMATS][NAME_MAX + 1], *texts[STRUCTURE_FORMATS] = {NULL};
  WholeFile whole[STRUCTURE_FORMATS];
  int count = 0;
  bool ok = true;
  for (int format = 0; format < STRUCTURE_FORMATS && ok; format++) {
    size_t size = 0;
    if (!(files->formats >> format & 1)) continue;
    (void)snprintf(names[format], sizeof *names, "%s.%s", files->name,
                   STRUCTURE_FORMAT_NAMES[format]);
    ok = LayOut(structure, files, format, &texts[format], &size) ||
         DEFER_FAILURE(deferred, PETSC_ERR_MEM,
                       "There is no memory left to lay out %s. Choose a smaller structure.",
                       names[format]);
    whole[count++] = (WholeFile){names[format], texts[format], size};
  }
  ok = ok && WholeFilesWrite(folder, whole, count, deferred);
  for (int format = 0; format < STRUCTURE_FORMATS; format++) free(texts[format]);
  return ok;
}
