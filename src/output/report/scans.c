/* What each scan shows: the entropy against the strain and against zeta. */
#include <math.h>
#include <string.h>

#include "sections.h"

enum { RAYS = 120, RAY_HALVINGS = 30 };

static const char *const STRAIN_NAMES[TILING_MAX_AXES] = {"A₁", "A₂", "A₃"};

/* The entropy on a grid, at places measured in its steps. */
typedef struct {
  const json_t *x, *y, *rows;
  int width, height;
  double top[2], greatest;
} Map;

static double At(const json_t *list, int place) {
  return ValueRead(json_array_get(list, (size_t)place));
}

static double Between(const json_t *list, double place) {
  const int below = (int)fmin(place, (double)json_array_size(list) - 2);
  return At(list, below) + (place - below) * (At(list, below + 1) - At(list, below));
}

/* NaN beyond the grid. */
static double MapAt(const Map *map, double i, double j) {
  if (!(i >= 0 && j >= 0 && i <= map->width - 1 && j <= map->height - 1)) return NAN;
  const int below = (int)fmin(j, map->height - 2);
  const double low = Between(json_array_get(map->rows, below), i);
  return low + (j - below) * (Between(json_array_get(map->rows, below + 1), i) - low);
}

static Map MapRead(const json_t *tree) {
  Map map = {json_object_get(tree, "x"), json_object_get(tree, "y"),
             json_object_get(tree, "entropy_per_volume"), .greatest = -INFINITY};
  map.width = (int)json_array_size(map.x);
  map.height = (int)json_array_size(map.y);
  for (int j = 0; j < map.height; j++)
    for (int i = 0; i < map.width; i++) {
      if (!(At(json_array_get(map.rows, j), i) > map.greatest)) continue;
      map.greatest = At(json_array_get(map.rows, j), i);
      map.top[0] = i;
      map.top[1] = j;
    }
  return map;
}

/* The entropy is concave, so each ray from its top crosses a contour once. */
static void PlotContour(Plot *plot, const Map *map, double level) {
  for (int ray = 0; ray <= RAYS; ray++) {
    const double dx = cos(2 * M_PI * ray / RAYS), dy = sin(2 * M_PI * ray / RAYS);
    double inside = 0, outside = map->width + map->height;
    for (int i = 0; i < RAY_HALVINGS; i++) {
      const double middle = (inside + outside) / 2;
      if (MapAt(map, map->top[0] + middle * dx, map->top[1] + middle * dy) > level)
        inside = middle;
      else
        outside = middle;
    }
    const double i = map->top[0] + outside * dx, j = map->top[1] + outside * dy;
    const bool on_map = !isnan(MapAt(map, i, j));
    PlotPoint(plot, on_map ? Between(map->x, i) : NAN, on_map ? Between(map->y, j) : NAN, 0);
  }
}

static int AxisOf(const json_t *tree, int place) {
  const json_int_t axis = json_integer_value(json_array_get(json_object_get(tree, "axes"), place));
  return axis >= 0 && axis < TILING_MAX_AXES ? (int)axis : 0;
}

static void PutContours(Page *page, const Run *run, int number) {
  const json_t *tree = json_object_get(run->results, "entropy_map");
  const Map map = MapRead(tree);
  const int x = AxisOf(tree, 0), y = AxisOf(tree, 1);
  const Text name = TextFormat("scan_%d_contours", number);
  if (map.width < 2 || map.height < 2) return;
  const double edges[] = {MapAt(&map, 0, map.top[1]), MapAt(&map, map.width - 1, map.top[1]),
                          MapAt(&map, map.top[0], 0), MapAt(&map, map.top[0], map.height - 1)};
  const double drop = map.greatest - fmin(fmin(edges[0], edges[1]), fmin(edges[2], edges[3]));
  Plot *plot =
      PlotCreate((PlotFrame){name.text, STRAIN_NAMES[x], STRAIN_NAMES[y], .key_beside = true});
  for (int shade = PLOT_SHADES - 1; shade >= 0; shade--) {
    const double level = map.greatest - drop * (PLOT_SHADES - shade) / (PLOT_SHADES + 0.5);
    PlotSeries(plot, PLOT_LINE, PLOT_SHADE + shade, "%.*f",
               (int)fmin(12, fmax(1, 2.5 - log10(drop))), level);
    PlotContour(plot, &map, level);
  }
  PlotSeries(plot, PLOT_SQUARES, PLOT_ORANGE, "maximum");
  PlotPoint(plot, RunValue(run, "strain", x).value, RunValue(run, "strain", y).value, 0);
  PagePlot(
      page, plot,
      "Contours of the fitted entropy per volume against %s and %s, as in the paper's Figure 2.",
      STRAIN_NAMES[x], STRAIN_NAMES[y]);
}

/* Plots one key of a list of results against another. */
static Plot *ListPlot(PlotFrame frame, const Run *run, const char *list_key, const char *x_key,
                      int x_place, const char *y_key) {
  const json_t *list = json_object_get(run->results, list_key);
  Plot *plot = PlotCreate(frame);
  PlotSeries(plot, PLOT_DOTS, PLOT_BLUE, "solved points");
  for (size_t i = 0; i < json_array_size(list); i++)
    PlotPoint(plot, ValueReadMember(json_array_get(list, i), x_key, x_place),
              ValueReadMember(json_array_get(list, i), y_key, 0), 0);
  PlotSeries(plot, PLOT_SQUARES, PLOT_ORANGE, "maximum");
  if (json_array_size(list))
    PlotPoint(plot, RunValue(run, x_key, x_place).value, RunValue(run, y_key, 0).value, 0);
  return plot;
}

static void PutCurves(Page *page, const Run *run, int number) {
  const int axes = (int)json_array_size(json_object_get(run->results, "strain"));
  const int last = PetscMin(PetscMax(axes, 1), TILING_MAX_AXES) - 1;
  const Text names[] = {TextFormat("scan_%d_entropy", number), TextFormat("scan_%d_zeta", number),
                        TextFormat("scan_%d_packing", number)};
  PagePlot(page,
           ListPlot((PlotFrame){names[0].text, STRAIN_NAMES[last], .y_label = "Sᵥ"}, run, "points",
                    "strain", last, "entropy_per_volume"),
           "The entropy against %s, at all points of the grid. The lower ones are strained along "
           "other axes too.",
           STRAIN_NAMES[last]);
  PagePlot(page,
           ListPlot((PlotFrame){names[1].text, "ζ", .y_label = "Sᵥ"}, run, "zeta_curve", "zeta", 0,
                    "entropy_per_volume"),
           "The entropy against ζ, the D cells' share of the volume in A and D cells.");
  PagePlot(page,
           ListPlot((PlotFrame){names[2].text, STRAIN_NAMES[last], .y_label = "φ"}, run, "points",
                    "strain", last, "packing_fraction"),
           "The packing fraction against %s, at all points of the grid.", STRAIN_NAMES[last]);
}

void SectionScans(Page *page, const RunSet *runs) {
  for (int i = 0, number = 0; i < runs->count; i++) {
    const Run *run = &runs->list[i];
    if (!RunIs(run, "scan") || isnan(RunValue(run, "entropy_per_volume", 0).value)) continue;
    if (!number++) PageSection(page, "Entropy against strain");
    page->hamiltonian = RunHamiltonian(run);
    const bool by_layer = strcmp(RunText(run, "protocol"), "layer") == 0;
    PageSubsection(page, "%s on %s, weighted by %s%s", RunText(run, "tiling"), RunText(run, "base"),
                   by_layer ? "the layer as in the paper" : "volume", StoredMark(run));
    PageText(page, "A cubic through %zu points has its maximum at Sᵥ = %s.",
             json_array_size(json_object_get(run->results, "points")),
             TextOfMeasured(RunValue(run, "entropy_per_volume", 0)).text);
    PageTableBegin(page, TextFormat("scan_%d", number).text, 1, "axis|strain A|stiffness C");
    for (int axis = 0; axis < TILING_MAX_AXES && !isnan(RunValue(run, "strain", axis).value);
         axis++) {
      PAGE_ROW(page, ROW_PLAIN, TextFormat("%d", axis + 1).text);
      PageValue(page, RunValue(run, "strain", axis));
      PageValue(page, RunValue(run, "stiffness", axis));
    }
    PageTableEnd(page);
    PutContours(page, run, number);
    PutCurves(page, run, number);
  }
}
