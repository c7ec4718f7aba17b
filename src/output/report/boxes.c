/* The elastic constants of each run of mc, and their drift with the wavevector. */
#include <math.h>

#include "sections.h"

/* Only shells with an error are shown. The largest box is the darkest. */
static void PlotShells(Plot *plot, const TowerSet *towers, int place) {
  const SampledBox *box = &towers->boxes[place];
  const json_t *shells = json_object_get(towers->box_runs[place]->results, "shells");
  const int shade = PetscMax(0, PLOT_SHADES - 1 - 2 * (towers->box_count - 1 - place));
  PlotSeries(plot, PLOT_DOTS, PLOT_SHADE + shade, "%s", box->name);
  for (size_t i = 0; i < json_array_size(shells); i++)
    for (int which = 0; which < 2; which++) {
      const json_t *shell = json_array_get(shells, i);
      const char *key = BOX_CONSTANT_KEYS[which];
      const double error = ValueReadMember(json_object_get(shell, "error"), key, 0);
      if (isfinite(error))
        PlotPoint(plot, ValueReadMember(shell, "q", 0), ValueReadMember(shell, key, 0), error);
    }
}

void SectionBoxes(Page *page, const TowerSeries *series) {
  const TowerSet *towers = &series->towers;
  const Constants *mean = &series->fit.box_constants;
  const Text name = TextFormat("%sshells", series->prefix);
  if (!towers->box_count) return;
  PageSection(page, series->of_paper ? "Monte Carlo on boxes%.0s" : "Monte Carlo on boxes of %s",
              towers->tiling);
  PageTableBegin(page, TextFormat("%sboxes", series->prefix).text, 1, "box|nodes|K₁|K₂|K₂/K₁");
  for (const SampledBox *box = towers->boxes; box < towers->boxes + towers->box_count; box++) {
    PAGE_ROW(page, ROW_PLAIN, box->name);
    PageCell(page, "%.0f", box->nodes);
    for (int which = 0; which < BOX_CONSTANTS; which++) PageValue(page, box->constant[which]);
  }
  PAGE_ROW(page, ROW_STRONG, "all boxes", "");
  PageValue(page, mean->k1);
  PageValue(page, mean->k2);
  PageValue(page, mean->ratio);
  PageTableEnd(page);

  Plot *plot = PlotCreate((PlotFrame){name.text, "q", .y_label = "K₁ and K₂"});
  for (int i = 0; i < towers->box_count; i++) PlotShells(plot, towers, i);
  PlotSeries(plot, PLOT_SQUARES, PLOT_ORANGE, "q = 0");
  PlotPoint(plot, 0, mean->k1.value, mean->k1.error);
  PlotPoint(plot, 0, mean->k2.value, mean->k2.error);
  PagePlot(page, plot, "K₁, above, and K₂ from each shell of wavevectors that has an error.");
}
