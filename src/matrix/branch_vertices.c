/* Chooses the dead surfaces that become rows, in two passes along the edges. The first counts the
 * edges into and out of each surface, within its component. The second starts where walks merge,
 * and follows the forced steps from there to the next surface with a choice. */
#include "phason/matrix/contracted_graph.h"
#include "propagation.h"

typedef enum { ENTERED_NEVER, ENTERED_ONCE, ENTERED_OFTEN, ENTERED_AFTER_MERGE } Entered;

typedef struct {
  int32_t *leaks; /* edges that leave the component */
  uint8_t *entered;
} Degrees;

typedef struct {
  int32_t surface;
  int32_t label; /* of the source, or COMPONENT_NONE to tell `surface` of a leak */
  GlobalIndex source;
} Message;

static PetscErrorCode Post(Propagation *propagation, GlobalIndex to, GlobalIndex source,
                           int32_t label) {
  void *record;

  PetscFunctionBeginHot;
  PetscCall(PropagationPost(propagation, to, &record));
  ((Message *)record)->source = source;
  ((Message *)record)->label = label;
  PetscFunctionReturn(0);
}

static PetscErrorCode TellSuccessors(Propagation *propagation, LocalIndex surface) {
  const Graph *graph = propagation->graph;

  PetscFunctionBeginHot;
  for (LocalIndex e = graph->edge_start[surface]; e < graph->edge_start[surface + 1]; e++)
    PetscCall(Post(propagation, graph->target[e], graph->rank_start[propagation->rank] + surface,
                   propagation->components->label[surface]));
  PetscFunctionReturn(0);
}

static PetscErrorCode CountEdge(Propagation *propagation, const void *record) {
  const Message *message = record;
  const Degrees *degrees = propagation->context;

  PetscFunctionBeginHot;
  if (message->label == COMPONENT_NONE)
    degrees->leaks[message->surface]++;
  else if (message->label != propagation->components->label[message->surface])
    PetscCall(Post(propagation, message->source, 0, COMPONENT_NONE));
  else if (degrees->entered[message->surface] < ENTERED_OFTEN)
    degrees->entered[message->surface]++;
  PetscFunctionReturn(0);
}

static bool HasChoice(const Graph *graph, const Degrees *degrees, LocalIndex surface) {
  const LocalIndex edges = graph->edge_start[surface + 1] - graph->edge_start[surface];
  return edges - degrees->leaks[surface] > 1;
}

static PetscErrorCode AnnounceMerge(Propagation *propagation, LocalIndex surface) {
  const Degrees *degrees = propagation->context;

  PetscFunctionBeginHot;
  if (degrees->entered[surface] == ENTERED_OFTEN &&
      !HasChoice(propagation->graph, degrees, surface))
    PetscCall(TellSuccessors(propagation, surface));
  PetscFunctionReturn(0);
}

static PetscErrorCode PassOnMerge(Propagation *propagation, const void *record) {
  const Message *message = record;
  const Degrees *degrees = propagation->context;

  PetscFunctionBeginHot;
  if (message->label != propagation->components->label[message->surface] ||
      degrees->entered[message->surface] != ENTERED_ONCE)
    PetscFunctionReturn(0);
  degrees->entered[message->surface] = ENTERED_AFTER_MERGE;
  if (!HasChoice(propagation->graph, degrees, message->surface))
    PetscCall(TellSuccessors(propagation, message->surface));
  PetscFunctionReturn(0);
}

PetscErrorCode BranchVerticesFind(const Graph *graph, const Components *components,
                                  Checkpoints *checkpoints, int32_t *is_branch) {
  Degrees degrees = {.leaks = is_branch};
  Propagation propagation = {.graph = graph,
                             .components = components,
                             .checkpoints = checkpoints,
                             .record_bytes = sizeof(Message),
                             .begin = TellSuccessors,
                             .arrive = CountEdge,
                             .context = &degrees,
                             .table = is_branch};

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(degrees.leaks, graph->count));
  PetscCall(PetscCalloc1(graph->count, &degrees.entered));
  PetscCall(PropagationRun(&propagation));
  propagation.begin = AnnounceMerge;
  propagation.arrive = PassOnMerge;
  PetscCall(PropagationRun(&propagation));
  for (LocalIndex i = 0; i < graph->count; i++) {
    const int32_t label = components->label[i];
    is_branch[i] = label != COMPONENT_NONE &&
                   (components->list[label].root == graph->rank_start[propagation.rank] + i ||
                    (degrees.entered[i] >= ENTERED_OFTEN && HasChoice(graph, &degrees, i)));
  }
  PetscCall(PetscFree(degrees.entered));
  PetscFunctionReturn(0);
}
