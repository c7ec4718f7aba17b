#include <stdarg.h>

#include "phason/output/values.h"
#include "sections.h"

FileName FileNameOf(const char *format, ...) {
  FileName name;
  PAGE_FORMAT(name.text, format);
  return name;
}

bool ReportShows(const Run *run) {
  return RunIsTower(run) || RunIs(run, "cubes") || RunIs(run, "scatter");
}

static const char *Provenance(const Run *run, const char *key) {
  const char *text = json_string_value(json_object_get(json_object_get(run->results, "run"), key));
  return text ? text : "";
}

static void PutRun(Page *page, const Run *run) {
  char mu[VALUE_TEXT_SIZE], energy[VALUE_TEXT_SIZE];
  ValueSpell(json_object_get(run->results, "mu"), mu);
  ValueSpell(json_object_get(run->results, "cell_energy"), energy);
  const bool plain = RunHasZeros(run, "mu") && RunHasZeros(run, "cell_energy");
  PageRow(page, ROW_PLAIN);
  PageCell(page, "%s", run->source);
  PageCell(page, "%s%s", RunText(run, "command"), StoredMark(run));
  PageCell(page, plain ? "%s %s%.0s%.0s" : "%s %s, μ %s, energies %s", RunText(run, "tiling"),
           RunText(run, "base"), mu, energy);
  PageCell(page, "%s %.10s", Provenance(run, "commit"), Provenance(run, "date"));
  PageCell(page, "%s%s",
           run->left_out     ? "no: "
           : RunIsTower(run) ? "yes"
                             : "",
           run->left_out ? run->left_out : "");
  PageValue(page, RunValue(run, "entropy_per_volume", 0));
}

void SectionRuns(Page *page, const RunSet *runs) {
  PageSection(page, "Runs");
  PageText(page, "The page is made from these results. Values marked as the paper's are from M. E. "
                 "J. Newman and C. L. Henley, Phys. Rev. B 52, 6386 (1995).");
  PageTableBegin(page, "runs", 5, "file|command|problem|commit and date|taken for its base|Sᵥ");
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (ReportShows(run)) PutRun(page, run);
  PageTableEnd(page);
}

static PetscErrorCode Gather(RunSet *runs, const char *tiling, int number, Family *family,
                             DeferredError *deferred) {
  PetscFunctionBeginUser;
  *family = (Family){.of_paper = strcmp(tiling, PROBLEM_DEFAULT_TILING) == 0};
  if (number) (void)snprintf(family->prefix, sizeof family->prefix, "tiling_%d_", number);
  if (!TowerSetGather(runs, tiling, &family->towers, deferred)) PetscFunctionReturn(0);
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (RunIsTower(run) && !run->left_out && strcmp(RunText(run, "tiling"), tiling) == 0)
      family->of_paper &= RunHasZeros(run, "cell_energy");
  family->fitted = family->towers.count >= 2;
  if (family->fitted)
    PetscCall(ExtrapolationMake(family->towers.list, family->towers.count, &family->fit));
  PetscFunctionReturn(0);
}

static void PutFamily(Page *page, const Family *family, const RunSet *runs) {
  if (!family->towers.count) return;
  if (!TowerSetIsIcosahedral(&family->towers)) {
    SectionEntropies(page, family);
    return;
  }
  TablePrint(family);
  SectionFindings(page, family);
  SectionTable(page, family, runs);
  SectionConstants(page, family);
  SectionLimits(page, family);
}

static bool IsFirstOfOtherTiling(const RunSet *runs, const Run *run) {
  const char *tiling = RunText(run, "tiling");
  for (const Run *earlier = runs->list; earlier < run; earlier++)
    if (RunIsTower(earlier) && strcmp(RunText(earlier, "tiling"), tiling) == 0) return false;
  return RunIsTower(run) && strcmp(tiling, PROBLEM_DEFAULT_TILING) != 0;
}

static PetscErrorCode PutOtherTilings(Page *page, RunSet *runs) {
  PetscFunctionBeginUser;
  for (int i = 0, number = 0; i < runs->count && !page->deferred->code; i++) {
    Family family;
    if (!IsFirstOfOtherTiling(runs, &runs->list[i])) continue;
    PetscErrorCode code =
        Gather(runs, RunText(&runs->list[i], "tiling"), ++number, &family, page->deferred);
    if (!code) PutFamily(page, &family, runs);
    if (!code) code = SectionPicture(page, &family, runs);
    free(family.towers.list);
    PetscCall(code);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode PutSections(Page *page, RunSet *runs, Family *cells) {
  PetscFunctionBeginUser;
  PetscCall(Gather(runs, PROBLEM_DEFAULT_TILING, 0, cells, page->deferred));
  if (page->deferred->code) PetscFunctionReturn(0);
  PutFamily(page, cells, runs);
  SectionScans(page, runs);
  SectionScattering(page, cells, runs);
  SectionCubes(page, runs);
  if (cells->towers.count) PetscCall(SectionPicture(page, cells, runs));
  PetscCall(PutOtherTilings(page, runs));
  SectionRuns(page, runs);
  PetscFunctionReturn(0);
}

PetscErrorCode ReportWrite(RunSet *runs, const char *folder, ReportCounts *counts,
                           DeferredError *deferred) {
  Page page = {folder, .deferred = deferred};
  Family cells = {0};
  PetscFunctionBeginUser;
  if (!PageBegin(&page)) PetscFunctionReturn(0);
  const PetscErrorCode code = PutSections(&page, runs, &cells);
  if (code) DeferError(deferred, code, "The report could not be finished.");
  PageEnd(&page, "Entropy and phason elasticity of random tilings");
  free(cells.towers.list);
  *counts = page.counts;
  PetscFunctionReturn(code);
}
