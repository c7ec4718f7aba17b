/* One printer for each format. The caller checks the stream. */
#ifndef PHASON_OUTPUT_STRUCTURE_FORMATS_H
#define PHASON_OUTPUT_STRUCTURE_FORMATS_H

#include "phason/output/structure_files.h"

typedef struct {
  FILE *stream;
  const Structure *structure;
  const char *name, *unit;
  double scale;
} Printer;

void StructurePrintXyz(const Printer *printer);
void StructurePrintCif(const Printer *printer);
void StructurePrintVtk(const Printer *printer);

/* Scaled, and each after a blank. */
static inline void PrintLengths(const Printer *printer, const double *lengths, int count) {
  for (int i = 0; i < count; i++) fprintf(printer->stream, " %.10f", printer->scale * lengths[i]);
}

#endif
