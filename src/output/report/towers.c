/* The tables of a series of towers. Icosahedral ones get the paper's Table I. Strips and other
 * towers get their entropies, and a plot of how those reach their limit. */
#include <math.h>
#include <string.h>

#include "phason/structure/cubes.h"
#include "sections.h"

enum { PAPER_COLUMNS = 7, CURVE_POINTS = 40 };

/* Newman and Henley's Table I, to set beside ours: S_V, A3, C1, C2, C3, zeta and the packing
 * fraction. Zeta is from their text. Nothing is computed from these. */
static const char *const *PaperRow(const char *label) {
  static const char *const rows[][1 + PAPER_COLUMNS] = {
      {"2/1", "0.0292", "0.0185", "0.890", "inf", "1.282", "", "0.6004"},
      {"3/2", "0.0103", "0.0590", "2.101", "5.835", "10.14", "", "0.6051"},
      {"5/3", "0.0060", "0.0077", "0.452", "2.302", "0.494", "0.334", "0.6064"},
      {"limit", "0.0041(7)", "0.014(8)", "0.48(8)", "1.54(35)", "0.48(10)", "", "0.607(1)"},
      {"5/3 cubes", "0.0036", "0.013", "0.205", "2.663", "0.645", "", "0.606"}};
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
    if (strcmp(rows[i][0], label) == 0) return rows[i] + 1;
  return NULL;
}

typedef struct {
  Measured value[PAPER_COLUMNS];
} Row;

static const char *TowerOrigin(const Tower *tower) {
  if (tower->sampled) return tower->stored ? "sampled, stored" : "sampled";
  return tower->stored ? "exact, stored" : "exact";
}

static Row RowOfQuantities(const Measured *quantity, Measured strain) {
  return (Row){{quantity[ENTROPY], strain, StiffnessOfCompliance(quantity[COMPLIANCE_X]),
                StiffnessOfCompliance(quantity[COMPLIANCE_Y]),
                StiffnessOfCompliance(quantity[COMPLIANCE_Z]), quantity[ZETA],
                quantity[PACKING_FRACTION]}};
}

static Row RowOfRun(const Run *run) {
  return (Row){{RunValue(run, "entropy_per_volume", 0), RunValue(run, "strain", 2),
                RunValue(run, "stiffness", 0), RunValue(run, "stiffness", 1),
                RunValue(run, "stiffness", 2), RunValue(run, "zeta", 0),
                RunValue(run, "packing_fraction", 0)}};
}

/* The last two columns are figures that only the canonical cells and their variants have. */
static int Columns(const TowerSeries *series) {
  const TowerSet *towers = &series->towers;
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++)
    if (isfinite(tower->quantity[ZETA].value) || isfinite(tower->quantity[PACKING_FRACTION].value))
      return PAPER_COLUMNS;
  return series->of_paper ? PAPER_COLUMNS : PAPER_COLUMNS - 2;
}

static void PutRow(Page *page, const TowerSeries *series, RowStyle style, const char *base,
                   const char *origin, double strain, Row row) {
  PAGE_ROW(page, style, base, origin, isfinite(strain) ? TextFormat("%.4f", strain).text : "");
  for (int i = 0; i < Columns(series); i++) PageValue(page, row.value[i]);
}

static void PutPaperRow(Page *page, const TowerSeries *series, const char *label) {
  const char *const *printed = series->of_paper ? PaperRow(label) : NULL;
  if (!printed) return;
  PAGE_ROW(page, ROW_QUOTED, label, "paper", "");
  for (int i = 0; i < PAPER_COLUMNS; i++)
    PageCell(page, "%s", strcmp(printed[i], "inf") == 0 ? "∞" : printed[i]);
}

static bool IsOfSeries(const Run *run, const TowerSeries *series) {
  const Hamiltonian hamiltonian = RunHamiltonian(run);
  return strcmp(RunText(run, "tiling"), series->towers.tiling) == 0 &&
         HamiltonianEqual(&hamiltonian, &series->towers.hamiltonian);
}

static void PutCubes(Page *page, const TowerSeries *series, const RunSet *runs) {
  for (const Run *run = runs->list; run < runs->list + runs->count; run++) {
    if (!RunIs(run, "cubes") || !IsOfSeries(run, series)) continue;
    const bool cube = !(RunValue(run, "symmetries", 0).value < BOX_MOST_SYMMETRIES);
    const Text label = cube ? TextFormat("%s cubes", RunText(run, "base"))
                            : TextFormat("%s boxes", RunText(run, "box"));
    const double strain = (RunValue(run, "strain", 0).value + RunValue(run, "strain", 1).value) / 2;
    PutRow(page, series, ROW_PLAIN, label.text, TextFormat("Fourier modes%s", StoredMark(run)).text,
           strain, RowOfRun(run));
    PutPaperRow(page, series, label.text);
  }
}

void SectionTable(Page *page, const TowerSeries *series, const RunSet *runs) {
  const TowerSet *towers = &series->towers;
  PageSection(page, series->of_paper ? "Table I%.0s" : "Towers of %s", towers->tiling);
  const bool figures = Columns(series) == PAPER_COLUMNS;
  PageText(page,
           "Sᵥ is the entropy per volume, A₃ the strain along the tower at which it is greatest, "
           "and C₁ to C₃ the stiffnesses. B is the strain that the base imposes%s. Brackets hold "
           "one standard error in the last digits. A stored row comes from the kept results of an "
           "earlier, long run.",
           figures ? ", ζ the share of D cells and φ the packing fraction" : "");
  PageTableBegin(page, TextFormat("%stable", series->prefix).text, 2,
                 figures ? "base|source|B|Sᵥ|A₃|C₁|C₂|C₃|ζ|φ" : "base|source|B|Sᵥ|A₃|C₁|C₂|C₃");
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    PutRow(page, series, ROW_PLAIN, tower->base, TowerOrigin(tower), MeanBaseStrain(tower),
           RowOfQuantities(tower->quantity, tower->strain));
    for (const Run *run = runs->list; run < runs->list + runs->count; run++)
      if (RunIs(run, "scan") && IsOfSeries(run, series) &&
          strcmp(RunText(run, "base"), tower->base) == 0 &&
          strcmp(RunText(run, "protocol"), "layer") == 0)
        PutRow(page, series, ROW_PLAIN, tower->base,
               TextFormat("paper's protocol%s", StoredMark(run)).text, MeanBaseStrain(tower),
               RowOfRun(run));
    PutPaperRow(page, series, tower->base);
  }
  if (series->fitted) {
    Measured paired[QUANTITIES];
    for (Quantity quantity = 0; quantity < QUANTITIES; quantity++)
      paired[quantity] =
          quantity < ELASTIC_QUANTITIES ? series->fit.pairs_limit[quantity] : (Measured){NAN, NAN};
    PutRow(page, series, ROW_STRONG, "limit", "weighted fit", 0,
           RowOfQuantities(series->fit.limit, (Measured){NAN, NAN}));
    if (series->fit.paired[1])
      PutRow(page, series, ROW_PLAIN, "limit", "paper's rule", 0,
             RowOfQuantities(paired, (Measured){NAN, NAN}));
    PutPaperRow(page, series, "limit");
  }
  PutCubes(page, series, runs);
  PageTableEnd(page);
  if (series->of_paper)
    PageText(page, "The paper's A₃ has the sign opposite to that of its own basis. Its C₃ is too "
                   "large because it weighs tilings by the layer and then maximises over a "
                   "potential for ζ, where phason weighs all tilings of one volume alike. Why its "
                   "C₁ and C₂ differ is not known.");
}

void TablePrint(const TowerSeries *series) {
  static const char *const headings[PAPER_COLUMNS] = {"S_V", "A3",   "C1",     "C2",
                                                      "C3",  "zeta", "packing"};
  const TowerSet *towers = &series->towers;
  printf("%-24s", towers->tiling);
  for (int i = 0; i < Columns(series); i++) printf(" %13s", headings[i]);
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    const Row row = RowOfQuantities(tower->quantity, tower->strain);
    const char *const *printed = series->of_paper ? PaperRow(tower->base) : NULL;
    printf("\n%-8s %-15s", tower->base, TowerOrigin(tower));
    for (int i = 0; i < Columns(series); i++) printf(" %13s", TextOfMeasured(row.value[i]).text);
    if (printed) printf("\n%-8s %-15s", "", "paper");
    for (int i = 0; printed && i < PAPER_COLUMNS; i++)
      printf(" %13s", printed[i][0] ? printed[i] : "-");
  }
  printf("\n");
  HamiltonianPrint(&towers->hamiltonian);
}

/* The entropy per node that others have found for a shipped tiling. */
static Measured KnownLimit(const TowerSeries *series) {
  const char *tiling = series->towers.tiling;
  if (!series->published) return (Measured){NAN, 0};
  if (strcmp(tiling, "lozenge") == 0) return (Measured){0.3230659472, 0};
  if (strcmp(tiling, "square-triangle") == 0)
    return (Measured){log(108) - 2 * sqrt(3) * log(2 + sqrt(3)), 0};
  if (strcmp(tiling, "penrose") == 0) return (Measured){0.4810, 0.0005};
  return (Measured){strcmp(tiling, "octagonal") == 0 ? 0.434 : NAN, 0};
}

/* The leading correction is a straight line against this power of the area. */
static Plot *SeriesPlot(const TowerSeries *series, const char *name, double power,
                        const char *x_label) {
  const TowerSet *towers = &series->towers;
  const Measured limit = series->fit.limit[ENTROPY_PER_NODE];
  Plot *plot = PlotCreate((PlotFrame){name, x_label, .y_label = "entropy per node"});
  PlotSeries(plot, PLOT_LINE, PLOT_GREY, "fit at B = 0");
  for (int i = 0; i <= CURVE_POINTS && isfinite(limit.value); i++) {
    const double x = pow(towers->list->area, power) * i / CURVE_POINTS;
    PlotPoint(plot, x,
              TrendAt(&series->fit.trend[ENTROPY_PER_NODE], pow(x, 1 / power),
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
  for (int i = 0; i < 2 && isfinite(KnownLimit(series).value); i++)
    PlotPoint(plot, i * pow(towers->list->area, power), KnownLimit(series).value, 0);
  return plot;
}

void SectionEntropies(Page *page, const TowerSeries *series) {
  const bool strips = series->towers.list->form == TOWER_STRIP;
  const Text name = TextFormat("%sentropy_per_node", series->prefix);
  FitPrintEntropies(&series->towers, series->fitted ? &series->fit : NULL);
  PageSection(page, "%s of %s", strips ? "Strips" : "Towers", series->towers.tiling);
  PageText(page,
           series->fitted ? "The limit is fitted to the size, and to the square of the "
                            "strain B that each %s imposes."
                          : "A limit needs runs on at least two %ss.",
           series->towers.sides);
  const TowerSet *towers = &series->towers;
  const Measured unknown = {NAN, NAN}, known = KnownLimit(series);
  PageTableBegin(page, TextFormat("%stable", series->prefix).text, 2,
                 strips ? "period|source|width|strain B|entropy per area|per node"
                        : "base|source|area|strain B|entropy per volume|per node");
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    PAGE_ROW(page, ROW_PLAIN, tower->base, TowerOrigin(tower), TextFormat("%.2f", tower->area).text,
             TextFormat("%.4f", BaseStrainSize(tower->base_strain)).text);
    PageValue(page, tower->quantity[ENTROPY]);
    PageValue(page, tower->quantity[ENTROPY_PER_NODE]);
  }
  for (int published = !series->fitted; published <= isfinite(known.value); published++) {
    PAGE_ROW(page, published ? ROW_QUOTED : ROW_STRONG, "limit",
             published ? "published" : "weighted fit", "", "");
    PageValue(page, published ? unknown : series->fit.limit[ENTROPY]);
    PageValue(page, published ? known : series->fit.limit[ENTROPY_PER_NODE]);
  }
  PageTableEnd(page);
  if (series->fitted)
    PagePlot(page,
             SeriesPlot(series, name.text, strips ? -2 : -1.5, strips ? "1 / width²" : "1 / side³"),
             "The entropy per node against size. A %s with much strain lies off the line.",
             towers->sides);
}
