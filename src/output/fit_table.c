/* A fit as a table for people. */
#include <math.h>

#include "phason/output/fit_report.h"

static void PrintCell(Measured measured) { printf(" %14s", WordsOfMeasured(measured).text); }

static void PrintTowers(const TowerSet *towers) {
  printf("  %-10s %8s %8s %14s %14s %14s %14s %14s\n", "base", "area", "B", "S_V", "A3", "C1", "C2",
         "C3");
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    printf("  %-10s %8.1f %8.4f", tower->base, tower->area, MeanBaseStrain(tower));
    PrintCell(tower->quantity[ENTROPY]);
    PrintCell(tower->strain);
    for (int axis = 0; axis < 3; axis++)
      PrintCell(StiffnessOfCompliance(tower->quantity[COMPLIANCE_X + axis]));
    printf("%s\n", tower->stored ? "  stored" : "");
  }
}

static void PrintRow(const char *label, const Measured *cells, int count) {
  printf("  %-28s", label);
  for (int i = 0; i < count; i++) PrintCell(cells[i]);
  printf("\n");
}

static void PrintElastic(const Extrapolation *fit) {
  const Constants *weighted = &fit->constants, *pairs = &fit->pairs_constants;
  printf("\n  %-28s %14s %14s %14s\n", "in the limit", "weighted fit", "paper's rule",
         "from K1, K2");
  PrintRow("K1", (Measured[]){weighted->k1, pairs->k1}, 2);
  PrintRow("K2", (Measured[]){weighted->k2, pairs->k2}, 2);
  PrintRow("K2/K1", (Measured[]){weighted->ratio, pairs->ratio}, 2);
  for (Quantity quantity = 0; quantity < ELASTIC_QUANTITIES; quantity++) {
    const Measured predicted = {isfinite(weighted->k1.value) ? weighted->predicted[quantity] : NAN,
                                0};
    PrintRow(QUANTITY_NAMES[quantity].symbol,
             (Measured[]){fit->limit[quantity], fit->pairs_limit[quantity], predicted}, 3);
  }
}

void FitPrintEntropies(const TowerSet *towers, const Extrapolation *fit) {
  const bool strips = towers->list->form == TOWER_STRIP;
  printf("%s\n  %-20s %8s %8s %14s %14s\n", towers->tiling, strips ? "period" : "base",
         strips ? "width" : "area", "|B|", strips ? "S per area" : "S per volume", "S per node");
  for (const Tower *tower = towers->list; tower < towers->list + towers->count; tower++) {
    printf("  %-20s %8.2f %8.4f", tower->base, tower->area, BaseStrainSize(tower->base_strain));
    PrintCell(tower->quantity[ENTROPY]);
    PrintCell(tower->quantity[ENTROPY_PER_NODE]);
    printf("%s\n", tower->stored ? "  stored" : "");
  }
  if (fit) {
    printf("  %-38s", "limit");
    PrintCell(fit->limit[ENTROPY]);
    PrintCell(fit->limit[ENTROPY_PER_NODE]);
    printf("\n");
  }
  printf("\n");
}

void FitPrint(const TowerSet *towers, const Extrapolation *fit) {
  Finding findings[FIT_FINDINGS];
  printf("Limits of the %s tiling, from %d towers\n\n", towers->tiling, towers->count);
  PrintTowers(towers);
  PrintElastic(fit);
  for (Quantity quantity = ELASTIC_QUANTITIES; quantity < QUANTITIES; quantity++)
    if (isfinite(fit->limit[quantity].value))
      PrintRow(QUANTITY_NAMES[quantity].symbol, &fit->limit[quantity], 1);
  PrintRow("Delta F_N", (Measured[]){FitCostPerNode(towers, fit)}, 1);
  PrintRow("  of rhombohedra, published", (Measured[]){RhombohedraCostPerNode()}, 1);
  printf("\nBrackets hold one standard error in the last digits.\n");
  FitFindings(towers, fit, findings);
  for (const Finding *finding = findings; finding < findings + FIT_FINDINGS; finding++)
    printf("\n%s\n  %s\n", FindingHeadline(finding).text, finding->reason.text);
}
