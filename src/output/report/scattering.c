/* The diffuse scattering that the fitted constants predict, and that of each run of scatter. */
#include <math.h>

#include "phason/output/scatter_report.h"
#include "sections.h"

static const struct {
  const char *axis;
  double indices[BRAGG_INDICES];
} PEAKS[] = {{"twofold", {2, 2, 1, 0, 0, 1}},
             {"threefold", {1, 0, 1, 1, 0, 0}},
             {"fivefold", {2, 1, 1, 1, 1, 1}}};

static void PutPeak(Page *page, Text name, const char *lead, const Scattering *scattering,
                    double extent) {
  char indices[VALUE_TEXT_SIZE];
  double normal[3];
  for (int i = 0; i < 3; i++) normal[i] = round(1e3 * scattering->normal[i]) / 1e3 + 0.0;
  ValueSpellNumbers(scattering->indices, BRAGG_INDICES, indices);
  PagePlot(
      page, ScatterPlot(name.text, scattering, extent),
      "%s peak %s, in the plane with the normal (%.3g, %.3g, %.3g), for K₁ = %.3g and K₂ = %.3g.%s",
      lead, indices, normal[0], normal[1], normal[2], scattering->elasticity.k1,
      scattering->elasticity.k2,
      ElasticityStability(scattering->elasticity) == STABLE
          ? ""
          : " These are unstable to uniform strain.");
}

static void PutRun(Page *page, const Run *run, int number) {
  const Elasticity given = {RunValue(run, "K1", 0).value, RunValue(run, "K2", 0).value};
  const json_t *plane = json_object_get(json_object_get(run->results, "plane"), "normal");
  double indices[BRAGG_INDICES], normal[3];
  for (int i = 0; i < BRAGG_INDICES; i++) indices[i] = RunValue(run, "bragg", i).value;
  for (int i = 0; i < 3; i++) normal[i] = json_number_value(json_array_get(plane, i));
  if (ElasticityStability(given) == UNSTABLE_TO_WAVES) {
    PageText(page, "The constants of %s do not make every phason wave stable.", run->source);
    return;
  }
  page->hamiltonian = RunHamiltonian(run);
  const Scattering scattering = ScatteringAround(given, indices, normal);
  PutPeak(page, TextFormat("scattering_%d", number),
          TextFormat("From a run of scatter%s: the", StoredMark(run)).text, &scattering,
          fabs(RunValue(run, "q", 0).value));
}

void SectionScattering(Page *page, const TowerSeries *series, const RunSet *runs) {
  const bool fitted = isfinite(series->fit.constants.k1.value);
  int count = 0;
  for (int i = 0; i < runs->count; i++) count += RunIs(&runs->list[i], "scatter");
  if (!fitted && !count) return;
  PageSection(page, "Scattering");
  PageText(page, "Phason waves scatter with the intensity G⊥ · K⁻¹(q) · G⊥ at q from a Bragg peak, "
                 "in units of that peak's own. It doubles from each contour to the next one in. "
                 "The shapes depend on K₂/K₁ alone, and would be circles if K₂ were 0.");
  page->hamiltonian = series->towers.hamiltonian;
  const Elasticity limit = {series->fit.constants.k1.value, series->fit.constants.k2.value};
  const bool unstable = fitted && ElasticityStability(limit) == UNSTABLE_TO_WAVES;
  if (unstable)
    PageText(page, "The fitted constants do not make every phason wave stable, so they predict no "
                   "finite intensity.");
  for (size_t i = 0; fitted && !unstable && i < sizeof PEAKS / sizeof *PEAKS; i++) {
    const Scattering scattering = ScatteringAround(limit, PEAKS[i].indices, (double[3]){0});
    PutPeak(page, TextFormat("%sscattering_%s", series->prefix, PEAKS[i].axis),
            TextFormat("From the fit: the %s", PEAKS[i].axis).text, &scattering,
            SCATTER_DEFAULT_GRID.extent);
  }
  for (int i = 0, number = 0; i < runs->count; i++)
    if (RunIs(&runs->list[i], "scatter")) PutRun(page, &runs->list[i], ++number);
}
