/* Pictures of a tower or a strip that is drawn afresh. Its tiles become SVG polygons: flat, or
 * seen from above and to one side, and painted from back to front. */
#include <math.h>
#include <string.h>

#include "phason/structure/tower.h"
#include "sections.h"

static const double flat = 1e-6, pixels = 560, margin = 8, key_height = 26;

/* To the right, up, and towards the eye. No two faces of a tower lie equally deep in this view. */
static const double views[2][3][3] = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                                      {{0.8829476, 0.4694716, 0},
                                       {-0.1605687, 0.3019859, 0.9396926},
                                       {0.4411590, -0.8296995, 0.3420201}}};

static const int colours[TILING_MAX_KINDS][3] = {{86, 180, 233},  {240, 170, 40}, {40, 170, 130},
                                                 {214, 130, 175}, {240, 228, 90}, {50, 125, 190},
                                                 {220, 110, 50},  {175, 175, 175}};

typedef struct {
  const StructureTile *tile;
  int count;
  double corner[TILING_MAX_CORNERS][3], centre[3], normal[3];
} Face;

typedef struct {
  size_t count;
  Face *list;
} Faces;

static double Height(const Face *face, const double point[3]) {
  double height = 0;
  for (int i = 0; i < 3; i++) height += face->normal[i] * (point[i] - face->corner[0][i]);
  return height;
}

static double AngleOf(const Face *face, int corner) {
  return atan2(face->corner[corner][1] - face->centre[1],
               face->corner[corner][0] - face->centre[0]);
}

/* Puts the corners in order around the centre. */
static void SortCorners(Face *face) {
  for (int i = 0; i < face->count; i++)
    for (int axis = 0; axis < 3; axis++) face->centre[axis] += face->corner[i][axis] / face->count;
  for (int i = 1; i < face->count; i++)
    for (int j = i; j > 0 && AngleOf(face, j) < AngleOf(face, j - 1); j--) {
      double held[3];
      memcpy(held, face->corner[j], sizeof held);
      memcpy(face->corner[j], face->corner[j - 1], sizeof held);
      memcpy(face->corner[j - 1], held, sizeof held);
    }
}

/* Whether three of a tile's corners are the first three of one of its faces. */
static bool FaceThrough(const Face *all, const int three[3], Face *face) {
  const double *a = all->corner[three[0]], *b = all->corner[three[1]], *c = all->corner[three[2]];
  double above = 0, below = 0;
  *face = (Face){.tile = all->tile, .corner = {{a[0], a[1], a[2]}}};
  for (int i = 0, j = 1, k = 2; i < 3; j = k, k = i++)
    face->normal[i] = (b[j] - a[j]) * (c[k] - a[k]) - (b[k] - a[k]) * (c[j] - a[j]);
  for (int i = 0; i < all->count; i++) {
    const double height = Height(face, all->corner[i]);
    above = fmax(above, height);
    below = fmin(below, height);
    if (fabs(height) > flat) continue;
    if (face->count < 3 && i != three[face->count]) return false;
    memcpy(face->corner[face->count++], all->corner[i], sizeof *face->corner);
  }
  const double length = hypot(face->normal[0], hypot(face->normal[1], face->normal[2]));
  for (int i = 0; i < 3; i++)
    face->normal[i] /= above > flat || (below > -flat && face->normal[2] < 0) ? -length : length;
  return above <= flat || below >= -flat;
}

static void AddFaces(const Structure *structure, const StructureTile *tile, Faces *faces) {
  const double(*view)[3] = views[structure->dimension == 3];
  Face all = {tile, .count = tile->corner_count};
  for (int i = 0; i < all.count; i++)
    for (int row = 0; row < 3; row++)
      for (int axis = 0; axis < 3; axis++)
        all.corner[i][row] += view[row][axis] * structure->points[tile->corner[i]].real[axis];
  for (int a = 0; a < all.count; a++)
    for (int b = a + 1; b < all.count; b++)
      for (int c = b + 1; c < all.count; c++)
        if (FaceThrough(&all, (int[]){a, b, c}, &faces->list[faces->count]))
          SortCorners(&faces->list[faces->count++]);
}

static int CompareDepths(const void *left, const void *right) {
  const double one = ((const Face *)left)->centre[2], other = ((const Face *)right)->centre[2];
  return (one > other) - (one < other);
}

static bool Coincide(const Face *one, const Face *other) {
  return hypot(one->centre[0] - other->centre[0], one->centre[1] - other->centre[1]) < flat &&
         fabs(one->centre[2] - other->centre[2]) < flat;
}

/* Leaves, from back to front, the faces that look towards the eye and have no tile against them. */
static void KeepVisible(Faces *faces) {
  size_t kept = 0;
  qsort(faces->list, faces->count, sizeof *faces->list, CompareDepths);
  for (size_t i = 0; i < faces->count; i++)
    if (i + 1 < faces->count && Coincide(&faces->list[i], &faces->list[i + 1]))
      i++;
    else if (faces->list[i].normal[2] > 0)
      faces->list[kept++] = faces->list[i];
  faces->count = kept;
}

static void PutFill(FILE *svg, int colour, double light) {
  const int *full = colours[colour % TILING_MAX_KINDS];
  (void)fprintf(svg, " fill=\"#%02x%02x%02x\"", (int)(full[0] * light), (int)(full[1] * light),
                (int)(full[2] * light));
}

/* In letters small enough to fit the width. */
static void PutTitle(FILE *svg, const Hamiltonian *hamiltonian, double width, double top) {
  const Text title = HamiltonianSpell(hamiltonian);
  (void)fprintf(svg, "<text x=\"%.0f\" y=\"%.0f\" stroke=\"none\" font-size=\"%.1f\">%s</text>\n",
                margin, top + 16, fmin(14, 1.6 * width / (double)strlen(title.text)), title.text);
}

static void PutFaces(FILE *svg, const Structure *structure, const Faces *faces, bool by_layer,
                     const Hamiltonian *hamiltonian) {
  const bool titled = !HamiltonianIsPlain(hamiltonian);
  double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
  for (const Face *face = faces->list; face < faces->list + faces->count; face++)
    for (int i = 0; i < 2 * face->count; i++) {
      low[i % 2] = fmin(low[i % 2], face->corner[i / 2][i % 2]);
      high[i % 2] = fmax(high[i % 2], face->corner[i / 2][i % 2]);
    }
  const double scale = pixels / fmax(high[0] - low[0], high[1] - low[1]);
  const double width = scale * (high[0] - low[0]) + 2 * margin,
               height = scale * (high[1] - low[1]) + 2 * margin,
               bottom = height + (by_layer ? 0 : key_height);
  (void)fprintf(
      svg,
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %.0f %.0f\" stroke=\"#222\" "
      "stroke-width=\"0.6\" stroke-linejoin=\"round\" font-family=\"sans-serif\" "
      "font-size=\"14\">\n",
      width, bottom + titled * key_height);
  if (titled) PutTitle(svg, hamiltonian, width, bottom);
  for (const Face *face = faces->list; face < faces->list + faces->count; face++) {
    (void)fputs("<polygon points=\"", svg);
    for (int i = 0; i < face->count; i++)
      (void)fprintf(svg, "%.1f,%.1f ", margin + scale * (face->corner[i][0] - low[0]),
                    margin + scale * (high[1] - face->corner[i][1]));
    (void)fputc('"', svg);
    PutFill(
        svg, by_layer ? face->tile->layer : face->tile->kind,
        fmin(1, 0.68 + 0.32 * face->normal[2] + 0.15 * face->normal[1] - 0.1 * face->normal[0]));
    (void)fputs("/>\n", svg);
  }

  /* The key to the colours. */
  for (int kind = 0; !by_layer && kind < structure->kinds; kind++) {
    const double left = margin + kind * (width - margin) / structure->kinds, top = height + 4;
    (void)fprintf(svg, "<rect x=\"%.0f\" y=\"%.0f\" width=\"14\" height=\"14\"", left, top);
    PutFill(svg, kind, 1);
    (void)fprintf(svg, "/><text x=\"%.0f\" y=\"%.0f\" stroke=\"none\">", left + 20, top + 12);
    PagePutText(svg, structure->kind_name[kind]);
    (void)fputs("</text>\n", svg);
  }

  (void)fputs("</svg>\n", svg);
}

static void PutCorners(FILE *csv, const Structure *structure, const Faces *faces) {
  (void)fputs("x,y,polygon,layer,kind\n", csv);
  for (const Face *face = faces->list; face < faces->list + faces->count; face++)
    for (int i = 0; i < face->count; i++) {
      (void)fprintf(csv, "%.5f,%.5f,%td,%d,", face->corner[i][0], face->corner[i][1],
                    face - faces->list, face->tile->layer);
      CsvPutText(csv, structure->kind_name[face->tile->kind]);
      (void)fputc('\n', csv);
    }
}

/* Writes NAME.svg, and NAME.csv with the corners of what it shows, and puts it on the page. */
static void PutPicture(Page *page, const Structure *structure, bool by_layer, const char *name,
                       const char *caption) {
  Faces faces = {.list = calloc(structure->tile_count * 2 * TILING_MAX_CORNERS + 1, sizeof(Face))};
  StringBuffer svg = {0}, csv = {0};
  if (faces.list) {
    for (size_t i = 0; i < structure->tile_count; i++)
      AddFaces(structure, &structure->tiles[i], &faces);
    KeepVisible(&faces);
    if (StringBufferOpen(&svg))
      PutFaces(svg.stream, structure, &faces, by_layer, &page->hamiltonian);
    if (StringBufferOpen(&csv)) PutCorners(csv.stream, structure, &faces);
  }
  free(faces.list);
  (void)StringBufferSave(&svg, page->folder, name, ".svg", page->deferred);
  (void)HamiltonianSaveCsv(&page->hamiltonian, &csv, page->folder, name, page->deferred);
  PagePicture(page, name, caption);
}

/* Large enough to look random, and solved in a moment. */
#define PICTURED_BASE "5/3"
enum { MOST_SURFACES = 25000 };

static const double tower_height_in_sides = 1.8, strip_height_in_sides = 1.1;

static void PutPictures(Page *page, const TowerSeries *series, const TilingShape *shape,
                        const Structure *structure) {
  const char *form = structure->dimension == 2 ? "strip" : "tower";
  const Text kinds = TextFormat("%s%s_cells", series->prefix, form),
             layers = TextFormat("%s%s_layers", series->prefix, form);
  (series->prefix[0] ? PageSubsection : PageSection)(page, "A %s", form);
  PageText(page,
           "A piece of a %s of the %s tiling on %s, drawn with its equilibrium weight for %s. It "
           "has %zu nodes, and repeats sideways. phason export "
           "writes such pieces for other programs.",
           form, shape->name, shape->base, HamiltonianSpell(&page->hamiltonian).text,
           structure->node_count);
  PutPicture(page, structure, false, kinds.text, "The tiles by type.");
  PutPicture(page, structure, true, layers.text,
             "The same tiles, with one colour for each layer between two dead surfaces, as in the "
             "paper's Figure 1(b). The colours repeat.");
}

/* A run whose tiling cannot be built again costs the page only its picture. */
static PetscErrorCode Draw(Page *page, const TowerSeries *series, const TilingRequest *request) {
  char message[TILING_MESSAGE_SIZE];
  Tiling *tiling = NULL;
  Structure *structure = NULL;
  PetscFunctionBeginUser;
  if (TilingCreate(request, &tiling, message) != TILING_OK) {
    PageText(page, "There is no picture of this tiling. %s", message);
    PetscFunctionReturn(0);
  }
  const TilingShape *shape = &tiling->shape;
  const double height = shape->dimension == 2 ? strip_height_in_sides * shape->area
                                              : tower_height_in_sides * sqrt(shape->area);
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  page->hamiltonian = HamiltonianOf(shape, &series->towers.hamiltonian.field);
  if (TowerDraw(tiling, &page->hamiltonian.field, height, 1, &structure) == 0)
    PutPictures(page, series, shape, structure);
  else
    PageText(page, "There is no picture of this tiling. phason export on %s says why.",
             shape->base);
  StructureDestroy(&structure);
  TilingDestroy(&tiling);
  PetscCall(PetscPopErrorHandler());
  PetscFunctionReturn(0);
}

PetscErrorCode SectionPicture(Page *page, const TowerSeries *series, const RunSet *runs) {

  if (strcmp(series->towers.tiling, PROBLEM_DEFAULT_TILING) == 0)
    return Draw(page, series,
                &(TilingRequest){.name = PROBLEM_DEFAULT_TILING, .base = PICTURED_BASE});

  /* The widest exact run that is quick to solve again. */
  const Run *run = NULL;
  for (const Run *other = runs->list; other < runs->list + runs->count; other++) {
    const json_t *visited = json_object_get(json_object_get(other->results, "graph"), "visited");
    if (!RunCountsFor(other, series->towers.tiling) || !json_is_integer(visited) ||
        json_integer_value(visited) > MOST_SURFACES || !strcmp(RunText(other, "searched"), "best"))
      continue;
    if (!run || RunValue(other, "area", 0).value > RunValue(run, "area", 0).value) run = other;
  }
  if (!run) {
    PageText(page, "For a picture of this tiling, add an exact run of at most %d surfaces.",
             MOST_SURFACES);
    return 0;
  }
  const json_t *text = json_object_get(json_object_get(run->results, "run"), "tiling_file");
  return Draw(page, series,
              &(TilingRequest){.name = RunText(run, "tiling"),
                               .base = RunText(run, "base"),
                               .text = json_string_value(text)});
}
