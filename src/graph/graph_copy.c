/* Redistributes the graph's arrays, block by block, so that each group gets all of each. */
#include "phason/graph/graph_copy.h"

#include "edge_arrays.h"

enum { LARGEST_MESSAGE = 1 << 30 };

typedef struct {
  int64_t first, end;
} Span;

/* The elements of a distributed array that one rank has, and those that it wants. */
typedef struct {
  Span held, wanted;
} RankSpans;

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  RankSpans *spans; /* of every rank */
} Move;

/* Both sides number the elements from 0, in the order of their ranks. */
static PetscErrorCode MovePrepare(Move *move, MPI_Comm group, int64_t held, int64_t wanted) {
  RankSpans own;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Scan(&held, &own.held.end, 1, MPI_INT64_T, MPI_SUM, move->comm));
  PetscCallMPI(MPI_Scan(&wanted, &own.wanted.end, 1, MPI_INT64_T, MPI_SUM, group));
  own.held.first = own.held.end - held;
  own.wanted.first = own.wanted.end - wanted;
  PetscCallMPI(MPI_Allgather(&own, 4, MPI_INT64_T, move->spans, 4, MPI_INT64_T, move->comm));
  PetscFunctionReturn(0);
}

/* The bytes of this rank's span that lie in another's. */
static Span Overlap(Span own, Span other, int64_t size) {
  return (Span){(PetscMax(own.first, other.first) - own.first) * size,
                (PetscMin(own.end, other.end) - own.first) * size};
}

static int NextPiece(Span bytes) {
  return (int)PetscClipInterval(bytes.end - bytes.first, 0, LARGEST_MESSAGE);
}

static PetscErrorCode MoveArray(const Move *move, size_t size, const void *from, void *to) {
  const RankSpans *own = &move->spans[move->rank];

  PetscFunctionBeginUser;
  for (int shift = 0; shift < move->ranks; shift++) {
    const int destination = (move->rank + shift) % move->ranks;
    const int source = (move->rank + move->ranks - shift) % move->ranks;
    Span out = Overlap(own->held, move->spans[destination].wanted, (int64_t)size);
    Span in = Overlap(own->wanted, move->spans[source].held, (int64_t)size);
    while (NextPiece(out) || NextPiece(in)) {
      const int sent = NextPiece(out), got = NextPiece(in);
      PetscCallMPI(MPI_Sendrecv(sent ? (const char *)from + out.first : NULL, sent, MPI_BYTE,
                                sent ? destination : MPI_PROC_NULL, 0,
                                got ? (char *)to + in.first : NULL, got, MPI_BYTE,
                                got ? source : MPI_PROC_NULL, 0, move->comm, MPI_STATUS_IGNORE));
      out.first += sent;
      in.first += got;
    }
  }
  PetscFunctionReturn(0);
}

double GraphCopyBytes(const Graph *graph, int ranks) {
  const size_t surface = sizeof(LocalIndex) + sizeof(int32_t) + 1 + sizeof(uint16_t);
  return (double)(graph->visited * surface +
                  graph->edges * (sizeof(GlobalIndex) + graph->step_bytes)) /
         ranks;
}

PetscErrorCode GraphCopy(const Graph *graph, const Components *components, MPI_Comm group,
                         Graph **graph_copy, Components **components_copy) {
  MappedBuffer held_degrees = {0}, degrees = {0};
  int member, members;
  Move move;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_dup(graph->comm, &move.comm));
  PetscCallMPI(MPI_Comm_rank(move.comm, &move.rank));
  PetscCallMPI(MPI_Comm_size(move.comm, &move.ranks));
  PetscCallMPI(MPI_Comm_rank(group, &member));
  PetscCallMPI(MPI_Comm_size(group, &members));
  PetscCall(PetscMalloc1(move.ranks, &move.spans));
  const LocalIndex count = graph->visited / members + (member < graph->visited % members);
  PetscCall(MovePrepare(&move, group, graph->count, count));

  PetscCall(PetscNew(components_copy));
  Components *labels = *components_copy;
  labels->count = components->count;
  PetscCall(PetscMalloc1(labels->count, &labels->list));
  PetscCall(PetscArraycpy(labels->list, components->list, labels->count));
  PetscCall(HugePageArrayAllocate((size_t)count, sizeof *labels->label, &labels->label));
  PetscCall(HugePageArrayAllocate((size_t)count, sizeof *labels->frame, &labels->frame));
  PetscCall(MoveArray(&move, sizeof *labels->label, components->label, labels->label));
  PetscCall(MoveArray(&move, sizeof *labels->frame, components->frame, labels->frame));

  PetscCall(GraphGetDegrees(graph, &held_degrees));
  PetscCall(MappedBufferReserve(&degrees, (size_t)count * sizeof(uint16_t)));
  PetscCall(MoveArray(&move, sizeof(uint16_t), held_degrees.data, degrees.data));
  PetscCall(GraphCreateFromDegrees(group, graph->rank_start[0], count, degrees.data,
                                   graph->step_bytes, graph_copy));
  MappedBufferFree(&held_degrees);
  MappedBufferFree(&degrees);

  Graph *copy = *graph_copy;
  copy->checksum = graph->checksum;
  PetscCall(MovePrepare(&move, group, graph->edge_start[graph->count], copy->edge_start[count]));
  PetscCall(MoveArray(&move, sizeof *copy->target, graph->target, copy->target));
  PetscCall(MoveArray(&move, graph->step_bytes, graph->step, copy->step));
  PetscCall(PetscFree(move.spans));
  PetscCallMPI(MPI_Comm_free(&move.comm));
  PetscFunctionReturn(0);
}
