/* A series of strips, or of towers that are not icosahedral, and the limit of their entropy. */
#include <math.h>

#include "sections.h"

enum { CURVE_POINTS = 40 };

/* The entropy per node that others have found for a shipped tiling. */
static Measured KnownLimit(const char *tiling) {
  if (strcmp(tiling, "lozenge") == 0) return (Measured){0.3230659472, 0};
  if (strcmp(tiling, "square-triangle") == 0)
    return (Measured){log(108) - 2 * sqrt(3) * log(2 + sqrt(3)), 0};
  if (strcmp(tiling, "penrose") == 0) return (Measured){0.4810, 0.0005};
  return (Measured){strcmp(tiling, "octagonal") == 0 ? 0.434 : NAN, 0};
}

static void PutTable(Page *page, const Family *family, bool strips) {
  const TowerSet *towers = &family->towers;
  const Measured unknown = {NAN, NAN}, known = KnownLimit(towers->tiling);
  PageTableBegin(page, FileNameOf("%stable", family->prefix).text, 2,
                 strips ? "period|source|width|strain B|entropy per area|per node"
                        : "base|source|area|strain B|entropy per volume|per node");
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    PageRow(page, ROW_PLAIN);
    PageCell(page, "%s", tower->base);
    PageCell(page, "%s", TowerOrigin(tower));
    PageCell(page, "%.2f", tower->area);
    PageCell(page, "%.4f", BaseStrainSize(tower->base_strain));
    PageValue(page, tower->quantity[ENTROPY]);
    PageValue(page, tower->quantity[ENTROPY_PER_NODE]);
  }
  for (int published = !family->fitted; published <= isfinite(known.value); published++) {
    PageRow(page, published ? ROW_QUOTED : ROW_STRONG);
    PageCell(page, "limit");
    PageCell(page, published ? "published" : "weighted fit");
    for (int i = 0; i < 2; i++) PageValue(page, unknown);
    PageValue(page, published ? unknown : family->fit.limit[ENTROPY]);
    PageValue(page, published ? known : family->fit.limit[ENTROPY_PER_NODE]);
  }
  PageTableEnd(page);
}

/* The leading correction is a straight line against this power of the area. */
static Plot *SeriesPlot(const Family *family, const char *name, double power, const char *x_label) {
  const TowerSet *towers = &family->towers;
  const Measured limit = family->fit.limit[ENTROPY_PER_NODE];
  Plot *plot = PlotCreate((PlotFrame){name, x_label, .y_label = "entropy per node"});
  PlotSeries(plot, PLOT_LINE, PLOT_GREY, "fit at B = 0");
  for (int i = 0; i <= CURVE_POINTS && isfinite(limit.value); i++) {
    const double x = pow(towers->list->area, power) * i / CURVE_POINTS;
    PlotPoint(plot, x,
              TrendAt(&family->fit.trend[ENTROPY_PER_NODE], pow(x, 1 / power),
                      (double[TILING_MAX_AXES]){0}),
              0);
  }
  for (int stored = 0; stored < 2; stored++) {
    PlotSeries(plot, stored ? PLOT_RINGS : PLOT_DOTS, PLOT_BLUE, stored ? "stored runs" : "runs");
    for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++)
      if (tower->stored == stored)
        PlotPoint(plot, pow(tower->area, power), tower->quantity[ENTROPY_PER_NODE].value,
                  tower->quantity[ENTROPY_PER_NODE].error);
  }
  PlotSeries(plot, PLOT_SQUARES, PLOT_ORANGE, "limit");
  PlotPoint(plot, 0, limit.value, limit.error);
  PlotSeries(plot, PLOT_DASHES, PLOT_GREEN, "published limit");
  for (int i = 0; i < 2; i++)
    PlotPoint(plot, i * pow(towers->list->area, power), KnownLimit(towers->tiling).value, 0);
  return plot;
}

void SectionEntropies(Page *page, const Family *family) {
  const bool strips = family->towers.list->form == TOWER_STRIP;
  const FileName name = FileNameOf("%sentropy_per_node", family->prefix);
  FitPrintEntropies(&family->towers, family->fitted ? &family->fit : NULL);
  PageSection(page, "%s of %s", strips ? "Strips" : "Towers", family->towers.tiling);
  PageText(page, family->fitted ? "The limit is fitted to the size, and to the square of the "
                                  "strain B that each base imposes."
                                : "A limit needs runs on at least two bases.");
  PutTable(page, family, strips);
  if (family->fitted)
    PagePlot(page,
             SeriesPlot(family, name.text, strips ? -2 : -1.5, strips ? "1 / width²" : "1 / side³"),
             "The entropy per node against size. A base with much strain lies off the line.");
}
