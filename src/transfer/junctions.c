#include "junctions.h"

#include "relay.h"

typedef enum { ENTERED_NEVER, ENTERED_ONCE, ENTERED_OFTEN, ENTERED_AFTER_MEETING } Entered;

typedef struct {
  int32_t *leaks; /* edges that leave the component */
  uint8_t *entered;
} Census;

typedef struct {
  LocalIndex surface;
  GlobalIndex source;
  int32_t label; /* of the source, or COMPONENT_NONE to tell `surface` of a leak */
} Token;

static PetscErrorCode PostToken(Relay *relay, GlobalIndex to, GlobalIndex source, int32_t label) {
  void *record;

  PetscFunctionBeginHot;
  PetscCall(RelayPost(relay, to, &record));
  ((Token *)record)->source = source;
  ((Token *)record)->label = label;
  PetscFunctionReturn(0);
}

static PetscErrorCode TellSuccessors(Relay *relay, LocalIndex surface) {
  const Graph *graph = relay->graph;

  PetscFunctionBeginHot;
  for (LocalIndex e = graph->edge_start[surface]; e < graph->edge_start[surface + 1]; e++)
    PetscCall(PostToken(relay, graph->target[e], graph->rank_start[relay->rank] + surface,
                        relay->components->label[surface]));
  PetscFunctionReturn(0);
}

static PetscErrorCode CountEdge(Relay *relay, const void *record) {
  const Token *token = record;
  const Census *census = relay->context;

  PetscFunctionBeginHot;
  if (token->label == COMPONENT_NONE)
    census->leaks[token->surface]++;
  else if (token->label != relay->components->label[token->surface])
    PetscCall(PostToken(relay, token->source, 0, COMPONENT_NONE));
  else if (census->entered[token->surface] < ENTERED_OFTEN)
    census->entered[token->surface]++;
  PetscFunctionReturn(0);
}

static PetscBool HasChoice(const Graph *graph, const Census *census, LocalIndex surface) {
  const LocalIndex edges = graph->edge_start[surface + 1] - graph->edge_start[surface];
  return edges - census->leaks[surface] > 1 ? PETSC_TRUE : PETSC_FALSE;
}

static PetscErrorCode AnnounceMeeting(Relay *relay, LocalIndex surface) {
  const Census *census = relay->context;

  PetscFunctionBeginHot;
  if (census->entered[surface] == ENTERED_OFTEN && !HasChoice(relay->graph, census, surface))
    PetscCall(TellSuccessors(relay, surface));
  PetscFunctionReturn(0);
}

static PetscErrorCode PassOnMeeting(Relay *relay, const void *record) {
  const Token *token = record;
  const Census *census = relay->context;

  PetscFunctionBeginHot;
  if (token->label != relay->components->label[token->surface] ||
      census->entered[token->surface] != ENTERED_ONCE)
    PetscFunctionReturn(0);
  census->entered[token->surface] = ENTERED_AFTER_MEETING;
  if (!HasChoice(relay->graph, census, token->surface))
    PetscCall(TellSuccessors(relay, token->surface));
  PetscFunctionReturn(0);
}

PetscErrorCode JunctionsFind(const Graph *graph, const Components *components,
                             Checkpoints *checkpoints, int32_t *junction) {
  Census census = {.leaks = junction};
  Relay relay = {.graph = graph,
                 .components = components,
                 .checkpoints = checkpoints,
                 .record_bytes = sizeof(Token),
                 .begin = TellSuccessors,
                 .arrive = CountEdge,
                 .context = &census,
                 .table = junction};

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(census.leaks, graph->count));
  PetscCall(PetscCalloc1(graph->count, &census.entered));
  PetscCall(RelayRun(&relay));
  relay.begin = AnnounceMeeting;
  relay.arrive = PassOnMeeting;
  PetscCall(RelayRun(&relay));
  for (LocalIndex i = 0; i < graph->count; i++) {
    const int32_t label = components->label[i];
    junction[i] = label != COMPONENT_NONE &&
                  (components->list[label].root == graph->rank_start[relay.rank] + i ||
                   (census.entered[i] >= ENTERED_OFTEN && HasChoice(graph, &census, i)));
  }
  PetscCall(PetscFree(census.entered));
  PetscFunctionReturn(0);
}
