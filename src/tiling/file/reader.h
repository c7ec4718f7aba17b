/* The parts of the reader of tiling files. Each gives false once it has written the message. */
#ifndef PHASON_TILING_FILE_READER_H
#define PHASON_TILING_FILE_READER_H

#include "../general/description.h"
#include "../general/solid.h"
#include "document.h"

enum { READER_MAX_SYMMETRIES = 120 };

/* Numbers that differ by less than this, relative to their size, are taken to be equal. */
static const double READER_TOLERANCE = 1e-9;

typedef struct {
  Lattice image[LATTICE_RANK]; /* of each basis vector */
} Symmetry;

typedef struct {
  Document document;
  Description *description;
  char vector_name[LATTICE_RANK][TILING_NAME_SIZE];
  char tile_name[DESCRIPTION_MAX_TILES][TILING_NAME_SIZE];
  int symmetry_count;
  Symmetry symmetry[READER_MAX_SYMMETRIES];
} Reader;

#define READER_FAIL(reader, ...) DOCUMENT_FAIL(&(reader)->document, __VA_ARGS__)

/* Single values. `what` names one at the start of a sentence. A symbol is a name that can stand in
 * an expression or a sum. */
bool ReadName(Reader *reader, Node node, const char *what, char name[TILING_NAME_SIZE]);
bool ReadSymbol(Reader *reader, Node node, const char *what, char name[TILING_NAME_SIZE]);
bool ReadNumber(Reader *reader, Node node, double *number);
bool ReadWhole(Reader *reader, Node node, const char *what, int least, int most, int *whole);
bool ReadSum(Reader *reader, Node node, Lattice *sum);

/* A list of sums. Its length is NodeCount. */
bool ReadSums(Reader *reader, Node node, const char *what, int least, int most, Lattice *sums);

/* The sections, each after those above it. */
bool ReadConstants(Reader *reader, Node node);
bool ReadBasis(Reader *reader, Node node);
bool ReadSymmetries(Reader *reader, Node node);
bool ReadBase(Reader *reader, Node node);
bool ReadTiles(Reader *reader, Node node);
bool ReadForbidden(Reader *reader, Node node);
bool ReadFigures(Reader *reader, Node node);

SolidFault OrientationHull(const Description *description, const Orientation *orientation,
                           Solid *solid);

/* Adds all that the symmetries make of a tile, in an order that depends on the set alone. */
bool OrientationsAdd(Reader *reader, Node node, Orientation first);

/* Refuses edges that look alike and have different counts, since they would never be matched. */
bool OrientationsCheckEdges(Reader *reader, Node tiles);

#endif
