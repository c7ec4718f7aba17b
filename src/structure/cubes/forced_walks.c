/* Where forcing stops at its limit after every step, the surfaces need not repeat with the tiling.
 * Such walks are followed until they have built a whole height of the box, closed or not. */
#include "phason/base/progress.h"
#include "walks.h"

enum { MOST_STEPS = 2000000 };

typedef struct {
  WalkSearch *search;
  int32_t start;
  int steps_taken;
  bool visiting;
} Forced;

/* In the end the walk goes round a cycle, so it may start from the first surface of that. */
// NOLINTNEXTLINE(misc-no-recursion): as deep as a walk is long, which is some hundred steps at most
static PetscErrorCode Follow(Forced *forced, int32_t from, size_t steps, double height_left) {
  WalkSearch *search = forced->search;
  const SerialGraph *graph = &search->graph;
  PetscFunctionBeginHot;
  if (++forced->steps_taken > MOST_STEPS) PetscFunctionReturn(0);
  if (height_left < 0)
    PetscFunctionReturn(forced->visiting ? WalkVisit(search, forced->start, steps) : 0);
  for (int32_t edge = graph->edge_start[from]; edge < graph->edge_start[from + 1]; edge++) {
    const SerialEdge *next = &graph->edges[edge];
    if (!WalkEdgeIsOnCycle(search, from, edge) || next->target < forced->start ||
        !search->traits[next->target].capped)
      continue;
    PetscCall(WalkTake(search, steps, from, edge));
    PetscCall(Follow(forced, next->target, steps + 1, height_left - graph->steps[next->step].rise));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode FollowAll(Forced *forced) {
  const WalkSearch *search = forced->search;
  const double height = BoxLength(&search->request->box, (search->request->turn + 2) % 3) +
                        search->graph.tiling->shape.thickness;
  PetscFunctionBeginUser;
  for (forced->start = 0; forced->start < search->graph.count; forced->start++)
    if (search->traits[forced->start].capped) PetscCall(Follow(forced, forced->start, 0, height));
  PetscFunctionReturn(0);
}

PetscErrorCode WalksForced(WalkSearch *search) {
  Forced trial = {.search = search};
  char size[TILING_MESSAGE_SIZE];
  PetscFunctionBeginUser;
  PetscCall(FollowAll(&trial));
  (void)snprintf(size, sizeof size, "over %s steps in walks that force themselves",
                 ProgressCount(MOST_STEPS).text);
  if (trial.steps_taken > MOST_STEPS) PetscCall(WalksRefuse(search, size));
  PetscCall(FollowAll(&(Forced){.search = search, .visiting = true}));
  PetscFunctionReturn(0);
}
