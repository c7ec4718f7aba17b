#include "phason/graph/graph.h"

#include "phason/base/mapped_buffer.h"

static PetscErrorCode ShareCounts(Graph *graph, GlobalIndex first, LocalIndex edges) {
  int ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(graph->comm, &ranks));
  PetscCall(PetscMalloc1((size_t)ranks + 1, &graph->rank_start));
  PetscCallMPI(MPI_Allgather(&graph->count, 1, MPI_INT64_T, graph->rank_start + 1, 1, MPI_INT64_T,
                             graph->comm));
  graph->rank_start[0] = first;
  for (int rank = 0; rank < ranks; rank++) graph->rank_start[rank + 1] += graph->rank_start[rank];
  graph->visited = graph->rank_start[ranks] - first;
  PetscCallMPI(MPI_Allreduce(&edges, &graph->edges, 1, MPI_INT64_T, MPI_SUM, graph->comm));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphCreate(MPI_Comm comm, GlobalIndex first, LocalIndex count, LocalIndex edges,
                           size_t step_bytes, Graph **graph) {
  Graph *self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *graph = self;
  self->comm = comm;
  self->count = count;
  self->step_bytes = step_bytes;
  PetscCall(ShareCounts(self, first, edges));
  PetscCall(HugePageArrayAllocate((size_t)count + 1, sizeof(LocalIndex), &self->edge_start));
  PetscCall(HugePageArrayAllocate((size_t)edges, sizeof(GlobalIndex), &self->target));
  PetscCall(HugePageArrayAllocate((size_t)edges, step_bytes, &self->step));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphDestroy(Graph **graph) {
  PetscFunctionBeginUser;
  if (!*graph) PetscFunctionReturn(0);
  PetscCall(PetscFree((*graph)->rank_start));
  PetscCall(PetscFree((*graph)->edge_start));
  PetscCall(PetscFree((*graph)->target));
  PetscCall(PetscFree((*graph)->step));
  PetscCall(PetscFree(*graph));
  PetscFunctionReturn(0);
}
