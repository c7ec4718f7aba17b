#include "relay.h"

#include <inttypes.h>

#include "phason/base/progress.h"

enum { LOOKAHEAD = 8 };

static PetscErrorCode Receive(void *context, ExchangeBatch *batch) {
  Relay *relay = context;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&relay->waiting, relay->waiting_bytes + batch->bytes));
  memcpy((char *)relay->waiting.data + relay->waiting_bytes, batch->records, batch->bytes);
  relay->waiting_bytes += batch->bytes;
  PetscFunctionReturn(0);
}

static LocalIndex SurfaceBelow(const Relay *relay, size_t records) {
  const size_t distance = PetscMin(records * relay->record_bytes, relay->waiting_bytes);
  return *(const LocalIndex *)((const char *)relay->waiting.data + relay->waiting_bytes - distance);
}

static PetscErrorCode TakeNewest(Relay *relay) {
  const Graph *graph = relay->graph;
  const LocalIndex far = SurfaceBelow(relay, (size_t)2 * LOOKAHEAD);
  const LocalIndex edge = graph->edge_start[SurfaceBelow(relay, LOOKAHEAD)];

  __builtin_prefetch(&relay->components->label[far]);
  __builtin_prefetch(&relay->components->frame[far]);
  __builtin_prefetch(&relay->table[far]);
  __builtin_prefetch(&graph->edge_start[far]);
  __builtin_prefetch(&graph->target[edge]);
  __builtin_prefetch(&graph->step[edge * graph->step_bytes]);
  relay->waiting_bytes -= relay->record_bytes;
  return relay->arrive(relay, (const char *)relay->waiting.data + relay->waiting_bytes);
}

/* The newest records go first, which keeps few of them waiting. */
static PetscErrorCode FillRound(Relay *relay, LocalIndex *next) {
  PetscFunctionBeginUser;
  while (relay->waiting_bytes && !ExchangeIsFull(relay->exchange)) PetscCall(TakeNewest(relay));
  for (; *next < relay->graph->count && !ExchangeIsFull(relay->exchange); ++*next)
    if (relay->components->label[*next] != COMPONENT_NONE) PetscCall(relay->begin(relay, *next));
  PetscFunctionReturn(0);
}

PetscErrorCode RelayRun(Relay *relay) {
  MPI_Comm comm = relay->graph->comm;
  LocalIndex next = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &relay->rank));
  PetscCallMPI(MPI_Comm_size(comm, &relay->ranks));
  PetscCall(ExchangeCreate(comm, &relay->exchange));
  for (int64_t left = 1; left;) {
    PetscCall(FillRound(relay, &next));
    PetscCall(ExchangeDeliver(relay->exchange, Receive, relay));
    left = relay->graph->count - next + (int64_t)(relay->waiting_bytes / relay->record_bytes);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &left, 1, MPI_INT64_T, MPI_SUM, comm));
    if (ProgressDue())
      PetscCall(ProgressPrint(comm, "joining edges  %" PRId64 " surfaces left in this pass", left));
    PetscCall(CheckpointsPoll(relay->checkpoints, NULL, (CheckpointNeeds){0}));
  }
  PetscCall(ExchangeDestroy(&relay->exchange));
  MappedBufferFree(&relay->waiting);
  PetscFunctionReturn(0);
}
