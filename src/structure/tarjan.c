/* Tarjan's algorithm, with its recursion on a stack of its own. */
#include "serial_graph.h"

enum { UNSEEN = 0, LABELLED = INT32_MAX };

typedef struct {
  int32_t state, edge, entered;
  bool loops; /* it has an edge to itself */
} Call;

typedef struct {
  const SerialGraph *graph;
  SerialComponents *components;
  int32_t *low;     /* the earliest entry that a state is known to reach */
  int32_t *pending; /* entered, and not yet labelled */
  int32_t *left;    /* in the order of leaving */
  Call *calls;
  int32_t clock, pending_count, left_count, depth;
} Tarjan;

static void Enter(Tarjan *tarjan, int32_t state) {
  const int32_t edge = tarjan->graph->edge_start[state / tarjan->components->images];
  tarjan->low[state] = ++tarjan->clock;
  tarjan->pending[tarjan->pending_count++] = state;
  tarjan->calls[tarjan->depth++] = (Call){state, edge, tarjan->clock, false};
}

static void Leave(Tarjan *tarjan) {
  const Call *call = &tarjan->calls[--tarjan->depth];
  tarjan->left[tarjan->left_count++] = call->state;
  if (tarjan->low[call->state] < call->entered) return;
  const bool cyclic = call->loops || tarjan->pending[tarjan->pending_count - 1] != call->state;
  for (int32_t member = KEY_NONE; member != call->state;) {
    member = tarjan->pending[--tarjan->pending_count];
    tarjan->low[member] = LABELLED;
    tarjan->components->label[member] = cyclic ? tarjan->components->count : KEY_NONE;
  }
  tarjan->components->count += cyclic;
}

static void Descend(Tarjan *tarjan, int32_t root) {
  const int images = tarjan->components->images;
  for (Enter(tarjan, root); tarjan->depth;) {
    Call *call = &tarjan->calls[tarjan->depth - 1];
    if (call->edge == tarjan->graph->edge_start[call->state / images + 1]) {
      Leave(tarjan);
      continue;
    }
    const int32_t next = SerialFollow(tarjan->graph, images, call->state, call->edge);
    if (tarjan->low[next] == UNSEEN) {
      Enter(tarjan, next);
      continue;
    }
    tarjan->low[call->state] = PetscMin(tarjan->low[call->state], tarjan->low[next]);
    call->loops |= next == call->state;
    call->edge++;
  }
}

static PetscErrorCode Gather(const Tarjan *tarjan, SerialComponents *components) {
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(components->count + 1, &components->start));
  for (int32_t i = 0; i < tarjan->left_count; i++)
    if (components->label[i] != KEY_NONE) components->start[components->label[i]]++;
  for (int32_t i = 0; i < components->count; i++) components->start[i + 1] += components->start[i];
  PetscCall(PetscMalloc1(components->start[components->count], &components->members));
  for (int32_t i = tarjan->left_count - 1; i >= 0; i--) {
    const int32_t label = components->label[tarjan->left[i]];
    if (label != KEY_NONE) components->members[--components->start[label]] = tarjan->left[i];
  }
  PetscFunctionReturn(0);
}

PetscErrorCode SerialComponentsFind(const SerialGraph *graph, int images,
                                    SerialComponents *components) {
  const int32_t states = graph->count * images;
  Tarjan tarjan = {.graph = graph, .components = components};
  PetscFunctionBeginUser;
  *components = (SerialComponents){.images = images};
  PetscCall(PetscMalloc1(states, &components->label));
  PetscCall(PetscMalloc4(states, &tarjan.low, states, &tarjan.pending, states, &tarjan.left, states,
                         &tarjan.calls));
  PetscCall(PetscArrayzero(tarjan.low, states));
  for (int32_t state = 0; state < states; state++)
    if (tarjan.low[state] == UNSEEN) Descend(&tarjan, state);
  const PetscErrorCode code = Gather(&tarjan, components);
  PetscCall(PetscFree4(tarjan.low, tarjan.pending, tarjan.left, tarjan.calls));
  PetscFunctionReturn(code);
}

void SerialComponentsFree(SerialComponents *components) {
  (void)PetscFree(components->label);
  (void)PetscFree(components->start);
  (void)PetscFree(components->members);
}
