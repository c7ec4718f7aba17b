/* The tiles, and the pairs of them that may not meet. */
#include "reader.h"

enum { MAX_MULTIPLE = 8, MAX_FORBIDDEN = 256 };

typedef struct {
  Node whole, name, edges, corners, spans, energy, counts_as;
  Orientation first;
  double volume, nodes, diameter, depth;
} TileEntry;

static const char *NameOf(const Reader *reader, const TileEntry *tile) {
  return reader->tile_name[tile->first.tile];
}

/* A star's corners are those of a convex polygon too, so the walk must follow the hull. */
static bool FollowsHull(const Solid *solid) {
  for (int i = 0; i < solid->facet_count; i++) {
    const int apart = abs(solid->facet[i].corner[0] - solid->facet[i].corner[1]);
    if (apart != 1 && apart != solid->corner_count - 1) return false;
  }
  return true;
}

static bool CheckShape(Reader *reader, Node node, TileEntry *tile) {
  const Description *description = reader->description;
  Solid solid;
  const SolidFault fault = OrientationHull(description, &tile->first, &solid);
  if (fault == SOLID_FLAT)
    return READER_FAIL(reader, node, "The tile %s is flat: it has no %s.", NameOf(reader, tile),
                       description->dimension == 2 ? "area" : "volume");
  if (fault == SOLID_NOT_CONVEX || (tile->edges && !FollowsHull(&solid)))
    return READER_FAIL(
        reader, node, "The tile %s is not convex: %s. Check it, or cut it into convex tiles.",
        NameOf(reader, tile),
        fault == SOLID_OK
            ? "its edges cross"
            : "a corner is repeated, or does not stick out, as in the middle of an edge");
  tile->volume = solid.volume;
  tile->nodes = solid.nodes;
  tile->diameter = solid.diameter;
  tile->depth = solid.depth;
  return true;
}

static bool ReadEdges(Reader *reader, TileEntry *tile) {
  Lattice edge[TILING_MAX_CORNERS], end = {{0}};
  if (reader->description->dimension != 2)
    return READER_FAIL(reader, tile->edges, "A solid tile has corners or spans, and not edges.");
  if (!ReadSums(reader, tile->edges, "edges", 3, TILING_MAX_CORNERS, edge)) return false;
  tile->first.corner_count = NodeCount(tile->edges);
  for (int i = 0; i < tile->first.corner_count; i++) {
    tile->first.corner[i] = end;
    end = LatticeAdd(end, 1, edge[i]);
  }
  for (int n = 0; n < LATTICE_RANK; n++)
    if (end.count[n])
      return READER_FAIL(reader, tile->edges,
                         "The tile %s is not closed: its edges count %s %d times in all, and must "
                         "add up to 0.",
                         NameOf(reader, tile), reader->vector_name[n], end.count[n]);
  return CheckShape(reader, tile->edges, tile);
}

static bool ReadCorners(Reader *reader, TileEntry *tile) {
  if (!ReadSums(reader, tile->corners, "corners", 3, TILING_MAX_CORNERS, tile->first.corner))
    return false;
  tile->first.corner_count = NodeCount(tile->corners);
  return CheckShape(reader, tile->corners, tile);
}

static bool ReadSpans(Reader *reader, TileEntry *tile) {
  const int dimension = reader->description->dimension;
  Lattice span[3], *corner = tile->first.corner;
  if (!ReadSums(reader, tile->spans, "spans", dimension, dimension, span)) return false;
  for (int i = 0; i < dimension; i++)
    for (int j = 0; j < 1 << i; j++) corner[(1 << i) + j] = LatticeAdd(corner[j], 1, span[i]);
  tile->first.corner_count = 1 << dimension;
  return CheckShape(reader, tile->spans, tile);
}

static bool ReadShape(Reader *reader, TileEntry *tile) {
  if (!!tile->edges + !!tile->corners + !!tile->spans != 1)
    return READER_FAIL(reader, tile->whole,
                       "The tile %s needs exactly one of edges, corners and spans.",
                       NameOf(reader, tile));
  if (tile->edges) return ReadEdges(reader, tile);
  return tile->corners ? ReadCorners(reader, tile) : ReadSpans(reader, tile);
}

/* Gives -1 if none of the tiles so far has the name. */
static int FindTile(const Reader *reader, const char *name) {
  for (int tile = 0; tile < reader->description->tile_count; tile++)
    if (strcmp(name, reader->tile_name[tile]) == 0) return tile;
  return -1;
}

static bool ReadReference(Reader *reader, Node node, const char *among, int *tile) {
  const char *name = DocumentText(&reader->document, node, "A tile's name");
  if (!name) return false;
  *tile = FindTile(reader, name);
  return *tile >= 0 ||
         READER_FAIL(reader, node, "%s is not among the %s.", NodeExcerpt(node).text, among);
}

static bool Near(double one, double other) { return fabs(one - other) <= READER_TOLERANCE * one; }

static bool ReadCountsAs(Reader *reader, const TileEntry *tiles, const TileEntry *tile) {
  TileRole *roles = reader->description->tile;
  Node name, times;
  const Entry entries[] = {{"tile", &name, true}, {"times", &times, false}, {0}};
  int other = 0, multiple = 1;
  if (!DocumentEntries(&reader->document, tile->counts_as, "counts_as", entries) ||
      !ReadReference(reader, name, "tiles above this one", &other) ||
      (times && !ReadWhole(reader, times, "times", 1, MAX_MULTIPLE, &multiple)))
    return false;
  if (tiles[other].counts_as)
    return READER_FAIL(reader, name, "%s counts as another tile itself. Name that one.",
                       NodeText(name));
  if (tile->energy)
    return READER_FAIL(
        reader, tile->energy,
        "A tile with counts_as has the energy of what it counts as. Remove this one.");
  const double volume = multiple * tiles[other].volume, nodes = multiple * tiles[other].nodes;
  if (!Near(tile->volume, volume) || !Near(tile->nodes, nodes))
    return READER_FAIL(reader, tile->counts_as,
                       "The tile %s cannot count as %d of %s: it has the size %.6g and %.6g nodes, "
                       "and they have %.6g and %.6g.",
                       NameOf(reader, tile), multiple, NodeText(name), tile->volume, tile->nodes,
                       volume, nodes);
  roles[tile->first.tile] = (TileRole){roles[other].kind, multiple};
  return true;
}

static bool AddKind(Reader *reader, const TileEntry *tile) {
  Description *description = reader->description;
  if (description->kinds == TILING_MAX_KINDS)
    return READER_FAIL(reader, tile->whole,
                       "There are more tiles than the limit of %d, not counting those with "
                       "counts_as.",
                       TILING_MAX_KINDS);
  const int kind = description->kinds++;
  description->tile[tile->first.tile] = (TileRole){kind, 1};
  memcpy(description->kind_name[kind], NameOf(reader, tile), TILING_NAME_SIZE);
  return !tile->energy || ReadNumber(reader, tile->energy, &description->kind_energy[kind]);
}

static bool ReadTile(Reader *reader, const TileEntry *tiles, TileEntry *tile) {
  char *name = reader->tile_name[tile->first.tile];
  const Entry entries[] = {{"name", &tile->name, true},
                           {"edges", &tile->edges, false},
                           {"corners", &tile->corners, false},
                           {"spans", &tile->spans, false},
                           {"energy", &tile->energy, false},
                           {"counts_as", &tile->counts_as, false},
                           {0}};
  if (!DocumentEntries(&reader->document, tile->whole, "A tile", entries) ||
      !ReadName(reader, tile->name, "A tile's name", name))
    return false;
  if (FindTile(reader, name) >= 0)
    return READER_FAIL(reader, tile->name, "Two tiles have the name %s. Rename one.", name);
  return ReadShape(reader, tile) &&
         (tile->counts_as ? ReadCountsAs(reader, tiles, tile) : AddKind(reader, tile)) &&
         OrientationsAdd(reader, tile->whole, tile->first);
}

static bool CheckAspect(Reader *reader, const TileEntry *tiles, int count) {
  const TileEntry *longest = tiles, *thinnest = tiles;
  for (const TileEntry *tile = tiles; tile < tiles + count; tile++) {
    if (tile->diameter > longest->diameter) longest = tile;
    if (tile->depth < thinnest->depth) thinnest = tile;
  }
  return longest->diameter <= DESCRIPTION_MAX_ASPECT * thinnest->depth ||
         READER_FAIL(reader, thinnest->whole,
                     "The tile %s is too thin: it is %.3g thick and the longest, %s, is %.3g long, "
                     "and the limit on that ratio is %d. Check it, or stretch the basis across it.",
                     NameOf(reader, thinnest), thinnest->depth, NameOf(reader, longest),
                     longest->diameter, DESCRIPTION_MAX_ASPECT);
}

bool ReadTiles(Reader *reader, Node node) {
  TileEntry tiles[DESCRIPTION_MAX_TILES] = {0};
  if (!DocumentList(&reader->document, node, "tiles", 1, DESCRIPTION_MAX_TILES)) return false;
  for (int i = 0; i < NodeCount(node); i++, reader->description->tile_count++) {
    tiles[i].whole = NodeItem(&reader->document, node, i);
    tiles[i].first.tile = i;
    if (!ReadTile(reader, tiles, &tiles[i])) return false;
  }
  return CheckAspect(reader, tiles, NodeCount(node)) && OrientationsCheckEdges(reader, node);
}

static bool ReadForbiddenPair(Reader *reader, Node node) {
  Document *document = &reader->document;
  Description *description = reader->description;
  Node pair, corners;
  const Entry entries[] = {{"tiles", &pair, true}, {"corners", &corners, false}, {0}};
  int one = 0, other = 0, count = 0;
  if (!DocumentEntries(document, node, "An entry of forbid", entries) ||
      !DocumentList(document, pair, "The pair of tiles", 2, 2) ||
      !ReadReference(reader, NodeItem(document, pair, 0), "tiles", &one) ||
      !ReadReference(reader, NodeItem(document, pair, 1), "tiles", &other))
    return false;
  if (corners && description->dimension == 2)
    return READER_FAIL(reader, corners,
                       "Plane tiles meet in edges, which all have two corners. "
                       "Remove corners from this entry.");
  if (corners && !ReadWhole(reader, corners, "corners", 3, TILING_MAX_CORNERS - 1, &count))
    return false;
  const uint16_t faces = (uint16_t)(corners ? 1 << count : UINT16_MAX);
  description->forbidden[one][other] |= faces;
  description->forbidden[other][one] = description->forbidden[one][other];
  return true;
}

bool ReadForbidden(Reader *reader, Node node) {
  if (!DocumentList(&reader->document, node, "forbid", 0, MAX_FORBIDDEN)) return false;
  for (int i = 0; i < NodeCount(node); i++)
    if (!ReadForbiddenPair(reader, NodeItem(&reader->document, node, i))) return false;
  return true;
}
