#include "returns.h"

static int32_t RiseOf(const WalkSearch *search, int32_t edge) {
  return search->steps[search->graph.edges[edge].step].rise;
}

static PetscErrorCode ListArrivals(Returns *returns) {
  const WalkSearch *search = returns->search;
  const SerialGraph *graph = &search->graph;
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(graph->count + 1, &returns->arrival_start));
  int32_t *start = returns->arrival_start;
  for (int32_t from = 0; from < graph->count; from++)
    for (int32_t edge = graph->edge_start[from]; edge < graph->edge_start[from + 1]; edge++)
      start[graph->edges[edge].target] += WalkEdgeIsOnCycle(search, from, edge);
  for (int32_t i = 0; i < graph->count; i++) start[i + 1] += start[i];
  PetscCall(PetscMalloc1(start[graph->count], &returns->arrivals));
  for (int32_t from = 0; from < graph->count; from++)
    for (int32_t edge = graph->edge_start[from]; edge < graph->edge_start[from + 1]; edge++)
      if (WalkEdgeIsOnCycle(search, from, edge))
        returns->arrivals[--start[graph->edges[edge].target]] =
            (Arrival){from, RiseOf(search, edge)};
  PetscFunctionReturn(0);
}

static int CompareTraffic(const void *left, const void *right, void *context) {
  const int32_t a = *(const int32_t *)left, b = *(const int32_t *)right, *traffic = context;
  return traffic[a] != traffic[b] ? traffic[b] - traffic[a] : a - b;
}

PetscErrorCode ReturnsCreate(const WalkSearch *search, Returns *returns) {
  const int32_t count = search->graph.count;
  PetscFunctionBeginUser;
  *returns = (Returns){search, BoxRise(&search->request->box, (search->request->turn + 2) % 3),
                       .near.key_bytes = sizeof(Stop), .counted.key_bytes = sizeof(Stop)};
  PetscCall(ListArrivals(returns));
  PetscCall(PetscMalloc1(count, &returns->starts));
  PetscCall(PetscCalloc1(count, &returns->turn));
  int32_t *traffic = returns->turn;
  for (int32_t i = 0; i < count; i++) {
    for (int32_t k = returns->arrival_start[i]; k < returns->arrival_start[i + 1]; k++)
      traffic[i] += returns->arrivals[k].rise > 0;
    if (traffic[i]) returns->starts[returns->start_count++] = i;
  }
  if (returns->start_count)
    qsort_r(returns->starts, returns->start_count, sizeof(int32_t), CompareTraffic, traffic);
  for (int32_t i = 0; i < returns->start_count; i++) returns->turn[returns->starts[i]] = i;
  PetscFunctionReturn(0);
}

static bool MayEnter(const Returns *returns, Stop stop, int32_t rise) {
  return rise ? returns->turn[stop.surface] >= returns->turn[returns->start] : stop.left > 0;
}

/* Searching half the height from each end meets far fewer stops than all of it from one. */
static PetscErrorCode FindNear(Returns *returns) {
  PetscFunctionBeginHot;
  CHECK_MEMORY(KeyTableAdd(&returns->near, &(Stop){returns->start, 0}) != KEY_NONE);
  for (int32_t i = 0; i < returns->near.count; i++) {
    const Stop to = ((const Stop *)returns->near.keys)[i];
    const int32_t *start = &returns->arrival_start[to.surface];
    for (int32_t k = start[0]; k < start[1]; k++) {
      const Stop from = {returns->arrivals[k].source, to.left + returns->arrivals[k].rise};
      if (2 * from.left <= returns->height && MayEnter(returns, to, returns->arrivals[k].rise))
        CHECK_MEMORY(KeyTableAdd(&returns->near, &from) != KEY_NONE);
    }
  }
  PetscFunctionReturn(0);
}

/* False if the edge is plainly on no walk back to the start. */
static bool Advance(const Returns *returns, Stop from, int32_t edge, Stop *to) {
  const WalkSearch *search = returns->search;
  *to = (Stop){search->graph.edges[edge].target, from.left - RiseOf(search, edge)};
  return WalkEdgeIsOnCycle(search, from.surface, edge) &&
         MayEnter(returns, *to, from.left - to->left) &&
         (2 * to->left > returns->height || KeyTableFind(&returns->near, to) != KEY_NONE);
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as a walk is long, which is some hundred steps at most
static PetscErrorCode Count(Returns *returns, Stop from, double *total) {
  const int32_t *edge_start = &returns->search->graph.edge_start[from.surface];
  const int32_t known = returns->counted.count, number = KeyTableAdd(&returns->counted, &from);
  double ways = from.left == 0;
  Stop to;
  PetscFunctionBeginHot;
  CHECK_MEMORY(number != KEY_NONE);
  if (number == known) {
    for (int32_t edge = edge_start[0]; from.left && edge < edge_start[1]; edge++)
      if (Advance(returns, from, edge, &to)) PetscCall(Count(returns, to, &ways));
    PetscCall(MappedBufferReserve(&returns->ways, ((size_t)number + 1) * sizeof ways));
    ((double *)returns->ways.data)[number] = ways;
  }
  *total += ((double *)returns->ways.data)[number];
  PetscFunctionReturn(0);
}

PetscErrorCode ReturnsCount(Returns *returns, int32_t turn, double *walks) {
  PetscFunctionBeginHot;
  returns->start = returns->starts[turn];
  *walks = 0;
  KeyTableFree(&returns->near);
  KeyTableFree(&returns->counted);
  PetscCall(FindNear(returns));
  PetscCall(Count(returns, (Stop){returns->start, returns->height}, walks));
  PetscFunctionReturn(0);
}

double ReturnsWays(const Returns *returns, Stop from, int32_t edge, Stop *to) {
  if (!Advance(returns, from, edge, to)) return 0;
  return ((const double *)returns->ways.data)[KeyTableFind(&returns->counted, to)];
}

void ReturnsFree(Returns *returns) {
  (void)PetscFree(returns->starts);
  (void)PetscFree(returns->turn);
  (void)PetscFree(returns->arrival_start);
  (void)PetscFree(returns->arrivals);
  KeyTableFree(&returns->near);
  KeyTableFree(&returns->counted);
  MappedBufferFree(&returns->ways);
}
