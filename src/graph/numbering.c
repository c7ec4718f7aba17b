/* Turns a finished search into a graph that depends neither on the ranks nor on the order of
 * expansion, by numbering the surfaces in the order of their fingerprints. A fingerprint's high
 * word selects its rank, so each rank only sorts its own. The finders then send it their edges.
 * Each step frees what it has finished with, to stay near the search's own memory. */
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "edge_arrays.h"
#include "phason/base/progress.h"
#include "search_state.h"

enum { SURFACES_PER_BUCKET = 2, LOOKAHEAD = 16, TURNS_PER_CLOCK_READ = 1 << 16 };

typedef struct {
  SearchState *state;
  Graph *graph;
  Checkpoints *stops;   /* NULL unless the search is saved */
  int64_t surfaces;     /* over all ranks */
  GlobalIndex offset;   /* how many of them the lower ranks hold */
  GlobalIndex start;    /* the number of this rank's first one */
  MappedBuffer numbers; /* a GlobalIndex for each of this rank's, in order of arrival */
  MappedBuffer degrees; /* a uint16_t for each, in the order of the numbers */
  uint64_t sums[2];     /* this rank's share of the checksum */
} Numbering;

/* For every turn of a long loop. A line that cannot be printed is no reason to stop. */
static void Report(const Numbering *numbering, LocalIndex turn, const char *task) {
  if (turn % TURNS_PER_CLOCK_READ == 0 && ProgressDue())
    (void)ProgressPrint(numbering->state->comm, "numbering %s surfaces  %s",
                        ProgressCount((double)numbering->surfaces).text, task);
}

/* The checksum is a sum of hashes that each include a surface's number, so any split gives it. */
static void AddToChecksum(Numbering *numbering, const void *data, size_t bytes, uint64_t seed) {
  const XXH128_hash_t hash = XXH3_128bits_withSeed(data, bytes, seed);
  numbering->sums[0] += hash.high64;
  numbering->sums[1] += hash.low64;
}

/* What is left of `high` once the rank is taken out is evenly spread, and in the same order. */
static uint64_t Bucket(const SearchState *state, Fingerprint fingerprint, uint64_t buckets) {
  return ScaleToRange(fingerprint.high * (uint64_t)state->ranks, buckets);
}

static int Precedes(Fingerprint a, Fingerprint b) {
  return a.high != b.high ? a.high < b.high : a.low < b.low;
}

/* A bucket sort. In the insertion sort that ends it, no surface leaves its bucket. */
static PetscErrorCode FindNumbers(Numbering *numbering) {
  const SearchState *state = numbering->state;
  const Fingerprint *fingerprints = state->visited.fingerprints.data;
  const LocalIndex count = state->visited.count;
  const uint64_t buckets = (uint64_t)count / SURFACES_PER_BUCKET + 1;
  MappedBuffer order_buffer = {0}, next_buffer = {0};

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&order_buffer, (size_t)count * sizeof(uint32_t)));
  PetscCall(MappedBufferReserve(&next_buffer, (buckets + 1) * sizeof(uint32_t)));
  uint32_t *order = order_buffer.data, *next = next_buffer.data;
  for (LocalIndex i = 0; i < count; i++) next[Bucket(state, fingerprints[i], buckets) + 1]++;
  for (uint64_t bucket = 0; bucket < buckets; bucket++) next[bucket + 1] += next[bucket];
  for (LocalIndex i = 0; i < count; i++) {
    Report(numbering, i, "sorting");
    if (i + LOOKAHEAD < count)
      __builtin_prefetch(&next[Bucket(state, fingerprints[i + LOOKAHEAD], buckets)]);
    order[next[Bucket(state, fingerprints[i], buckets)]++] = (uint32_t)i;
  }
  MappedBufferFree(&next_buffer);

  for (LocalIndex i = 1; i < count; i++) {
    Report(numbering, i, "sorting");
    if (i + LOOKAHEAD < count) __builtin_prefetch(&fingerprints[order[i + LOOKAHEAD]]);
    const uint32_t moving = order[i];
    LocalIndex to = i;
    for (; to > 0 && Precedes(fingerprints[moving], fingerprints[order[to - 1]]); to--)
      order[to] = order[to - 1];
    order[to] = moving;
  }

  PetscCall(MappedBufferReserve(&numbering->numbers, (size_t)count * sizeof(GlobalIndex)));
  GlobalIndex *numbers = numbering->numbers.data;
  for (LocalIndex i = 0; i < count; i++) numbers[order[i]] = numbering->start + i;
  MappedBufferFree(&order_buffer);
  for (LocalIndex i = 0; i < count; i++)
    AddToChecksum(numbering, &fingerprints[i], sizeof(Fingerprint),
                  (uint64_t)(numbering->offset + numbers[i] - numbering->start));
  PetscFunctionReturn(0);
}

/* Where the graph has the surface that arrived at this place. */
static LocalIndex Position(const Numbering *numbering, uint32_t place) {
  return ((const GlobalIndex *)numbering->numbers.data)[place] - numbering->start;
}

typedef struct {
  uint32_t place, degree;
} DegreeRecord;

/* Most surfaces have one successor, which need not be said. */
static PetscErrorCode PostDegree(void *context, int64_t i) {
  const SearchState *state = ((const Numbering *)context)->state;
  const ProvisionalIndex source = ((const ProvisionalIndex *)state->sources.data)[i];
  const uint16_t degree = ((const uint16_t *)state->degrees.data)[i];
  void *record;

  PetscFunctionBeginHot;
  Report(context, i, "counting the edges");
  if (degree == 1) PetscFunctionReturn(0);
  PetscCall(ExchangePost(state->exchange, ProvisionalRank(source), sizeof(DegreeRecord), &record));
  *(DegreeRecord *)record = (DegreeRecord){(uint32_t)ProvisionalPlace(source), degree};
  PetscFunctionReturn(0);
}

static PetscErrorCode ReceiveDegrees(void *context, ExchangeBatch *batch) {
  uint16_t *degrees = ((const Numbering *)context)->degrees.data;
  const DegreeRecord *records = batch->records;
  for (size_t i = 0; i < batch->bytes / sizeof *records; i++)
    degrees[Position(context, records[i].place)] = (uint16_t)records[i].degree;
  return 0;
}

static PetscErrorCode CreateGraph(Numbering *numbering, LocalIndex count, GlobalIndex first) {
  const SearchState *state = numbering->state;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&numbering->degrees, (size_t)count * sizeof(uint16_t)));
  uint16_t *degrees = numbering->degrees.data;
  for (LocalIndex i = 0; i < count; i++) degrees[i] = 1;
  PetscCall(ExchangeRun(state->exchange, &(ExchangeLoop){.context = numbering,
                                                         .receive = ReceiveDegrees,
                                                         .items = state->expanded,
                                                         .post_item = PostDegree}));
  PetscCall(GraphCreateFromDegrees(state->comm, first, count, degrees, state->step_bytes,
                                   &numbering->graph));
  MappedBufferFree(&numbering->degrees);
  PetscFunctionReturn(0);
}

/* A record has the source's place in 4 bytes, then the targets, then the steps. The lists are taken
 * from their ends, so that they can shrink. */
static PetscErrorCode PostEdges(void *context, int64_t turn) {
  SearchState *state = ((const Numbering *)context)->state;
  const ProvisionalIndex source =
      ((const ProvisionalIndex *)state->sources.data)[--state->expanded];
  const size_t degree = ((const uint16_t *)state->degrees.data)[state->expanded];
  const size_t target_bytes = degree * sizeof(GlobalIndex), step_bytes = degree * state->step_bytes;
  const uint32_t place = (uint32_t)ProvisionalPlace(source);
  void *room;

  PetscFunctionBeginHot;
  Report(context, turn, "moving the edges");
  if (!degree) PetscFunctionReturn(0);
  state->edges -= (LocalIndex)degree;
  PetscCall(ExchangePost(state->exchange, ProvisionalRank(source),
                         sizeof place + target_bytes + step_bytes, &room));
  char *record = memcpy(room, &place, sizeof place);
  memcpy(record + sizeof place, (const GlobalIndex *)state->targets.data + state->edges,
         target_bytes);
  memcpy(record + sizeof place + target_bytes,
         (const char *)state->steps.data + state->edges * state->step_bytes, step_bytes);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReceiveEdges(void *context, ExchangeBatch *batch) {
  const Graph *graph = ((const Numbering *)context)->graph;
  for (const char *record = batch->records, *end = record + batch->bytes; record < end;) {
    const LocalIndex *edge = &graph->edge_start[Position(context, *(const uint32_t *)record)];
    const size_t degree = (size_t)(edge[1] - edge[0]), target_bytes = degree * sizeof(GlobalIndex);
    const size_t step_bytes = degree * graph->step_bytes;
    memcpy(graph->target + *edge, record + sizeof(uint32_t), target_bytes);
    memcpy(graph->step + *edge * graph->step_bytes, record + sizeof(uint32_t) + target_bytes,
           step_bytes);
    record += ExchangePadded(sizeof(uint32_t) + target_bytes + step_bytes);
  }
  return 0;
}

static PetscErrorCode Shrink(void *context, PETSC_UNUSED const ExchangeSums *sums) {
  SearchState *state = ((const Numbering *)context)->state;
  MappedBufferShrink(&state->sources, (size_t)state->expanded * sizeof(ProvisionalIndex));
  MappedBufferShrink(&state->targets, (size_t)state->edges * sizeof(GlobalIndex));
  MappedBufferShrink(&state->steps, (size_t)state->edges * state->step_bytes);
  return CheckpointsPoll(((const Numbering *)context)->stops, NULL, (CheckpointNeeds){0});
}

static void SumEdges(Numbering *numbering) {
  const Graph *graph = numbering->graph;
  for (LocalIndex i = 0; i < graph->count; i++)
    for (LocalIndex edge = graph->edge_start[i]; edge < graph->edge_start[i + 1]; edge++) {
      Report(numbering, edge, "summing");
      const int64_t words[] = {numbering->offset + i, edge - graph->edge_start[i],
                               graph->target[edge] - graph->rank_start[0]};
      AddToChecksum(numbering, words, sizeof words,
                    XXH3_64bits(graph->step + edge * graph->step_bytes, graph->step_bytes));
    }
}

PetscErrorCode SearchToGraph(SearchState *state, GlobalIndex first, Graph **graph) {
  const LocalIndex count = state->visited.count;
  Numbering numbering = {.state = state, .stops = state->is_saved ? state->checkpoints : NULL};

  PetscFunctionBeginUser;
  FrontierFree(&state->frontier);
  MappedBufferFree(&state->visited.slots);
  MappedBufferFree(&state->file_rows);
  PetscCallMPI(MPI_Scan(&count, &numbering.offset, 1, MPI_INT64_T, MPI_SUM, state->comm));
  PetscCallMPI(MPI_Allreduce(&count, &numbering.surfaces, 1, MPI_INT64_T, MPI_SUM, state->comm));
  numbering.offset -= count;
  numbering.start = first + numbering.offset;
  PetscCall(FindNumbers(&numbering));
  VisitedFree(&state->visited);

  const SpreadArray numbers = {state->comm, state->rank_start, numbering.numbers.data,
                               numbering.stops, "numbering the edges' targets"};
  PetscCall(SpreadArrayGet(&numbers, state->edges, state->targets.data, state->targets.data));
  PetscCall(CreateGraph(&numbering, count, first));
  *graph = numbering.graph;
  PetscCall(ExchangeRun(state->exchange, &(ExchangeLoop){.context = &numbering,
                                                         .receive = ReceiveEdges,
                                                         .items = state->expanded,
                                                         .post_item = PostEdges,
                                                         .after_round = Shrink}));
  MappedBufferFree(&numbering.numbers);

  SumEdges(&numbering);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, numbering.sums, 2, MPI_UINT64_T, MPI_SUM, state->comm));
  (*graph)->checksum = (Fingerprint){numbering.sums[0], numbering.sums[1]};
  PetscFunctionReturn(0);
}
