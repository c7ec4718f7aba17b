/* Each rank holds its part of the graph in compressed sparse rows. */
#include "edge_arrays.h"

PetscErrorCode GraphCreate(MPI_Comm comm, GlobalIndex first, LocalIndex count, LocalIndex edges,
                           size_t step_bytes, Graph **graph) {
  int ranks;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(graph));
  Graph *self = *graph;
  *self = (Graph){.comm = comm, .count = count, .step_bytes = step_bytes};
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(RankStartsCreate(comm, first, count, &self->rank_start));
  self->visited = self->rank_start[ranks] - first;
  PetscCallMPI(MPI_Allreduce(&edges, &self->edges, 1, MPI_INT64_T, MPI_SUM, comm));
  PetscCall(HugePageArrayAllocate((size_t)count + 1, sizeof(LocalIndex), &self->edge_start));
  PetscCall(HugePageArrayAllocate((size_t)edges, sizeof(GlobalIndex), &self->target));
  PetscCall(HugePageArrayAllocate((size_t)edges, step_bytes, &self->step));
  PetscFunctionReturn(0);
}

LocalIndex DegreesSum(LocalIndex count, const uint16_t *degrees) {
  LocalIndex edges = 0;
  for (LocalIndex i = 0; i < count; i++) edges += degrees[i];
  return edges;
}

PetscErrorCode GraphCreateFromDegrees(MPI_Comm comm, GlobalIndex first, LocalIndex count,
                                      const uint16_t *degrees, size_t step_bytes, Graph **graph) {
  PetscFunctionBeginUser;
  PetscCall(GraphCreate(comm, first, count, DegreesSum(count, degrees), step_bytes, graph));
  LocalIndex *start = (*graph)->edge_start;
  start[0] = 0;
  for (LocalIndex i = 0; i < count; i++) start[i + 1] = start[i] + degrees[i];
  PetscFunctionReturn(0);
}

PetscErrorCode GraphGetDegrees(const Graph *graph, MappedBuffer *degrees) {
  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(degrees, (size_t)graph->count * sizeof(uint16_t)));
  uint16_t *degree = degrees->data;
  for (LocalIndex i = 0; i < graph->count; i++)
    degree[i] = (uint16_t)(graph->edge_start[i + 1] - graph->edge_start[i]);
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
