/* The paper's two appendices, from each run of cubes. */
#include <math.h>
#include <string.h>

#include "sections.h"

/* The order of the rows in PutFigures. */
static const char *const PRINTED_FOR_5_3[] = {"316",    "32",     "0.205", "2.663", "0.645",
                                              "0.2154", "0.2758", "0.010", ""};

static Measured Exact(const json_t *object, const char *key) {
  return (Measured){ValueReadMember(object, key, 0), 0};
}

static void PutFigures(Page *page, const Run *run, int number) {
  const json_t *variance = json_object_get(run->results, "perp_variance");
  const bool of_paper = HamiltonianIsPlain(&page->hamiltonian) &&
                        strcmp(RunText(run, "tiling"), PROBLEM_DEFAULT_TILING) == 0 &&
                        strcmp(RunText(run, "base"), "5/3") == 0 &&
                        RunValue(run, "tilings", 0).value > 0 &&
                        RunValue(run, "sides", 0).value == RunValue(run, "sides", 2).value;
  const struct {
    const char *label;
    Measured value;
  } rows[] = {{"tilings", RunValue(run, "tilings", 0)},
              {"symmetry classes", RunValue(run, "classes", 0)},
              {"C₁ from the longest wave along z", RunValue(run, "stiffness", 0)},
              {"C₂", RunValue(run, "stiffness", 1)},
              {"C₃", RunValue(run, "stiffness", 2)},
              {"least variance in perp space", Exact(variance, "min")},
              {"mean variance in perp space", Exact(variance, "mean")},
              {"Debye-Waller factor", RunValue(run, "debye_waller", 0)},
              {"the same in Å²", RunValue(run, "debye_waller_angstrom2", 0)}};
  PageTableBegin(page, TextFormat("cubes_%d", number).text, 1,
                 of_paper ? "quantity|phason|paper" : "quantity|phason");
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    if (isnan(rows[i].value.value)) continue;
    PAGE_ROW(page, ROW_PLAIN, rows[i].label);
    PageValue(page, rows[i].value);
    if (of_paper) PageCell(page, "%s", PRINTED_FOR_5_3[i]);
  }
  PageTableEnd(page);
  if (RunValue(run, "edge", 0).value > 0)
    PageText(page, "The value in Å² is for a basis vector of %g Å.",
             RunValue(run, "edge", 0).value);
}

static void PutCubes(Page *page, const Run *run, int number) {
  const Text name = TextFormat("cubes_%d_classes", number);
  PageSubsection(page, "The box %s%s", RunText(run, RunText(run, "box")[0] ? "box" : "base"),
                 StoredMark(run));
  page->hamiltonian = RunHamiltonian(run);
  PutFigures(page, run, number);
  PageText(page, "The two longest waves give these constants. Even they are short, so take them as "
                 "a check on the signs.");
  const json_t *modes = json_object_get(run->results, "fourier");
  PageTableBegin(page, TextFormat("cubes_%d_waves", number).text, 1, "wavevector|K₁|K₂|K₂/K₁");
  for (size_t i = 0; i < json_array_size(modes); i++) {
    const json_t *mode = json_array_get(modes, i);
    const Measured k1 = Exact(mode, "K1"), k2 = Exact(mode, "K2"), unknown = {NAN, NAN};
    PAGE_ROW(page, ROW_PLAIN,
             TextFormat("(%.3g, %.3g, %.3g)", ValueReadMember(mode, "q", 0),
                        ValueReadMember(mode, "q", 1), ValueReadMember(mode, "q", 2))
                 .text);
    PageValue(page, isfinite(k1.value) ? k1 : unknown);
    PageValue(page, isfinite(k2.value) ? k2 : unknown);
    PageValue(page, (Measured){k2.value / k1.value, 0});
  }
  PageTableEnd(page);

  const char *nodes = NULL;
  json_t *count = NULL;
  PageTableBegin(page, TextFormat("cubes_%d_nodes", number).text, 0, "nodes|tilings");
  json_object_foreach(json_object_get(run->results, "by_nodes"), nodes, count) {
    PAGE_ROW(page, ROW_PLAIN, nodes, TextFormat("%.0f", ValueRead(count)).text);
  }
  PageTableEnd(page);

  if (!(RunValue(run, "classes", 0).value > 1)) return;
  const json_t *classes = json_object_get(run->results, "class_list");
  Plot *plot = PlotCreate((PlotFrame){name.text, "variance in perp space", .y_label = "nodes"});
  PlotSeries(plot, PLOT_DOTS, PLOT_BLUE, "symmetry classes");
  for (size_t i = 0; i < json_array_size(classes); i++)
    PlotPoint(plot, Exact(json_array_get(classes, i), "perp_variance").value,
              Exact(json_array_get(classes, i), "nodes").value, 0);
  PagePlot(page, plot, "Each class's nodes, against its variance in perp space.");
}

void SectionCubes(Page *page, const RunSet *runs) {
  for (int i = 0, number = 0; i < runs->count; i++) {
    if (!RunIs(&runs->list[i], "cubes")) continue;
    if (!number++) {
      PageSection(page, "Appendices: periodic cubes");
      PageText(page, "Averages over all tilings of a periodic box give a second estimate of the "
                     "stiffnesses (the paper's Appendix A), and the phason Debye-Waller factor "
                     "(Appendix B). That is a sixth of the mean variance in perp space above the "
                     "least. The paper sets it beside 0.015 for i-AlCuLi and 0.034 for i-AlPdMn.");
    }
    PutCubes(page, &runs->list[i], number);
  }
}
