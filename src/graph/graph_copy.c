#include "phason/graph/graph_copy.h"

#include "phason/base/mapped_buffer.h"

enum { LARGEST_MESSAGE = 1 << 30 };

typedef struct {
  int64_t first, end;
} Span;

/* The elements of a distributed array that one rank has, and those that it wants. */
typedef struct {
  Span held, wanted;
} Claim;

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  Claim *claims; /* of every rank */
} Move;

/* Both sides number the elements from 0, in the order of their ranks. */
static PetscErrorCode MovePrepare(Move *move, MPI_Comm group, int64_t held, int64_t wanted) {
  Claim own;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Scan(&held, &own.held.end, 1, MPI_INT64_T, MPI_SUM, move->comm));
  PetscCallMPI(MPI_Scan(&wanted, &own.wanted.end, 1, MPI_INT64_T, MPI_SUM, group));
  own.held.first = own.held.end - held;
  own.wanted.first = own.wanted.end - wanted;
  PetscCallMPI(MPI_Allgather(&own, 4, MPI_INT64_T, move->claims, 4, MPI_INT64_T, move->comm));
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
  const Claim *own = &move->claims[move->rank];

  PetscFunctionBeginUser;
  for (int shift = 0; shift < move->ranks; shift++) {
    const int taker = (move->rank + shift) % move->ranks;
    const int giver = (move->rank + move->ranks - shift) % move->ranks;
    Span out = Overlap(own->held, move->claims[taker].wanted, (int64_t)size);
    Span in = Overlap(own->wanted, move->claims[giver].held, (int64_t)size);
    while (NextPiece(out) || NextPiece(in)) {
      const int sent = NextPiece(out), got = NextPiece(in);
      PetscCallMPI(MPI_Sendrecv(sent ? (const char *)from + out.first : NULL, sent, MPI_BYTE,
                                sent ? taker : MPI_PROC_NULL, 0, got ? (char *)to + in.first : NULL,
                                got, MPI_BYTE, got ? giver : MPI_PROC_NULL, 0, move->comm,
                                MPI_STATUS_IGNORE));
      out.first += sent;
      in.first += got;
    }
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode CopyComponents(const Move *move, const Components *components,
                                     LocalIndex count, Components **copy) {
  PetscFunctionBeginUser;
  PetscCall(PetscNew(copy));
  Components *self = *copy;
  self->count = components->count;
  PetscCall(PetscMalloc1(self->count, &self->list));
  PetscCall(PetscArraycpy(self->list, components->list, self->count));
  PetscCall(HugePageArrayAllocate((size_t)count, sizeof *self->label, &self->label));
  PetscCall(HugePageArrayAllocate((size_t)count, sizeof *self->frame, &self->frame));
  PetscCall(MoveArray(move, sizeof *self->label, components->label, self->label));
  PetscCall(MoveArray(move, sizeof *self->frame, components->frame, self->frame));
  PetscFunctionReturn(0);
}

/* Makes the copy with its offsets, but with no edges yet. */
static PetscErrorCode CopySurfaces(const Move *move, const Graph *graph, MPI_Comm group,
                                   LocalIndex count, Graph **copy) {
  uint16_t *held, *wanted; /* each surface's successors */
  LocalIndex edges = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(graph->count, &held, count, &wanted));
  for (LocalIndex i = 0; i < graph->count; i++)
    held[i] = (uint16_t)(graph->edge_start[i + 1] - graph->edge_start[i]);
  PetscCall(MoveArray(move, sizeof *held, held, wanted));
  for (LocalIndex i = 0; i < count; i++) edges += wanted[i];
  PetscCall(GraphCreate(group, graph->rank_start[0], count, edges, graph->step_bytes, copy));
  LocalIndex *start = (*copy)->edge_start;
  start[0] = 0;
  for (LocalIndex i = 0; i < count; i++) start[i + 1] = start[i] + wanted[i];
  (*copy)->checksum = graph->checksum;
  PetscCall(PetscFree2(held, wanted));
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
  int member, members;
  Move move;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_dup(graph->comm, &move.comm));
  PetscCallMPI(MPI_Comm_rank(move.comm, &move.rank));
  PetscCallMPI(MPI_Comm_size(move.comm, &move.ranks));
  PetscCallMPI(MPI_Comm_rank(group, &member));
  PetscCallMPI(MPI_Comm_size(group, &members));
  PetscCall(PetscMalloc1(move.ranks, &move.claims));
  const LocalIndex count = graph->visited / members + (member < graph->visited % members);
  PetscCall(MovePrepare(&move, group, graph->count, count));
  PetscCall(CopyComponents(&move, components, count, components_copy));
  PetscCall(CopySurfaces(&move, graph, group, count, graph_copy));
  Graph *copy = *graph_copy;
  PetscCall(MovePrepare(&move, group, graph->edge_start[graph->count], copy->edge_start[count]));
  PetscCall(MoveArray(&move, sizeof *copy->target, graph->target, copy->target));
  PetscCall(MoveArray(&move, graph->step_bytes, graph->step, copy->step));
  PetscCall(PetscFree(move.claims));
  PetscCallMPI(MPI_Comm_free(&move.comm));
  PetscFunctionReturn(0);
}
