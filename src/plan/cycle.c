#include "cycle.h"

#include "phason/graph/tiling_call.h"
#include "sightings.h"
#include "stack.h"

/* The round of a sighting, here. */
enum { ON_PATH = 1, LEFT = 2 };

/* A depth-first search. The stack holds a task above each surface to enter, and a task alone for
 * each surface to leave. */
typedef struct {
  Tiling *tiling;
  Sightings sightings;
  Stack stack;
  bool found;
} Descent;

typedef struct {
  Fingerprint fingerprint;
  uint64_t leaving;
} Task;

static PetscErrorCode PushEntry(Stack *stack, const Successor *successor) {
  const Task task = {successor->fingerprint, false};
  PetscFunctionBeginUser;
  PetscCall(StackPush(stack, successor->surface, successor->surface_bytes));
  PetscCall(StackPush(stack, &task, sizeof task));
  PetscFunctionReturn(0);
}

static PetscErrorCode DoTask(Descent *descent) {
  Task task;
  Sighting *earlier = NULL;
  const Successor *successors = NULL;
  size_t bytes = 0;
  int count = 0;
  PetscFunctionBeginUser;
  memcpy(&task, StackPop(&descent->stack, &bytes), sizeof task);
  const uint8_t *surface = task.leaving ? NULL : StackPop(&descent->stack, &bytes);
  PetscCall(SightingsAdd(&descent->sightings, (Sighting){task.fingerprint, ON_PATH, 0}, &earlier));
  if (earlier) {
    if (task.leaving) earlier->round = LEFT;
    descent->found = earlier->round == ON_PATH;
    PetscFunctionReturn(0);
  }
  TILING_CALL(descent->tiling, TilingExpand(descent->tiling, surface, bytes, &successors, &count));
  task.leaving = true;
  PetscCall(StackPush(&descent->stack, &task, sizeof task));
  for (int i = 0; i < count; i++) PetscCall(PushEntry(&descent->stack, &successors[i]));
  PetscFunctionReturn(0);
}

static PetscErrorCode Descend(Descent *descent) {
  PetscFunctionBeginUser;
  for (int seed = 0; seed < descent->tiling->shape.seeds && !descent->found; seed++) {
    const Successor *first = NULL;
    TILING_CALL(descent->tiling, TilingFirst(descent->tiling, seed, &first));
    if (first) PetscCall(PushEntry(&descent->stack, first));
    while (descent->stack.count && !descent->found) PetscCall(DoTask(descent));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode CycleFind(Tiling *tiling, bool *found) {
  Descent descent = {.tiling = tiling};
  PetscFunctionBeginUser;
  const PetscErrorCode code = Descend(&descent);
  MappedBufferFree(&descent.stack.pages);
  MappedBufferFree(&descent.sightings.slots);
  *found = descent.found;
  PetscFunctionReturn(code);
}
