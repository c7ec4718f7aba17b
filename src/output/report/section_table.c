/* The paper's Table I, with every tower that the runs give. */
#include <math.h>

#include "paper.h"
#include "phason/structure/cubes.h"
#include "sections.h"

typedef struct {
  Measured value[PAPER_COLUMNS];
} Row;

const char *TowerOrigin(const Tower *tower) {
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
static int Columns(const Family *family) {
  const TowerSet *towers = &family->towers;
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++)
    if (isfinite(tower->quantity[ZETA].value) || isfinite(tower->quantity[PACKING_FRACTION].value))
      return PAPER_COLUMNS;
  return family->of_paper ? PAPER_COLUMNS : PAPER_COLUMNS - 2;
}

static void PutRow(Page *page, const Family *family, RowStyle style, const char *base,
                   const char *origin, double strain, Row row) {
  PageRow(page, style);
  PageCell(page, "%s", base);
  PageCell(page, "%s", origin);
  PageCell(page, "%s", isfinite(strain) ? FileNameOf("%.4f", strain).text : "");
  for (int i = 0; i < Columns(family); i++) PageValue(page, row.value[i]);
}

static void PutPaperRow(Page *page, const Family *family, const char *label) {
  const char *const *printed = family->of_paper ? PaperRow(label) : NULL;
  if (!printed) return;
  PageRow(page, ROW_QUOTED);
  PageCell(page, "%s", label);
  PageCell(page, "paper");
  PageCell(page, "%s", "");
  for (int i = 0; i < PAPER_COLUMNS; i++)
    PageCell(page, "%s", strcmp(printed[i], "inf") == 0 ? "∞" : printed[i]);
}

static bool IsOfFamily(const Run *run, const Family *family) {
  return strcmp(RunText(run, "tiling"), family->towers.tiling) == 0 && RunHasZeros(run, "mu") &&
         RunHasZeros(run, "cell_energy");
}

static void PutTower(Page *page, const Family *family, const RunSet *runs, const Tower *tower) {
  PutRow(page, family, ROW_PLAIN, tower->base, TowerOrigin(tower), MeanBaseStrain(tower),
         RowOfQuantities(tower->quantity, tower->strain));
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (RunIs(run, "scan") && IsOfFamily(run, family) &&
        strcmp(RunText(run, "base"), tower->base) == 0 &&
        strcmp(RunText(run, "protocol"), "layer") == 0)
      PutRow(page, family, ROW_PLAIN, tower->base,
             FileNameOf("paper's protocol%s", StoredMark(run)).text, MeanBaseStrain(tower),
             RowOfRun(run));
  PutPaperRow(page, family, tower->base);
}

static void PutLimits(Page *page, const Family *family) {
  Measured paired[QUANTITIES];
  for (Quantity quantity = 0; quantity < QUANTITIES; quantity++)
    paired[quantity] =
        quantity < ELASTIC_QUANTITIES ? family->fit.pairs_limit[quantity] : (Measured){NAN, NAN};
  PutRow(page, family, ROW_STRONG, "limit", "weighted fit", 0,
         RowOfQuantities(family->fit.limit, (Measured){NAN, NAN}));
  if (family->fit.paired[1])
    PutRow(page, family, ROW_PLAIN, "limit", "paper's rule", 0,
           RowOfQuantities(paired, (Measured){NAN, NAN}));
  PutPaperRow(page, family, "limit");
}

static void PutCubes(Page *page, const Family *family, const RunSet *runs) {
  for (const Run *run = runs->list; run < runs->list + runs->count; run++) {
    if (!RunIs(run, "cubes") || !IsOfFamily(run, family)) continue;
    const bool cube = !(RunValue(run, "symmetries", 0).value < BOX_MOST_SYMMETRIES);
    const FileName label = cube ? FileNameOf("%.40s cubes", RunText(run, "base"))
                                : FileNameOf("%.40s boxes", RunText(run, "box"));
    const double strain = (RunValue(run, "strain", 0).value + RunValue(run, "strain", 1).value) / 2;
    PutRow(page, family, ROW_PLAIN, label.text, FileNameOf("Fourier modes%s", StoredMark(run)).text,
           strain, RowOfRun(run));
    PutPaperRow(page, family, label.text);
  }
}

void SectionTable(Page *page, const Family *family, const RunSet *runs) {
  const TowerSet *towers = &family->towers;
  PageSection(page, family->of_paper ? "Table I%.0s" : "Towers of %s", towers->tiling);
  const bool figures = Columns(family) == PAPER_COLUMNS;
  PageText(page,
           "Sᵥ is the entropy per volume, A₃ the strain along the tower at which it is greatest, "
           "and C₁ to C₃ the stiffnesses. B is the strain that the base imposes%s. Brackets hold "
           "one standard error in the last digits. A stored row comes from the kept results of an "
           "earlier, long run.",
           figures ? ", ζ the share of D cells and φ the packing fraction" : "");
  PageTableBegin(page, FileNameOf("%stable", family->prefix).text, 2,
                 figures ? "base|source|B|Sᵥ|A₃|C₁|C₂|C₃|ζ|φ" : "base|source|B|Sᵥ|A₃|C₁|C₂|C₃");
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++)
    PutTower(page, family, runs, tower);
  if (family->fitted) PutLimits(page, family);
  PutCubes(page, family, runs);
  PageTableEnd(page);
  if (family->of_paper)
    PageText(page, "The paper's A₃ has the sign opposite to that of its own basis. Its C₃ is too "
                   "large because it weighs tilings by the layer and then maximises over a "
                   "potential for ζ, where phason weighs all tilings of one volume alike. Why its "
                   "C₁ and C₂ differ is not known.");
}

void TablePrint(const Family *family) {
  static const char *const headings[PAPER_COLUMNS] = {"S_V", "A3",   "C1",     "C2",
                                                      "C3",  "zeta", "packing"};
  const TowerSet *towers = &family->towers;
  printf("%-24s", towers->tiling);
  for (int i = 0; i < Columns(family); i++) printf(" %13s", headings[i]);
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    const Row row = RowOfQuantities(tower->quantity, tower->strain);
    const char *const *printed = family->of_paper ? PaperRow(tower->base) : NULL;
    printf("\n%-8s %-15s", tower->base, TowerOrigin(tower));
    for (int i = 0; i < Columns(family); i++) printf(" %13s", WordsOfMeasured(row.value[i]).text);
    if (printed) printf("\n%-8s %-15s", "", "paper");
    for (int i = 0; printed && i < PAPER_COLUMNS; i++)
      printf(" %13s", printed[i][0] ? printed[i] : "-");
  }
  printf("\n\n");
}
