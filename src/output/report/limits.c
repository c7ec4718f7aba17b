/* Each quantity against the base's size and strain, and the elastic constants that follow. */
#include <math.h>
#include <string.h>

#include "sections.h"

enum { CURVE_POINTS = 80 };

static const struct {
  Quantity quantity;
  const char *symbol;
} PLOTTED[] = {{ENTROPY, "Sᵥ"},        {COMPLIANCE_X, "1/C₁"}, {COMPLIANCE_Y, "1/C₂"},
               {COMPLIANCE_Z, "1/C₃"}, {COUPLING, "−A₃ / 2B"}, {ZETA, "ζ"},
               {PACKING_FRACTION, "φ"}};

static double Abscissa(const Tower *tower, bool by_size) {
  return by_size ? 1 / sqrt(tower->area) : MeanBaseStrain(tower);
}

/* Stored towers are hollow. Only square bases are named, the largest first, to save room. */
static void PlotTowers(Plot *plot, const TowerSet *towers, bool by_size,
                       Measured (*value)(const Tower *, Quantity), Quantity quantity) {
  for (int stored = 0; stored < 2; stored++) {
    PlotSeries(plot, stored ? PLOT_RINGS : PLOT_DOTS, PLOT_BLUE,
               stored ? "stored towers" : "towers");
    for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
      const Measured measured = value(tower, quantity);
      if (tower->stored != stored) continue;
      PlotPoint(plot, Abscissa(tower, by_size), measured.value, measured.error);
    }
  }
  for (int i = towers->count - 1; i >= 0; i--) {
    const Tower *tower = &towers->list[i];
    if (!strchr(tower->base, 'x'))
      PlotLabel(plot, Abscissa(tower, by_size), value(tower, quantity).value, tower->base);
  }
}

static Measured QuantityOf(const Tower *tower, Quantity quantity) {
  return tower->quantity[quantity];
}

/* The line ends where it would stretch the plot beyond its points. */
static void PlotTrend(Plot *plot, const TowerSet *towers, const Trend *trend, bool by_size) {
  double low = 0, high = 0, least = trend->limit.value, most = least;
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    low = fmin(low, Abscissa(tower, by_size));
    high = fmax(high, Abscissa(tower, by_size));
    least = fmin(least, tower->quantity[trend->quantity].value);
    most = fmax(most, tower->quantity[trend->quantity].value);
  }
  PlotSeries(plot, PLOT_LINE, PLOT_GREY, by_size ? "fit at B = 0" : "fit at infinite area");
  for (int i = 0; i <= CURVE_POINTS; i++) {
    const double x = low + (high - low) * i / CURVE_POINTS, strain = by_size ? 0 : x;
    const double y =
        TrendAt(trend, by_size ? 1 / (x * x) : INFINITY, (double[]){strain, strain, 0});
    PlotPoint(plot, x, fabs(2 * y - least - most) <= 1.1 * (most - least) ? y : NAN, 0);
  }
}

static void PlotCorrected(Plot *plot, const TowerSeries *series) {
  const TowerSet *towers = &series->towers;
  PlotSeries(plot, PLOT_DOTS, PLOT_GREEN, "without waves and strain");
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    const Measured entropy =
        EntropyCorrect(tower, ConstantsValues(&series->fit.constants)).corrected;
    PlotPoint(plot, Abscissa(tower, true), entropy.value, entropy.error);
  }
}

static Plot *QuantityPlot(const TowerSeries *series, const char *name, int which, bool by_size) {
  const Quantity quantity = PLOTTED[which].quantity;
  const Extrapolation *fit = &series->fit;
  Plot *plot =
      PlotCreate((PlotFrame){name, by_size ? "1 / √area" : "B", .y_label = PLOTTED[which].symbol});
  PlotTrend(plot, &series->towers, &fit->trend[quantity], by_size);
  PlotTowers(plot, &series->towers, by_size, QuantityOf, quantity);
  if (quantity == ENTROPY && by_size && fit->entropy_law.used) PlotCorrected(plot, series);
  PlotSeries(plot, PLOT_SQUARES, PLOT_ORANGE, "limit");
  PlotPoint(plot, 0, fit->limit[quantity].value, fit->limit[quantity].error);
  PlotSeries(plot, PLOT_SQUARES, PLOT_GREEN, "paper's rule");
  if (!by_size && quantity < ELASTIC_QUANTITIES)
    PlotPoint(plot, 0, fit->pairs_limit[quantity].value, fit->pairs_limit[quantity].error);
  return plot;
}

void SectionLimits(Page *page, const TowerSeries *series) {
  if (!series->fitted) return;
  PageSection(page, series->of_paper ? "Size and strain%.0s" : "Size and strain of %s",
              series->towers.tiling);
  PageText(page, "A tower differs from the infinite tiling through its area and through the strain "
                 "B. One fit allows for both, and gives the large towers most weight. Each line "
                 "shows one of the two effects alone, so the towers, which have both, need not lie "
                 "on it. Square bases are named where there is room.");
  for (int which = 0; which < (int)(sizeof PLOTTED / sizeof *PLOTTED); which++)
    for (int by_size = 1; by_size >= 0; by_size--) {
      const Quantity quantity = PLOTTED[which].quantity;
      const Text name = TextFormat("%s%s_by_%s", series->prefix, QUANTITY_NAMES[quantity].key,
                                   by_size ? "size" : "strain");
      if (!series->fit.trend[quantity].towers) continue;
      PagePlot(page, QuantityPlot(series, name.text, which, by_size),
               "%s against %s. Its limit is %s.%s", PLOTTED[which].symbol, by_size ? "size" : "B",
               TextOfMeasured(series->fit.limit[quantity]).text,
               quantity == COUPLING ? " It stands for K₂/C₃, and scatters widely where B is small."
               : quantity == ENTROPY && series->fit.entropy_law.used
                   ? " That comes from elastic theory, and not from the line."
                   : "");
    }
}

/* The ratio that C1 and C2 alone would give. With C_i = K1 + a_i K2 and c_i = 1/C_i, it is K2/K1
 * = (c_2 - c_1) / (a_1 c_1 - a_2 c_2). */
static Measured RatioOf(const Tower *tower, Quantity unused) {
  const Measured x = tower->quantity[COMPLIANCE_X], y = tower->quantity[COMPLIANCE_Y];
  const double along_x = ElasticityOfTower((Elasticity){0, 1}, 0),
               along_y = ElasticityOfTower((Elasticity){0, 1}, 1);
  const double below = along_x * x.value - along_y * y.value;
  (void)unused;
  return (Measured){(y.value - x.value) / below, (along_x - along_y) *
                                                     hypot(y.value * x.error, x.value * y.error) /
                                                     (below * below)};
}

static void PlotLevel(Plot *plot, double reach, double level) {
  PlotPoint(plot, 0, level, 0);
  PlotPoint(plot, reach, level, 0);
  PlotPoint(plot, NAN, NAN, 0);
}

static Plot *RatioPlot(const TowerSeries *series, const char *name) {
  const double reach = Abscissa(series->towers.list, true);
  Plot *plot = PlotCreate((PlotFrame){name, "1 / √area", .y_label = "K₂ / K₁"});
  PlotSeries(plot, PLOT_LINE, PLOT_GREY, "waves go soft");
  PlotLevel(plot, reach, ELASTICITY_MOST_RATIO);
  PlotLevel(plot, reach, -ELASTICITY_MOST_RATIO);
  PlotSeries(plot, PLOT_DASHES, PLOT_GREY, "uniform strain goes soft");
  PlotLevel(plot, reach, ELASTICITY_LEAST_RATIO);
  PlotTowers(plot, &series->towers, true, RatioOf, COUPLING);
  PlotSeries(plot, PLOT_SQUARES, PLOT_ORANGE, "limit");
  PlotPoint(plot, 0, series->fit.constants.ratio.value, series->fit.constants.ratio.error);
  PlotSeries(plot, PLOT_SQUARES, PLOT_GREEN, "rhombohedra, published");
  if (HamiltonianIsPlain(&series->towers.hamiltonian))
    PlotPoint(plot, 0, RHOMBOHEDRA.k2.value / RHOMBOHEDRA.k1.value, 0);
  return plot;
}

static void PutConstants(Page *page, RowStyle style, const char *label,
                         const Constants *constants) {
  PAGE_ROW(page, style, label);
  PageValue(page, constants->k1);
  PageValue(page, constants->k2);
  PageValue(page, constants->ratio);
}

void SectionConstants(Page *page, const TowerSeries *series) {
  const Text name = TextFormat("%sratio", series->prefix);
  if (!series->fitted) return;
  PageSection(page, series->of_paper ? "Elastic constants%.0s" : "Elastic constants of %s",
              series->towers.tiling);
  PageText(page, "Two constants fix all four of C₁ = K₁ + 1.285 K₂, C₂ = K₁ − 0.951 K₂, C₃ = K₁ − "
                 "K₂/3 and A₃ = −2B K₂/C₃. Sₙ is the entropy per node, and ΔFₙ the free energy "
                 "that a node pays for the strain of one link.");

  const Extrapolation *fit = &series->fit;
  const Measured k1 = RHOMBOHEDRA.k1, k2 = RHOMBOHEDRA.k2, unknown = {NAN, NAN};
  const Measured ratio = {k2.value / k1.value,
                          hypot(k2.error, k1.error * k2.value / k1.value) / k1.value};
  PageTableBegin(page, TextFormat("%sconstants", series->prefix).text, 1,
                 "source|K₁|K₂|K₂/K₁|Sₙ|ΔFₙ");
  static const char *const best[] = {
      [FROM_TOWERS] = "weighted fit", [FROM_BOXES] = "boxes", [FROM_BOTH] = "boxes and towers"};
  PutConstants(page, ROW_STRONG, best[fit->source], &fit->constants);
  PageValue(page, fit->limit[ENTROPY_PER_NODE]);
  PageValue(page, FitCostPerNode(&series->towers, fit));
  if (fit->source != FROM_TOWERS) {
    PutConstants(page, ROW_PLAIN, "weighted fit", &fit->tower_constants);
    for (int i = 0; i < 2; i++) PageValue(page, unknown);
  }
  PutConstants(page, ROW_PLAIN, "paper's rule, on these towers", &fit->pairs_constants);
  for (int i = 0; i < 2; i++) PageValue(page, unknown);
  if (series->of_paper)
    PAGE_ROW(page, ROW_QUOTED, "paper", "0.8 to 1.1", "below 0", "", "0.047(10)", "0.28");
  if (HamiltonianIsPlain(&series->towers.hamiltonian)) {
    PutConstants(page, ROW_QUOTED, "rhombohedra, as the paper quotes them",
                 &(Constants){k1, k2, .ratio = ratio});
    PageValue(page, RHOMBOHEDRA.entropy_per_node);
    PageValue(page, RhombohedraCostPerNode());
  }
  PageTableEnd(page);

  PagePlot(
      page, RatioPlot(series, name.text),
      "K₂/K₁ against its limits of stability. Each tower's point comes from its C₁ and C₂ alone.");
}

void SectionFindings(Page *page, const TowerSeries *series) {
  Finding findings[FIT_FINDINGS];
  PageSection(page, series->of_paper ? "Findings%.0s" : "Findings on %s", series->towers.tiling);
  const int boxes = series->towers.box_count;
  if (!series->fitted && !boxes) {
    PageText(page,
             "The limits of infinite size and the elastic constants need towers on at least two "
             "bases. Add runs of solve, sample or scan.");
    return;
  }
  if (isnan(series->fit.constants.k1.value))
    PageText(page,
             "These %d towers do not fix K₁ and K₂. Add larger bases that differ in the strain B.",
             series->towers.count);
  else
    PageText(
        page,
        "From %d towers%s with %s, K₁ = %s, K₂ = %s and Sᵥ = %s in the limit of infinite size. "
        "Lengths "
        "are in basis vectors and energies in kT.",
        series->towers.count,
        boxes ? TextFormat(" and %d run%s of mc", boxes, boxes == 1 ? "" : "s").text : "",
        HamiltonianSpell(&series->towers.hamiltonian).text,
        TextOfMeasured(series->fit.constants.k1).text,
        TextOfMeasured(series->fit.constants.k2).text,
        TextOfMeasured(series->fit.limit[ENTROPY]).text);
  const int count = FitFindings(&series->towers, &series->fit, findings);
  for (const Finding *finding = findings; finding < findings + count; finding++)
    PageStatement(page, FindingHeadline(finding).text, finding->reason.text);
}
