/* Sorts the runs by tiling, fits each series of towers, and puts the sections on the page in
 * order. */
#include <string.h>

#include "sections.h"

bool ReportShows(const Run *run) {
  return RunIsForFit(run) || RunIs(run, "cubes") || RunIs(run, "scatter");
}

static void SectionRuns(Page *page, const RunSet *runs) {
  PageSection(page, "Runs");
  PageText(page, "The page is made from these results. A tower has no field or energies but those "
                 "that its row names. Values marked as the paper's are from M. E. "
                 "J. Newman and C. L. Henley, Phys. Rev. B 52, 6386 (1995).");
  const char *sides = "period";
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (RunIsForFit(run) && !strchr(RunText(run, "base"), ',')) sides = "base";
  page->hamiltonian = (Hamiltonian){0};
  PageTableBegin(
      page, "runs", 5,
      TextFormat("file|command|problem|commit and date|taken for its %s|Sᵥ", sides).text);
  for (const Run *run = runs->list; run < runs->list + runs->count; run++) {
    if (!ReportShows(run)) continue;
    const json_t *provenance = json_object_get(run->results, "run");
    const Hamiltonian hamiltonian = RunHamiltonian(run);
    const char *date = ValueReadText(provenance, "date");
    PAGE_ROW(page, ROW_PLAIN, run->source);
    PageCell(page, "%s%s", RunText(run, "command"), StoredMark(run));
    PageCell(page, HamiltonianIsPlain(&hamiltonian) ? "%s %s%.0s" : "%s %s, with %s",
             RunText(run, "tiling"), RunText(run, RunIs(run, "mc") ? "box" : "base"),
             HamiltonianSpell(&hamiltonian).text);
    PageCell(page, "%s %.*s", ValueReadText(provenance, "commit"), (int)strcspn(date, "T"), date);
    if (run->left_out)
      PageCell(page, "no: %s", run->left_out);
    else
      PageCell(page, "%s", RunIsForFit(run) ? "yes" : "");
    PageValue(page, RunValue(run, "entropy_per_volume", 0));
  }
  PageTableEnd(page);
  for (size_t i = 0; i < json_array_size(runs->unread); i++)
    PageText(page, "%s", RunSetSpellUnread(runs, i).text + 1);
}

/* Whether a run is of the tiling that phason knows by its name, and not of a file that took it. */
static bool IsOfKnownTiling(const Run *run) {
  const TilingRequest request = {.name = RunText(run, "tiling"), .base = RunText(run, "base")};
  char message[TILING_MESSAGE_SIZE];
  Tiling *tiling = NULL;
  if (!json_object_get(json_object_get(run->results, "run"), "tiling_file")) return true;
  const bool known = TilingCreate(&request, &tiling, message) == TILING_OK &&
                     tiling->shape.content == strtoull(RunText(run, "tiling_content"), NULL, 16);
  TilingDestroy(&tiling);
  return known;
}

static PetscErrorCode Gather(RunSet *runs, const char *tiling, int number, TowerSeries *series,
                             DeferredError *deferred) {
  PetscFunctionBeginUser;
  *series = (TowerSeries){0};
  if (number) (void)snprintf(series->prefix, sizeof series->prefix, "tiling_%d_", number);
  if (!TowerSetGather(runs, tiling, &series->towers, deferred)) PetscFunctionReturn(0);
  series->published = HamiltonianIsPlain(&series->towers.hamiltonian);
  for (const Run *run = runs->list; run < runs->list + runs->count; run++)
    if (RunCountsFor(run, tiling)) series->published &= IsOfKnownTiling(run);
  series->of_paper = series->published && strcmp(tiling, PROBLEM_DEFAULT_TILING) == 0;
  series->fitted = series->towers.count >= 2;
  PetscCall(TowerSetFit(&series->towers, &series->fit));
  PetscFunctionReturn(0);
}

static void PutSeries(Page *page, const TowerSeries *series, const RunSet *runs) {
  if (!series->towers.count && !series->towers.box_count) return;
  page->hamiltonian = series->towers.hamiltonian;
  if (!TowerSetIsIcosahedral(&series->towers)) {
    SectionEntropies(page, series);
    return;
  }
  if (series->towers.count) TablePrint(series);
  SectionFindings(page, series);
  if (series->towers.count) SectionTable(page, series, runs);
  SectionConstants(page, series);
  SectionBoxes(page, series);
  SectionLimits(page, series);
}

static bool IsFirstOfOtherTiling(const RunSet *runs, const Run *run) {
  const char *tiling = RunText(run, "tiling");
  for (const Run *earlier = runs->list; earlier < run; earlier++)
    if (RunIsForFit(earlier) && strcmp(RunText(earlier, "tiling"), tiling) == 0) return false;
  return RunIsForFit(run) && strcmp(tiling, PROBLEM_DEFAULT_TILING) != 0;
}

static PetscErrorCode PutSections(Page *page, RunSet *runs, TowerSeries *cells) {
  PetscFunctionBeginUser;
  PetscCall(Gather(runs, PROBLEM_DEFAULT_TILING, 0, cells, page->deferred));
  if (page->deferred->code) PetscFunctionReturn(0);
  PutSeries(page, cells, runs);
  SectionScans(page, runs);
  SectionScattering(page, cells, runs);
  SectionCubes(page, runs);
  if (cells->towers.count) PetscCall(SectionPicture(page, cells, runs));
  for (int i = 0, number = 0; i < runs->count && !page->deferred->code; i++) {
    TowerSeries series;
    if (!IsFirstOfOtherTiling(runs, &runs->list[i])) continue;
    PetscErrorCode code =
        Gather(runs, RunText(&runs->list[i], "tiling"), ++number, &series, page->deferred);
    if (!code) PutSeries(page, &series, runs);
    if (!code) code = SectionPicture(page, &series, runs);
    TowerSetDestroy(&series.towers);
    PetscCall(code);
  }
  SectionRuns(page, runs);
  for (Run *run = runs->list; run < runs->list + runs->count; run++)
    if (!ReportShows(run)) run->left_out = "a report shows no results of its command";
  PetscFunctionReturn(0);
}

PetscErrorCode ReportWrite(RunSet *runs, const char *folder, ReportCounts *counts,
                           DeferredError *deferred) {
  Page page = {folder, .deferred = deferred};
  TowerSeries cells = {0};
  PetscFunctionBeginUser;
  if (!PageBegin(&page)) PetscFunctionReturn(0);
  const PetscErrorCode code = PutSections(&page, runs, &cells);
  if (code) DeferError(deferred, code, "The report could not be finished.");
  PageEnd(&page, "Entropy and phason elasticity of random tilings");
  TowerSetDestroy(&cells.towers);
  *counts = page.counts;
  PetscFunctionReturn(code);
}
