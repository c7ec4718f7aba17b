#include "support/plain_graph.h"

#include "support/collective_test.h"

static int CompareFingerprints(const void *left, const void *right) {
  const Fingerprint a = ((const PlainSurface *)left)->fingerprint;
  const Fingerprint b = ((const PlainSurface *)right)->fingerprint;
  if (a.high != b.high) return a.high < b.high ? -1 : 1;
  return (a.low > b.low) - (a.low < b.low);
}

static void *Zeroed(int64_t count, size_t bytes) {
  void *memory = calloc((size_t)count + 1, bytes);
  if (!memory) abort();
  return memory;
}

static void Visit(PlainGraph *graph, const SyntheticSpec *spec, int64_t *place, int64_t name) {
  if (name < 0 || place[name]) return;
  place[name] = 1;
  graph->surfaces[graph->count++] =
      (PlainSurface){.fingerprint = SyntheticFingerprint(spec, name), .name = name, .root = -1};
}

static void Search(PlainGraph *graph, const SyntheticSpec *spec) {
  int64_t *place = Zeroed(spec->surfaces, sizeof *place);
  for (int seed = 0; seed < spec->seeds; seed++)
    Visit(graph, spec, place, SyntheticFirst(spec, seed));
  for (PlainSurface *at = graph->surfaces; at < graph->surfaces + graph->count; at++) {
    at->degree = SyntheticEdges(spec, at->name, at->edges);
    graph->edges += at->degree;
    for (int e = 0; e < at->degree; e++) Visit(graph, spec, place, at->edges[e].target);
  }
  qsort(graph->surfaces, (size_t)graph->count, sizeof(PlainSurface), CompareFingerprints);
  for (int64_t i = 0; i < graph->count; i++) place[graph->surfaces[i].name] = i;
  for (PlainSurface *at = graph->surfaces; at < graph->surfaces + graph->count; at++)
    for (int e = 0; e < at->degree; e++) at->edges[e].target = place[at->edges[e].target];
  free(place);
}

/* Tarjan's algorithm, with the recursion kept in `caller` and `next_edge`. */
typedef struct {
  int64_t order, low, caller, below; /* below: on the stack of unfinished surfaces */
  int next_edge, finished;
} Visitor;

typedef struct {
  PlainSurface *surfaces;
  Visitor *visitors;
  int64_t clock, top;
} Tarjan;

static int64_t Enter(Tarjan *tarjan, int64_t surface, int64_t caller) {
  tarjan->clock++;
  tarjan->visitors[surface] = (Visitor){tarjan->clock, tarjan->clock, caller, tarjan->top, 0, 0};
  return tarjan->top = surface;
}

static void PopComponent(Tarjan *tarjan, int64_t head) {
  Visitor *visitors = tarjan->visitors;
  const int64_t rest = visitors[head].below;
  int64_t root = head;
  int cyclic = tarjan->top != head;
  for (int e = 0; e < tarjan->surfaces[head].degree; e++)
    cyclic |= tarjan->surfaces[head].edges[e].target == head;
  for (int64_t i = tarjan->top; i != rest; i = visitors[i].below) root = PetscMin(root, i);
  for (; tarjan->top != rest; tarjan->top = visitors[tarjan->top].below) {
    tarjan->surfaces[tarjan->top].root = cyclic ? root : -1;
    visitors[tarjan->top].finished = 1;
  }
}

static void Explore(Tarjan *tarjan, int64_t start) {
  for (int64_t at = Enter(tarjan, start, -1); at >= 0;) {
    Visitor *visitor = &tarjan->visitors[at];
    if (visitor->next_edge == tarjan->surfaces[at].degree) {
      if (visitor->low == visitor->order) PopComponent(tarjan, at);
      at = visitor->caller;
      continue;
    }
    const int64_t target = tarjan->surfaces[at].edges[visitor->next_edge].target;
    const Visitor *next = &tarjan->visitors[target];
    if (!next->order) {
      at = Enter(tarjan, target, at);
      continue;
    }
    if (!next->finished) visitor->low = PetscMin(visitor->low, next->low);
    visitor->next_edge++;
  }
}

/* Searches the pairs of a surface and a product, forwards from the root. */
static void FindProducts(PlainGraph *graph, int64_t root, int64_t *stack) {
  int64_t height = 0;
  graph->surfaces[root].products = 1;
  for (stack[height++] = 8 * root; height;) {
    const int64_t pair = stack[--height];
    const PlainSurface *from = &graph->surfaces[pair / 8];
    for (int e = 0; e < from->degree; e++) {
      PlainSurface *to = &graph->surfaces[from->edges[e].target];
      const unsigned product = (unsigned)(pair % 8) ^ from->edges[e].mirror;
      if (to->root != root || to->products >> product & 1) continue;
      to->products |= (uint8_t)(1 << product);
      stack[height++] = 8 * from->edges[e].target + product;
    }
  }
}

PlainGraph PlainGraphFind(const SyntheticSpec *spec) {
  PlainGraph graph = {.surfaces = Zeroed(spec->surfaces, sizeof(PlainSurface))};
  Search(&graph, spec);
  Tarjan tarjan = {graph.surfaces, Zeroed(graph.count, sizeof(Visitor)), 0, -1};
  for (int64_t i = 0; i < graph.count; i++)
    if (!tarjan.visitors[i].order) Explore(&tarjan, i);
  free(tarjan.visitors);
  int64_t *stack = Zeroed(8 * graph.count, sizeof *stack);
  for (int64_t i = 0; i < graph.count; i++)
    if (graph.surfaces[i].root == i) FindProducts(&graph, i, stack);
  free(stack);
  return graph;
}

void PlainGraphAssertEqual(const PlainGraph *plain, const Graph *graph) {
  int rank, ranks;
  MPI_Comm_rank(graph->comm, &rank);
  MPI_Comm_size(graph->comm, &ranks);
  const GlobalIndex first = graph->rank_start[0];
  assert_int_equal(graph->visited, plain->count);
  assert_int_equal(graph->edges, plain->edges);
  assert_int_equal(graph->rank_start[ranks] - first, plain->count);
  assert_int_equal(graph->rank_start[rank + 1] - graph->rank_start[rank], graph->count);
  assert_int_equal(graph->edge_start[0], 0);
  for (LocalIndex i = 0; i < graph->count; i++) {
    const PlainSurface *expected = &plain->surfaces[graph->rank_start[rank] - first + i];
    assert_int_equal(graph->edge_start[i + 1] - graph->edge_start[i], expected->degree);
    for (int e = 0; e < expected->degree; e++) {
      const LocalIndex edge = graph->edge_start[i] + e;
      assert_int_equal(graph->target[edge], first + expected->edges[e].target);
      assert_memory_equal(graph->step + edge * graph->step_bytes, expected->edges[e].step,
                          SYNTHETIC_STEP_BYTES);
    }
  }
}
