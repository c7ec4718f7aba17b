#include "propagation.h"

#include <inttypes.h>

#include "phason/base/progress.h"

enum { PREFETCH_DISTANCE = 8 };

static PetscErrorCode Push(void *context, ExchangeBatch *batch) {
  Propagation *self = context;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&self->stack, self->stack_bytes + batch->bytes));
  memcpy((char *)self->stack.data + self->stack_bytes, batch->records, batch->bytes);
  self->stack_bytes += batch->bytes;
  PetscFunctionReturn(0);
}

/* The surface of the record that lies this deep in the stack. */
static LocalIndex SurfaceBelow(const Propagation *self, size_t records) {
  const size_t distance = PetscMin(records * self->record_bytes, self->stack_bytes);
  const int32_t surface =
      *(const int32_t *)((const char *)self->stack.data + self->stack_bytes - distance);
  return PetscMax(surface, 0);
}

/* The newest records go first, which keeps the stack short. */
static PetscErrorCode Pop(void *context) {
  Propagation *self = context;
  const Graph *graph = self->graph;

  PetscFunctionBeginUser;
  while (self->stack_bytes && !ExchangeIsFull(self->exchange)) {
    const LocalIndex far = SurfaceBelow(self, (size_t)2 * PREFETCH_DISTANCE);
    const LocalIndex edge = graph->edge_start[SurfaceBelow(self, PREFETCH_DISTANCE)];
    __builtin_prefetch(&self->components->label[far]);
    __builtin_prefetch(&self->components->frame[far]);
    __builtin_prefetch(&self->table[far]);
    __builtin_prefetch(&graph->edge_start[far]);
    __builtin_prefetch(&graph->target[edge]);
    __builtin_prefetch(&graph->step[edge * graph->step_bytes]);
    self->stack_bytes -= self->record_bytes;
    PetscCall(self->arrive(self, (const char *)self->stack.data + self->stack_bytes));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Begin(void *context, int64_t surface) {
  Propagation *self = context;
  return self->components->label[surface] == COMPONENT_NONE ? 0 : self->begin(self, surface);
}

static void CountStack(void *context, ExchangeSums *sums) {
  const Propagation *self = context;
  sums->left += (int64_t)(self->stack_bytes / self->record_bytes);
}

static PetscErrorCode AfterRound(void *context, const ExchangeSums *sums) {
  const Propagation *self = context;

  PetscFunctionBeginUser;
  if (ProgressDue())
    PetscCall(ProgressPrint(self->graph->comm,
                            "joining edges  %" PRId64 " surfaces left in this pass", sums->left));
  PetscCall(CheckpointsPoll(self->checkpoints, NULL, (CheckpointNeeds){0}));
  PetscFunctionReturn(0);
}

PetscErrorCode PropagationRun(Propagation *propagation) {
  MPI_Comm comm = propagation->graph->comm;
  const ExchangeLoop loop = {.context = propagation,
                             .receive = Push,
                             .items = propagation->graph->count,
                             .post_item = Begin,
                             .post_queued = Pop,
                             .count_queued = CountStack,
                             .after_round = AfterRound};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &propagation->rank));
  PetscCallMPI(MPI_Comm_size(comm, &propagation->ranks));
  PetscCall(ExchangeRunOnce(comm, &propagation->exchange, &loop));
  MappedBufferFree(&propagation->stack);
  PetscFunctionReturn(0);
}
