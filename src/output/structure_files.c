/* A structure as files. Extended XYZ and CIF list its nodes, as atoms of the dummy element X.
 * VTK's legacy text format lists its tiles, as an unstructured grid that is sorted by kind. */
#include "phason/output/structure_files.h"
#include "phason/base/whole_file.h"
#include "phason/output/text.h"

typedef struct {
  FILE *stream; /* checked once, at the end */
  const Structure *structure;
  const char *name, *unit;
  double scale;
  const Hamiltonian *hamiltonian;
} Printer;

static void PrintHamiltonian(const Printer *printer, StructureFormat format) {
  HamiltonianTerm terms[HAMILTONIAN_TERMS];
  const int count = HamiltonianTerms(printer->hamiltonian, format == FORMAT_CIF ? ',' : ' ', terms);
  FILE *stream = printer->stream;
  for (const HamiltonianTerm *term = terms; term < terms + count; term++) {
    if (format == FORMAT_XYZ) fprintf(stream, " %s=\"%s\"", term->key, term->numbers);
    if (format == FORMAT_CIF) fprintf(stream, "_phason_%s %s\n", term->key, term->numbers);
    if (format == FORMAT_VTK)
      fprintf(stream, "%s 1 %d double\n%s\n", term->key, term->count, term->numbers);
  }
}

/* Scaled, and each after a blank. */
static void PrintLengths(const Printer *printer, const double *lengths, int count) {
  for (int i = 0; i < count; i++) fprintf(printer->stream, " %.10f", printer->scale * lengths[i]);
}

/* A CIF repeats along every axis. This gap, in basis vectors, keeps a node at one open end from
 * seeming to be a neighbour of one at the other. */
static const double cif_gap = 4;

static void PrintXyz(const Printer *printer) {
  const Structure *structure = printer->structure;
  FILE *stream = printer->stream;
  fprintf(stream, "%zu\nLattice=\"", structure->node_count);
  for (int i = 0; i < 9; i++) {
    const double side = i / 3 < structure->dimension ? structure->side[i / 3] : 1;
    fprintf(stream, "%s%.12g", i ? " " : "", i / 3 == i % 3 ? printer->scale * side : 0);
  }
  fprintf(stream, "\" Properties=species:S:1:pos:R:3:perp:R:%d pbc=\"", structure->axes);
  for (int i = 0; i < 3; i++)
    fprintf(stream, "%s%c", i ? " " : "", structure->periodic[i] ? 'T' : 'F');
  fprintf(stream, "\" format=" STRUCTURE_FORMAT " name=%s length_unit=%s", printer->name,
          printer->unit);
  PrintHamiltonian(printer, FORMAT_XYZ);
  fprintf(stream, "\n");
  for (size_t i = 0; i < structure->node_count; i++) {
    fprintf(stream, "X");
    PrintLengths(printer, structure->nodes[i].real, 3);
    PrintLengths(printer, structure->nodes[i].perp, structure->axes);
    fprintf(stream, "\n");
  }
}

static void PrintCif(const Printer *printer) {
  const Structure *structure = printer->structure;
  double cell[3];
  for (int i = 0; i < 3; i++) cell[i] = structure->side[i] + (structure->periodic[i] ? 0 : cif_gap);
  static const char *const angles[] = {"alpha", "beta", "gamma"};
  FILE *stream = printer->stream;
  fprintf(stream, "#\\#CIF_1.1\ndata_%s\n_audit_creation_method " STRUCTURE_FORMAT "\n",
          printer->name);
  fprintf(stream, "_phason_length_unit %s\n", printer->unit);
  PrintHamiltonian(printer, FORMAT_CIF);
  for (int i = 0; i < 3; i++)
    fprintf(stream, "_cell_length_%c %.10f\n", 'a' + i, printer->scale * cell[i]);
  for (int i = 0; i < 3; i++) fprintf(stream, "_cell_angle_%s 90\n", angles[i]);
  fprintf(stream, "_space_group_name_H-M_alt 'P 1'\n_space_group_IT_number 1\n\n"
                  "loop_\n_space_group_symop_operation_xyz\n'x, y, z'\n\n"
                  "loop_\n_atom_site_label\n_atom_site_type_symbol\n_atom_site_occupancy\n");
  for (int i = 0; i < 3; i++) fprintf(stream, "_atom_site_fract_%c\n", "xyz"[i]);
  for (int i = 0; i < printer->structure->axes; i++)
    fprintf(stream, "_atom_site_phason_perp_%c\n", "xyz"[i]);
  for (size_t i = 0; i < structure->node_count; i++) {
    fprintf(printer->stream, "X%zu X 1", i + 1);
    for (int axis = 0; axis < 3; axis++)
      fprintf(printer->stream, " %.12f", structure->nodes[i].real[axis] / cell[axis]);
    PrintLengths(printer, structure->nodes[i].perp, structure->axes);
    fprintf(printer->stream, "\n");
  }
}

enum {
  VTK_TRIANGLE = 5,
  VTK_POLYGON = 7,
  VTK_QUAD = 9,
  VTK_TETRA = 10,
  VTK_HEXAHEDRON = 12,
  VTK_WEDGE = 13,
  VTK_PYRAMID = 14,
  VTK_CONVEX_POINT_SET = 41
};

typedef struct {
  int type;
  int face; /* the corners of the first face */
} VtkCell;

static VtkCell VtkCellOf(const Structure *structure, const StructureTile *tile) {
  const int corners = tile->corner_count;
  if (structure->dimension == 2)
    return (VtkCell){corners == 3 ? VTK_TRIANGLE : corners == 4 ? VTK_QUAD : VTK_POLYGON, corners};
  if (corners == 4) return (VtkCell){VTK_TETRA, 3};
  if (corners == 5) return (VtkCell){VTK_PYRAMID, 4};
  if (corners == 6) return (VtkCell){VTK_WEDGE, 3};
  return (VtkCell){corners == 8 ? VTK_HEXAHEDRON : VTK_CONVEX_POINT_SET, 4};
}

/* Whether the first face goes round anticlockwise, seen from the rest of the solid or from +z. */
static bool FacesInward(const Structure *structure, const StructureTile *tile, VtkCell cell) {
  const double *origin = structure->points[tile->corner[0]].real;
  double edge[3][3] = {[2] = {0, 0, 1}}, product = 0;
  for (int k = 0; k < structure->dimension; k++)
    for (int i = 0; i < 3; i++)
      edge[k][i] = structure->points[tile->corner[k < 2 ? k + 1 : cell.face]].real[i] - origin[i];
  for (int i = 0; i < 3; i++)
    product += edge[2][i] * (edge[0][(i + 1) % 3] * edge[1][(i + 2) % 3] -
                             edge[0][(i + 2) % 3] * edge[1][(i + 1) % 3]);
  return product > 0;
}

/* The wedge is the one cell whose first face VTK wants to face outward. */
static void PrintCorners(const Printer *printer, const StructureTile *tile) {
  const VtkCell cell = VtkCellOf(printer->structure, tile);
  const bool reverse = cell.type != VTK_CONVEX_POINT_SET &&
                       FacesInward(printer->structure, tile, cell) == (cell.type == VTK_WEDGE);
  fprintf(printer->stream, "%d", tile->corner_count);
  for (int i = 0; i < tile->corner_count; i++) {
    const int around = i % cell.face;
    fprintf(printer->stream, " %d",
            tile->corner[reverse && around ? i + cell.face - 2 * around : i]);
  }
}

typedef enum { COLUMN_CORNERS, COLUMN_TYPE, COLUMN_KIND, COLUMN_LAYER } Column;

static void PrintTiles(const Printer *printer, Column column) {
  const Structure *structure = printer->structure;
  for (int kind = 0; kind < structure->kinds; kind++)
    for (size_t i = 0; i < structure->tile_count; i++) {
      const StructureTile *tile = &structure->tiles[i];
      if (tile->kind != kind) continue;
      if (column == COLUMN_CORNERS) PrintCorners(printer, tile);
      if (column == COLUMN_TYPE) fprintf(printer->stream, "%d", VtkCellOf(structure, tile).type);
      if (column == COLUMN_KIND) fprintf(printer->stream, "%d", tile->kind);
      if (column == COLUMN_LAYER) fprintf(printer->stream, "%d", tile->layer);
      fprintf(printer->stream, "\n");
    }
}

static void PrintPoints(const Printer *printer, bool perp) {
  for (size_t i = 0; i < printer->structure->point_count; i++) {
    const Position *point = &printer->structure->points[i];
    PrintLengths(printer, perp ? point->perp : point->real, 3);
    fprintf(printer->stream, "\n");
  }
}

/* False if the names do not fit in the 256 bytes that VTK allows for this line. */
static bool PrintTitle(const Printer *printer) {
  const Structure *structure = printer->structure;
  const Text start =
      TextFormat(STRUCTURE_FORMAT " %s length_unit=%s", printer->name, printer->unit);
  Text title = TextFormat("%s kinds:", start.text);
  for (int i = 0; i < structure->kinds; i++)
    TextAppend(title.text, sizeof title.text, " %d=%s", i, structure->kind_name[i]);
  const bool fits = strlen(title.text) < 256;
  fprintf(printer->stream, "%s\n", fits ? title.text : start.text);
  return fits;
}

/* An array for each kind, since some readers take no arrays of text. VTK decodes %XX in a name. */
static void PrintKindArrays(const Printer *printer) {
  for (int i = 0; i < printer->structure->kinds; i++) {
    fprintf(printer->stream, "%d=", i);
    for (const unsigned char *at = (const void *)printer->structure->kind_name[i]; *at; at++)
      fprintf(printer->stream, strchr(" \"%", *at) || *at > '~' ? "%%%02X" : "%c", *at);
    fprintf(printer->stream, " 1 1 int\n%d\n", i);
  }
}

static void PrintVtk(const Printer *printer) {
  const Structure *structure = printer->structure;
  const size_t tiles = structure->tile_count;
  FILE *stream = printer->stream;
  size_t entries = tiles;
  for (size_t i = 0; i < tiles; i++) entries += structure->tiles[i].corner_count;
  fprintf(stream, "# vtk DataFile Version 3.0\n");
  const bool named = PrintTitle(printer);
  fprintf(stream, "ASCII\nDATASET UNSTRUCTURED_GRID\n");
  const int arrays = (named ? 0 : structure->kinds) +
                     (HamiltonianIsPlain(printer->hamiltonian) ? 0 : HAMILTONIAN_TERMS);
  if (arrays) fprintf(stream, "FIELD %s %d\n", named ? "hamiltonian" : "kinds", arrays);
  if (!named) PrintKindArrays(printer);
  PrintHamiltonian(printer, FORMAT_VTK);
  fprintf(stream, "POINTS %zu double\n", structure->point_count);
  PrintPoints(printer, false);
  fprintf(stream, "CELLS %zu %zu\n", tiles, entries);
  PrintTiles(printer, COLUMN_CORNERS);
  fprintf(stream, "CELL_TYPES %zu\n", tiles);
  PrintTiles(printer, COLUMN_TYPE);
  fprintf(stream, "CELL_DATA %zu\nSCALARS kind int 1\nLOOKUP_TABLE default\n", tiles);
  PrintTiles(printer, COLUMN_KIND);
  /* VTK's reader takes only the first SCALARS unless it is told otherwise, but every FIELD. */
  fprintf(stream, "FIELD more 1\nlayer 1 %zu int\n", tiles);
  PrintTiles(printer, COLUMN_LAYER);
  fprintf(stream, "POINT_DATA %zu\nVECTORS perp double\n", structure->point_count);
  PrintPoints(printer, true);
}

const char *const STRUCTURE_FORMAT_NAMES[STRUCTURE_FORMATS] = {"xyz", "cif", "vtk"};

bool StructureFilesWrite(const char *folder, const Structure *structure,
                         const StructureFiles *files, DeferredError *deferred) {
  static void (*const print[STRUCTURE_FORMATS])(const Printer *) = {PrintXyz, PrintCif, PrintVtk};
  const bool scaled = files->edge > 0;
  Text names[STRUCTURE_FORMATS];
  StringBuffer buffers[STRUCTURE_FORMATS] = {0};
  WholeFile whole[STRUCTURE_FORMATS];
  int count = 0;
  bool ok = true;
  for (int format = 0; format < STRUCTURE_FORMATS && ok; format++) {
    if (!(files->formats >> format & 1)) continue;
    StringBuffer *buffer = &buffers[format];
    names[format] = TextFormat("%s.%s", files->name, STRUCTURE_FORMAT_NAMES[format]);
    if (StringBufferOpen(buffer))
      print[format](&(Printer){buffer->stream, structure, files->name,
                               scaled ? "angstrom" : "basis_vector", scaled ? files->edge : 1,
                               &files->hamiltonian});
    ok = StringBufferFlush(buffer) ||
         DEFER_FAILURE(deferred, PETSC_ERR_MEM,
                       "There is no memory left to lay out %s. Choose a smaller structure.",
                       names[format].text);
    whole[count++] = (WholeFile){names[format].text, buffer->text, buffer->size};
  }
  ok = ok && WholeFilesWrite(folder, whole, count, deferred);
  for (int format = 0; format < STRUCTURE_FORMATS; format++) StringBufferFree(&buffers[format]);
  return ok;
}
