/* A coordinate is eta (p + q tau) in real space and eta (q - p tau) in perp space, so the two
 * together give the integers p and q. */
#include "phason/output/xyz_reader.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "phason/base/key_table.h"
#include "phason/base/text_file.h"
#include "phason/output/structure_files.h"
#include "phason/tiling/box_tiling.h"
#include "phason/tiling/icosahedral.h"

enum { HEADER_LINE = 2, FIRST_NODE_LINE = 3, COLUMNS = 6, MOST_INDEX = 34, PROBES = 5 };

/* In basis vectors. Two sides, or two coordinates, differ by at least ten times the first. */
static const double tolerance = 1e-3, farthest = 1e4;

typedef struct {
  const char *path;
  DeferredError *deferred;
  XyzTiling *tiling;
  double side[3], edge;    /* in the file's unit */
  double (*node)[COLUMNS]; /* real and perp, likewise */
  KeyTable points;         /* in the order of the lines */
} Reader;

#define REFUSE(reader, line, ...)                                                                  \
  DEFER_FAILURE((reader)->deferred, PETSC_ERR_USER_INPUT, "%s, line %d: %s", (reader)->path, line, \
                TextFormat(__VA_ARGS__).text)

static bool HasMemory(const Reader *reader, bool enough) {
  return enough || DEFER_FAILURE(reader->deferred, PETSC_ERR_MEM,
                                 "There is no memory left to read %s.", reader->path);
}

/* Gives what follows the numbers, or NULL. */
static const char *ReadNumbers(const char *text, int count, double *numbers) {
  for (int i = 0; i < count && text; i++) {
    char *end;
    numbers[i] = strtod(text, &end);
    text = end > text && isfinite(numbers[i]) && strchr(" \t\"", *end) ? end : NULL;
  }
  return text;
}

static bool IsBlank(const char *text) { return !text || !text[strspn(text, TEXT_BLANKS)]; }

/* The value of `key`, which ends in =, past any quote. Empty if the line has none. */
static const char *ValueOf(const char *line, const char *key) {
  for (const char *at = strcasestr(line, key); at; at = strcasestr(at + 1, key))
    if (at == line || strchr(" \t", at[-1])) return at + strlen(key) + (at[strlen(key)] == '"');
  return "";
}

static bool StartsWithWord(const char *text, const char *word) {
  return strncmp(text, word, strlen(word)) == 0 && strchr(" \t\"", text[strlen(word)]);
}

static bool ReadHeader(Reader *reader, const char *line) {
  const char *format = ValueOf(line, "format="), *periodic = ValueOf(line, "pbc=");
  double lattice[9];
  if (!ReadNumbers(ValueOf(line, "Lattice="), 9, lattice))
    return REFUSE(reader, HEADER_LINE,
                  "It has no Lattice of nine numbers. Give an XYZ file from phason export.");
  if (*format && !StartsWithWord(format, STRUCTURE_FORMAT))
    return REFUSE(reader, HEADER_LINE, "Its format is not " STRUCTURE_FORMAT ".");
  if (*periodic && !StartsWithWord(periodic, "T T T"))
    return REFUSE(reader, HEADER_LINE,
                  "It is not periodic along all three axes. Export a box, and not a tower.");
  if (!StartsWithWord(ValueOf(line, "Properties="), "species:S:1:pos:R:3:perp:R:3"))
    return REFUSE(reader, HEADER_LINE,
                  "Its Properties are not species:S:1:pos:R:3:perp:R:3, as phason export's are.");
  for (int i = 0; i < 9; i++)
    if (i % 4 ? lattice[i] != 0 : lattice[i] <= 0)
      return REFUSE(reader, HEADER_LINE, "Its Lattice does not lie along x, y and z.");
  for (size_t axis = 0; axis < 3; axis++) reader->side[axis] = lattice[4 * axis];
  return true;
}

static bool ReadLines(Reader *reader, char *text) {
  const size_t size = strlen(text);
  double count = 0;
  const char *rest = ReadNumbers(strsep(&text, "\n"), 1, &count);
  if (!rest || !IsBlank(rest) || count < 1 || count != floor(count))
    return REFUSE(reader, 1, "It is not a number of nodes. Give an XYZ file from phason export.");
  if (count > (double)size) return REFUSE(reader, 1, "The file is too short for so many nodes.");
  if (!ReadHeader(reader, text ? strsep(&text, "\n") : "")) return false;
  reader->tiling->count = (int)count;
  reader->node = calloc((size_t)count, sizeof *reader->node);
  if (!HasMemory(reader, reader->node)) return false;
  for (int i = 0; i < (int)count; i++) {
    if (IsBlank(text))
      return REFUSE(reader, FIRST_NODE_LINE + i, "The file ends after %d of its %.0f nodes.", i,
                    count);
    const char *line = strsep(&text, "\n");
    line += strspn(line, " \t");
    rest = ReadNumbers(line + strcspn(line, " \t"), COLUMNS, reader->node[i]);
    if (!rest || !IsBlank(rest))
      return REFUSE(reader, FIRST_NODE_LINE + i, "It is not a species and six numbers.");
  }
  return IsBlank(text) || REFUSE(reader, FIRST_NODE_LINE + (int)count,
                                 "The file goes on after the %.0f nodes of its first line.", count);
}

static double NearestDistance(const Reader *reader, int from) {
  double least = INFINITY;
  for (int i = 0; i < reader->tiling->count; i++) {
    double squared = 0;
    for (int axis = 0; axis < 3; axis++)
      squared +=
          pow(remainder(reader->node[i][axis] - reader->node[from][axis], reader->side[axis]), 2);
    if (squared > 0) least = fmin(least, squared);
  }
  return sqrt(least);
}

static int CompareNumbers(const void *left, const void *right) {
  const double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

static bool FindSide(double length, Ratio *side) {
  for (side->p = 0; side->p <= MOST_INDEX; side->p++)
    for (side->q = 0; side->q <= MOST_INDEX; side->q++)
      if (fabs(BoxLength(&(Box){{*side}}, 0) - length) < tolerance) return true;
  return false;
}

/* The file does not give its -edge, but a node's nearest neighbour is a c link away. The median of
 * some leaves a misplaced node to be named by its own line. */
static bool FindBox(Reader *reader) {
  XyzTiling *tiling = reader->tiling;
  char message[TILING_MESSAGE_SIZE];
  double nearest[PROBES];
  Box box;
  bool found = true;
  for (int i = 0; i < PROBES; i++) nearest[i] = NearestDistance(reader, i * tiling->count / PROBES);
  qsort(nearest, PROBES, sizeof *nearest, CompareNumbers);
  const double edge = nearest[PROBES / 2] / (BoxLinkLength() * sqrt(3) / 2);
  for (int axis = 0; axis < 3 && found; axis++)
    found = FindSide(reader->side[axis] / edge, &box.side[axis]);
  if (!found || BoxParse(BoxSpell(&box, 0, 3).text, &tiling->box, message) != TILING_OK)
    return REFUSE(reader, HEADER_LINE,
                  "Its Lattice is no box of canonical cells, if its nearest nodes are a c link "
                  "apart.");
  reader->edge = reader->side[0] / BoxLength(&box, 0);
  return true;
}

/* The inverse of the map in the first comment. False if p and q are not whole. */
static bool MakeExact(double real, double perp, Golden *exact) {
  const double p = IcosahedralEta() * (real - GOLDEN_TAU * perp);
  const double q = IcosahedralEta() * (GOLDEN_TAU * real + perp);
  if (!(hypot(p, q) < farthest && hypot(p - round(p), q - round(q)) < tolerance)) return false;
  *exact = (Golden){(int32_t)lround(p), (int32_t)lround(q)};
  return true;
}

static Point Folded(Point point, Point period) {
  for (int axis = 0; axis < 3; axis++)
    point.at[axis] = GoldenModulo(point.at[axis], period.at[axis]);
  return point;
}

/* Folds them into the box, with the lowest at the origin, where export puts it. */
static bool FindPoints(Reader *reader) {
  XyzTiling *tiling = reader->tiling;
  Point *points = tiling->points = calloc(tiling->count, sizeof *points), origin = {0}, period;
  if (!HasMemory(reader, points)) return false;
  for (int axis = 0; axis < 3; axis++) {
    const double length = BoxLength(&tiling->box, axis);
    (void)MakeExact(length, length * BoxStrain(&tiling->box, axis), &period.at[axis]);
  }
  for (int i = 0; i < tiling->count; i++) {
    for (int axis = 0; axis < 3; axis++)
      if (!MakeExact(reader->node[i][axis] / reader->edge, reader->node[i][3 + axis] / reader->edge,
                     &points[i].at[axis]))
        return REFUSE(reader, FIRST_NODE_LINE + i,
                      "Its pos and perp along %c are not those of a point of the icosahedral "
                      "lattice.",
                      "xyz"[axis]);
    points[i] = Folded(points[i], period);
    if (!i || PointCompareHeights(&points[i], &origin) < 0) origin = points[i];
  }
  for (int i = 0; i < tiling->count; i++) {
    points[i] = Folded(PointSubtract(points[i], origin), period);
    const int32_t first = KeyTableAdd(&reader->points, &points[i]);
    if (!HasMemory(reader, first != KEY_NONE)) return false;
    if (first != i)
      return REFUSE(reader, FIRST_NODE_LINE + i, "It repeats the node of line %d.",
                    FIRST_NODE_LINE + first);
  }
  qsort(points, tiling->count, sizeof *points, PointCompareHeights);
  tiling->hash = XXH3_64bits(points, tiling->count * sizeof *points);
  return true;
}

static bool CheckCells(const Reader *reader, BoxTiling *cells) {
  const XyzTiling *tiling = reader->tiling;
  double counts[TILING_MAX_KINDS];
  Point open;
  if (!BoxTilingSet(cells, tiling->count, tiling->points))
    return REFUSE(reader, 1, "These %d nodes lie too close together for a tiling.", tiling->count);
  if (BoxTilingFindOpen(cells, &open))
    return REFUSE(reader, FIRST_NODE_LINE + KeyTableFind(&reader->points, &open),
                  "Canonical cells do not close around this node, so the file is no tiling. The "
                  "node or a neighbour is misplaced, or one is missing.");
  return BoxTilingFills(cells, counts) ||
         REFUSE(reader, 1, "The cells of these %d nodes cover the box more than once.",
                tiling->count);
}

bool XyzReadTiling(const char *path, bool portable, XyzTiling *tiling, DeferredError *deferred) {
  Reader reader = {path, deferred, tiling, .points.key_bytes = sizeof(Point)};
  const char *reason = "";
  char *text = TextFileReadLarge(path, &reason);
  if (!text)
    return DEFER_FAILURE(deferred, PETSC_ERR_USER_INPUT,
                         "%s cannot be read. %s. Give an XYZ file from phason export.", path,
                         reason);
  bool ok = ReadLines(&reader, text) && FindBox(&reader) && FindPoints(&reader);
  BoxTables *tables = ok ? BoxTablesCreate(&tiling->box, NULL, portable) : NULL;
  BoxTiling *cells = tables ? BoxTilingCreate(tables) : NULL;
  ok = ok && HasMemory(&reader, cells) && CheckCells(&reader, cells);
  BoxTilingDestroy(cells);
  BoxTablesDestroy(tables);
  KeyTableFree(&reader.points);
  free(reader.node);
  free(text);
  return ok;
}
