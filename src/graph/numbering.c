/* Turns a finished search into a graph that depends neither on the ranks nor on the order of
 * expansion, by numbering the surfaces in the order of their fingerprints. A fingerprint's high
 * word selects its rank, so each rank only sorts its own. Each step frees what it has finished
 * with, to stay near the search's own memory. */
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "phason/base/progress.h"
#include "search_state.h"

enum { SURFACES_PER_BUCKET = 2, LOOKAHEAD = 16, MOVING_PASSES = 4, TURNS_PER_CLOCK_READ = 1 << 16 };

typedef struct {
  SearchState *state;
  Graph *graph;
  GlobalIndex offset;    /* how many surfaces the lower ranks hold */
  MappedBuffer position; /* a uint32_t for each surface, in order of arrival: its place in graph */
  uint64_t sums[2];      /* this rank's share of the checksum */
} Numbering;

/* For every turn of a long loop. A line that cannot be printed is no reason to stop. */
static void Report(const Numbering *numbering, LocalIndex turn, const char *task) {
  if (turn % TURNS_PER_CLOCK_READ == 0 && ProgressDue())
    (void)ProgressPrint(numbering->state->comm, "numbering %s surfaces  %s",
                        ProgressCount((double)numbering->graph->visited).text, task);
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
static PetscErrorCode FindPositions(Numbering *numbering) {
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

  PetscCall(MappedBufferReserve(&numbering->position, (size_t)count * sizeof(uint32_t)));
  uint32_t *position = numbering->position.data;
  for (LocalIndex i = 0; i < count; i++) position[order[i]] = (uint32_t)i;
  MappedBufferFree(&order_buffer);
  PetscFunctionReturn(0);
}

/* Each edge asks the owner of its target for that surface's final number. */
static PetscErrorCode PostTarget(void *context, int64_t edge) {
  const Numbering *numbering = context;
  const SearchState *state = numbering->state;
  const ProvisionalIndex target = ((const ProvisionalIndex *)state->targets.data)[edge];
  void *record;

  PetscFunctionBeginHot;
  Report(numbering, edge, "linking");
  PetscCall(ExchangePost(state->exchange, ProvisionalRank(target), sizeof target, &record));
  *(ProvisionalIndex *)record = target;
  PetscFunctionReturn(0);
}

static PetscErrorCode AnswerNumbers(void *context, ExchangeBatch *batch) {
  const Numbering *numbering = context;
  const GlobalIndex start = numbering->graph->rank_start[numbering->state->rank];
  const uint32_t *position = numbering->position.data;
  const ProvisionalIndex *targets = batch->records;
  batch->answered = batch->bytes / sizeof *targets;
  for (size_t i = 0; i < batch->answered; i++)
    batch->answers[i] = start + position[ProvisionalPlace(targets[i])];
  return 0;
}

/* Moves the edges of the surfaces with a position below `end` into the graph, and closes up the
 * rest. Moving all in one pass would hold two whole copies. */
static void MoveEdges(Numbering *numbering, LocalIndex end) {
  SearchState *state = numbering->state;
  const Graph *graph = numbering->graph;
  const size_t step_bytes = state->step_bytes;
  uint32_t *position = numbering->position.data;
  uint16_t *degrees = state->degrees.data;
  GlobalIndex *targets = state->targets.data;
  uint8_t *steps = state->steps.data;
  LocalIndex kept = 0, kept_edges = 0;
  for (LocalIndex i = 0, from = 0; i < state->expanded; i++) {
    Report(numbering, i, "ordering the edges");
    if (i + LOOKAHEAD < state->expanded && position[i + LOOKAHEAD] < end)
      __builtin_prefetch(&graph->edge_start[position[i + LOOKAHEAD]]);
    const uint16_t degree = degrees[i];
    const int moves = position[i] < end;
    const LocalIndex to = moves ? graph->edge_start[position[i]] : kept_edges;
    memmove((moves ? graph->target : targets) + to, targets + from, degree * sizeof *targets);
    memmove((moves ? graph->step : steps) + to * step_bytes, steps + from * step_bytes,
            degree * step_bytes);
    from += degree;
    if (moves) continue;
    position[kept] = position[i];
    degrees[kept++] = degree;
    kept_edges += degree;
  }
  state->expanded = kept;
  MappedBufferShrink(&state->targets, (size_t)kept_edges * sizeof *targets);
  MappedBufferShrink(&state->steps, (size_t)kept_edges * step_bytes);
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

  PetscFunctionBeginUser;
  FrontierFree(&state->frontier);
  MappedBufferFree(&state->visited.slots);
  PetscCall(GraphCreate(state->comm, first, count, state->edges, state->step_bytes, graph));
  Numbering numbering = {
      .state = state, .graph = *graph, .offset = (*graph)->rank_start[state->rank] - first};
  PetscCall(FindPositions(&numbering));
  const uint32_t *position = numbering.position.data;
  const Fingerprint *fingerprints = state->visited.fingerprints.data;
  for (LocalIndex i = 0; i < count; i++)
    AddToChecksum(&numbering, &fingerprints[i], sizeof(Fingerprint),
                  (uint64_t)(numbering.offset + position[i]));
  VisitedFree(&state->visited);

  PetscCall(ExchangeRun(state->exchange, &(ExchangeLoop){.context = &numbering,
                                                         .receive = AnswerNumbers,
                                                         .items = state->edges,
                                                         .post_item = PostTarget,
                                                         .answers = &state->targets}));

  const uint16_t *degrees = state->degrees.data;
  LocalIndex *edge_start = (*graph)->edge_start;
  edge_start[0] = 0;
  for (LocalIndex i = 0; i < count; i++) {
    Report(&numbering, i, "counting the edges");
    edge_start[position[i] + 1] = degrees[i];
  }
  for (LocalIndex i = 0; i < count; i++) edge_start[i + 1] += edge_start[i];
  for (int pass = 1; pass <= MOVING_PASSES; pass++)
    MoveEdges(&numbering, count * pass / MOVING_PASSES);
  MappedBufferFree(&numbering.position);

  SumEdges(&numbering);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, numbering.sums, 2, MPI_UINT64_T, MPI_SUM, state->comm));
  (*graph)->checksum = (Fingerprint){numbering.sums[0], numbering.sums[1]};
  PetscFunctionReturn(0);
}
