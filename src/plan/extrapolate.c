#include "extrapolate.h"

#include <math.h>

/* Where a share h of the edges recapture a surface, the share h^COVERAGE_POWER of the graph has
 * been expanded. The power would be 1 if walkers met all surfaces equally often. It and the two
 * margins were fitted on the bases that docs/plan.md names. */
static const double COVERAGE_POWER = 1.25, MARGIN_BELOW = 2.05, MARGIN_ABOVE = 2.4;

/* That holds for this many edges a surface. With d of them the share 1 - 1/d of all the edges
 * leads to a known surface, so a graph with more has higher rates throughout. */
static const double USUAL_DEGREE = 1.8;

/* Each walker is lent this many recaptures at the common rate, which steadies a small tally. */
static const double LENT_RECAPTURES = 3;

/* Fewer than this are too noisy to bound the graph from above. */
enum { FEWEST_RECAPTURES = 30 };

/* Dead ends make a walker cross its own trail now and then on a graph of any size. Below this
 * rate, only its meetings with others show that the graph has an end. */
static const double LEAST_RATE_ALONE = 0.02;

/* A walker can fall into a vast region of dead ends that it then combs from its far end, with few
 * surfaces waiting and no other walker in sight. Its recaptures say nothing of the region's size.
 */
static bool IsTrapped(const Walker *walker) {
  return walker->waiting.count > 0 && 10 * walker->waiting.count < walker->expanded &&
         10 * walker->tally.of_others <= walker->tally.of_own;
}

/* Walkers in different components have different rates, so each stands for its own share. */
static double SumOverWalkers(const Survey *survey, double common_rate) {
  const double degree = fmax((double)survey->edges / (double)survey->expanded, USUAL_DEGREE);
  const double scale = (1 - 1 / USUAL_DEGREE) / (1 - 1 / degree);
  double surfaces = 0;
  for (int i = 0; i < survey->walker_count; i++) {
    const Walker *walker = &survey->walkers[i];
    const Tally *tally = &walker->tally;
    const double rate = ((double)(tally->of_others + tally->of_own) + LENT_RECAPTURES) /
                        ((double)tally->edges + LENT_RECAPTURES / common_rate);
    const bool roams = walker->waiting.count > 0 && !IsTrapped(walker);
    surfaces += (double)walker->expanded / (roams ? pow(scale * rate, COVERAGE_POWER) : 1);
  }
  return surfaces;
}

void Extrapolate(const Survey *survey, bool past_peak, Census *census) {
  const double found = (double)survey->sightings.count;
  int64_t edges = 0, trapped_edges = 0, meetings = 0;
  census->recaptures = 0;
  for (int i = 0; i < survey->walker_count; i++) {
    const Walker *walker = &survey->walkers[i];
    if (IsTrapped(walker)) {
      trapped_edges += walker->tally.edges;
    } else {
      edges += walker->tally.edges;
      meetings += walker->tally.of_others;
      census->recaptures += walker->tally.of_others + walker->tally.of_own;
    }
  }
  const double common_rate = (double)PetscMax(census->recaptures, FEWEST_RECAPTURES) /
                             (double)PetscMax(edges, FEWEST_RECAPTURES);
  census->likely = ceil(fmax(SumOverWalkers(survey, common_rate), found));
  census->low = ceil(fmax(census->likely / MARGIN_BELOW, found));
  census->high = floor(census->likely * MARGIN_ABOVE);
  const int64_t evidence = common_rate < LEAST_RATE_ALONE ? meetings : census->recaptures;
  if (evidence < FEWEST_RECAPTURES || trapped_edges > edges) {
    census->likely = census->high = INFINITY;
  } else if (past_peak && census->likely < 4 * found) {
    /* The rate levels off over the last two thirds of a graph, so the end may be close. */
    census->low = found;
    census->high = fmin(census->high, floor(found * MARGIN_BELOW * MARGIN_ABOVE));
  }
}
