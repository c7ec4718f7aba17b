#include "support/box_visits.h"

#include "../../src/tiling/mix.h"
#include "phason/mc/mc.h"

static void CountMet(Visits *visits) {
  const Cubes *cubes = &visits->census->cubes;
  for (const CubeClass *class = cubes->classes; class < cubes->classes + cubes->class_count;
       class ++) {
    const int before = visits->tilings_met;
    for (int number = class->first - 1; number < class->first - 1 + class->members; number++) {
      bool met = false;
      for (int batch = 0; batch < VISIT_BATCHES; batch++)
        met |= visits->counts[batch * cubes->tilings + number] > 0;
      visits->tilings_met += met;
    }
    visits->classes_met += visits->tilings_met > before;
  }
}

/* One more batch comes first, as the burn-in. */
Visits VisitsOfChain(const BoxCensus *census, const double cell_energy[TILING_MAX_KINDS], int moves,
                     uint64_t seed) {
  const Cubes *cubes = &census->cubes;
  BoxSample sample = BoxSampleCreate(BoxSpell(&cubes->request.box, 0, 3).text, cell_energy, false);
  Visits visits = {.census = census,
                   .counts = calloc((size_t)VISIT_BATCHES * cubes->tilings, sizeof(int))};
  double range[2];

  if (!visits.counts) abort();
  McDefaultRadius(&sample.box, range);
  BoxSampleSet(&sample, cubes->classes->packing, 0);
  const CensusEntry *entry = BoxCensusFind(census, &sample);
  for (int batch = -1; batch < VISIT_BATCHES; batch++)
    for (int move = 0; move < moves / VISIT_BATCHES && entry; move++) {
      const double u = (double)(MixNext(&seed) >> 11) * 0x1p-53;
      Refill refill;
      if (batch >= 0) visits.counts[batch * cubes->tilings + entry->number]++;
      if (BoxTilingRefill(sample.tiling, range[0] + (range[1] - range[0]) * u * u, MixNext(&seed),
                          &refill) != TILING_OK)
        abort();
      if (refill.changed) entry = BoxCensusFind(census, &sample);
    }
  visits.sound = entry && BoxSampleIsCovered(&sample);
  CountMet(&visits);
  BoxSampleFree(&sample);
  return visits;
}

typedef struct {
  double weight, counts[VISIT_BATCHES];
} Group;

/* There is room for a group for each tiling. Gives the sum of the weights. */
static double FillGroups(const Visits *visits, const double *cell_energy, Grouping grouping,
                         Group *groups) {
  const BoxCensus *census = visits->census;
  const int tilings = census->cubes.tilings;
  double total = 0;
  for (const CensusEntry *entry = census->entries; entry < census->entries + tilings; entry++) {
    const int *cells = census->cubes.classes[entry->class].cells;
    const int place[] = {
        [BY_TILING] = entry->number, [BY_CLASS] = entry->class, [BY_CELLS] = cells[3] % tilings};
    Group *group = &groups[place[grouping]];
    double weight = census->placements[entry->class];
    for (int kind = 0; kind < TILING_MAX_KINDS; kind++)
      weight *= exp(-cell_energy[kind] * cells[kind]);
    total += weight;
    group->weight += weight;
    for (int batch = 0; batch < VISIT_BATCHES; batch++)
      group->counts[batch] += visits->counts[batch * tilings + entry->number];
  }
  return total;
}

double VisitsChiSquared(const Visits *visits, const double cell_energy[TILING_MAX_KINDS],
                        Grouping grouping) {
  const int tilings = visits->census->cubes.tilings;
  Group *groups = calloc(tilings, sizeof *groups);
  double moves = 0, from_exact = 0, between_batches = 0;

  if (!groups) abort();
  const double total = FillGroups(visits, cell_energy, grouping, groups);
  for (int number = 0; number < tilings; number++) moves += visits->counts[number];
  for (const Group *group = groups; group < groups + tilings; group++) {
    const double expected = moves * group->weight / total;
    double mean = 0;
    if (expected == 0) continue;
    for (int batch = 0; batch < VISIT_BATCHES; batch++)
      mean += group->counts[batch] / VISIT_BATCHES;
    from_exact += VISIT_BATCHES * pow(mean - expected, 2) / expected;
    for (int batch = 0; batch < VISIT_BATCHES; batch++)
      between_batches += pow(group->counts[batch] - mean, 2) / expected / (VISIT_BATCHES - 1);
  }
  free(groups);
  return from_exact / between_batches;
}
