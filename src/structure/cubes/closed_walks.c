/* First estimates how many closed walks there are, and then lists them. */
#include <math.h>

#include "../random.h"
#include "phason/base/progress.h"
#include "returns.h"

/* Walks to follow, and stops to count them over. The last is the patience with a box that is known
 * to be refused, which only improves the estimate in the message. */
static const double most_walks = 1e9, most_stops = 1e8, patience = 3e6;

static const double rough_margin = 1.5;

enum { MOST_PROBES = 2000, WALKS_PER_PROBE = 100, MIRROR_IMAGES = 4, ROUGH_THINNING = 100 };

/* Where a walk has got to. */
typedef struct {
  Stop stop;
  int64_t shift[2];
  unsigned mirror;
  size_t steps;
} Head;

static Head Moved(const WalkSearch *search, Head head, int32_t edge, Stop to) {
  const int32_t step = search->graph.edges[edge].step;
  for (int i = 0; i < 2; i++)
    head.shift[i] += (int64_t)(head.mirror >> i & 1 ? -1 : 1) * search->steps[step].shift[i];
  head.mirror ^= search->graph.steps[step].mirror;
  head.stop = to;
  head.steps++;
  return head;
}

/* A surface with symmetries may come back in another frame, so it is its mean perp position that
 * must come back, and not its origin or its mirror. */
static bool Closes(const WalkSearch *search, const Head *head) {
  const SurfaceTraits *traits = &search->traits[head->stop.surface];
  for (int i = 0; i < 2; i++)
    if (traits->nodes * head->shift[i] != (head->mirror >> i & 1 ? 2 * traits->shift_sum[i] : 0))
      return false;
  return true;
}

/* Draws one walk with equal weights, and gives the number of tilings that it stands for. */
static double Probe(const Returns *returns, double ways, Random *random) {
  const WalkSearch *search = returns->search;
  Head head = {.stop = {returns->start, returns->height}};
  int passes = 0;
  while (head.stop.left) {
    const int32_t *edge_start = &search->graph.edge_start[head.stop.surface];
    double left = RandomUniform(random) * ways;
    Head next = head;
    for (int32_t edge = edge_start[0]; edge < edge_start[1] && left >= 0; edge++) {
      Stop to;
      const double onward = ReturnsWays(returns, head.stop, edge, &to);
      if (onward == 0) continue;
      next = Moved(search, head, edge, to);
      left -= ways = onward;
    }
    passes += next.stop.surface == returns->start && next.stop.left < head.stop.left;
    head = next;
  }
  return Closes(search, &head) ? (double)MIRROR_IMAGES / passes : 0;
}

typedef struct {
  double tilings, walks, stops;
  bool whole;
} Estimate;

static bool IsTooLarge(const Estimate *estimate, double margin) {
  return estimate->tilings > margin * CUBES_MOST_TILINGS || estimate->walks > margin * most_walks ||
         estimate->stops > margin * most_stops;
}

/* Takes the first `thinning` turns, then as many with each standing for two, and so on more and
 * more sparsely. Notes in `barren` those that have no walk. */
static PetscErrorCode TakeEstimate(Returns *returns, int32_t thinning, double margin, bool *barren,
                                   Estimate *estimate) {
  Random random = {0};
  double work = 0;
  int32_t turn = 0;
  PetscFunctionBeginUser;
  *estimate = (Estimate){0};
  while (turn < returns->start_count && !(work > patience && IsTooLarge(estimate, margin))) {
    const int32_t share = PetscMin(1 + turn / thinning, returns->start_count - turn);
    double walks = 0;
    PetscCall(ReturnsCount(returns, turn, &walks));
    const int probes = (int)fmin(MOST_PROBES, ceil(walks / WALKS_PER_PROBE));
    const double stops = returns->near.count + returns->counted.count;
    for (int i = 0; i < probes; i++)
      estimate->tilings += share * walks / probes * Probe(returns, walks, &random);
    estimate->walks += share * walks;
    estimate->stops += share * stops;
    work += stops + 10.0 * probes;
    barren[turn] = walks == 0;
    turn += share;
  }
  estimate->whole = turn == returns->start_count;
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSize(Returns *returns, int32_t thinning, double margin, bool *barren) {
  char size[TILING_MESSAGE_SIZE];
  Estimate estimate;
  PetscFunctionBeginUser;
  PetscCall(TakeEstimate(returns, thinning, margin, barren, &estimate));
  if (!IsTooLarge(&estimate, margin)) PetscFunctionReturn(0);
  const int length = snprintf(size, sizeof size, "some %.0e tilings%s, ", estimate.tilings,
                              estimate.whole ? "" : " or more");
  if (estimate.tilings > CUBES_MOST_TILINGS)
    (void)snprintf(size + length, sizeof size - length, "and %s is the most that are listed",
                   ProgressCount(CUBES_MOST_TILINGS).text);
  else
    (void)snprintf(size + length, sizeof size - length,
                   "which would take too long to find among %.0e closed walks through %s surfaces",
                   estimate.walks, ProgressCount(returns->search->graph.count).text);
  PetscCall(WalksRefuse(returns->search, size));
  PetscFunctionReturn(0);
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as a walk is long, which is some hundred steps at most
static PetscErrorCode List(WalkSearch *search, const Returns *returns, Head head) {
  const int32_t *edge_start = &search->graph.edge_start[head.stop.surface];
  Stop to;
  PetscFunctionBeginHot;
  if (!head.stop.left && Closes(search, &head))
    PetscCall(WalkVisit(search, returns->start, head.steps));
  for (int32_t edge = edge_start[0]; head.stop.left && edge < edge_start[1]; edge++) {
    if (ReturnsWays(returns, head.stop, edge, &to) == 0) continue;
    PetscCall(WalkTake(search, head.steps, head.stop.surface, edge));
    PetscCall(List(search, returns, Moved(search, head, edge, to)));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode EstimateAndList(WalkSearch *search, Returns *returns, bool *barren) {
  double walks = 0;
  PetscFunctionBeginUser;
  PetscCall(ReturnsCreate(search, returns));
  /* A rough look spares a hopeless box the full count. */
  PetscCall(CheckSize(returns, ROUGH_THINNING, rough_margin, barren));
  PetscCall(CheckSize(returns, INT32_MAX, 1, barren));
  for (int32_t turn = 0; turn < returns->start_count; turn++) {
    if (barren[turn]) continue;
    PetscCall(ReturnsCount(returns, turn, &walks));
    PetscCall(List(search, returns, (Head){.stop = {returns->start, returns->height}}));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode WalksClosed(WalkSearch *search) {
  Returns returns = {0};
  bool *barren = NULL;
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(search->graph.count, &barren));
  const PetscErrorCode code = EstimateAndList(search, &returns, barren);
  ReturnsFree(&returns);
  PetscCall(PetscFree(barren));
  PetscFunctionReturn(code);
}
