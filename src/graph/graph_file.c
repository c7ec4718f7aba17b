/* docs/graph-file.md describes the format. */
#include "phason/graph/graph_file.h"

#include "edge_arrays.h"
#include "phason/base/checkpoint_files.h"
#include "phason/base/mapped_buffer.h"

static const Hdf5Format format = {
    "phason graph", 1, "Restore it from a copy, or remove it and build the graph again."};

typedef struct {
  int64_t first, visited, edges;
  uint64_t checksum[2];
} Header;

static PetscErrorCode WriteHeader(Hdf5File *h5, const Graph *graph, const TilingShape *shape) {
  const uint64_t checksum[] = {graph->checksum.high, graph->checksum.low};

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteText(h5, "tiling", shape->name));
  PetscCall(Hdf5WriteText(h5, "base", shape->base));
  PetscCall(Hdf5WriteText(h5, "rule", shape->rule));
  PetscCall(Hdf5WriteNumbers(h5, "first_surface", HDF5_INT64, 1, graph->rank_start));
  PetscCall(Hdf5WriteNumbers(h5, "visited", HDF5_INT64, 1, &graph->visited));
  PetscCall(Hdf5WriteNumbers(h5, "edges", HDF5_INT64, 1, &graph->edges));
  PetscCall(Hdf5WriteNumbers(h5, "checksum", HDF5_UINT64, 2, checksum));
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteArrays(Hdf5File *h5, const Graph *graph) {
  const LocalIndex edges = graph->edge_start[graph->count];
  MappedBuffer pages = {0};

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&pages, (size_t)graph->count * sizeof(uint16_t)));
  uint16_t *degrees = pages.data;
  for (LocalIndex i = 0; i < graph->count; i++)
    degrees[i] = (uint16_t)(graph->edge_start[i + 1] - graph->edge_start[i]);
  PetscCall(Hdf5WriteArray(h5, DegreeArray(graph->count, degrees)));
  MappedBufferFree(&pages);
  PetscCall(Hdf5WriteArray(h5, TargetArray(edges, graph->target)));
  PetscCall(Hdf5WriteArray(h5, StepArray(edges, graph->step_bytes, graph->step)));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphSave(const Graph *graph, const Tiling *tiling, const char *path) {
  DeferredError deferred = {0};
  Hdf5File *h5;

  PetscFunctionBeginUser;
  PetscCall(Hdf5Create(graph->comm, path, &format, &deferred, &h5));
  PetscCall(WriteHeader(h5, graph, &tiling->shape));
  PetscCall(WriteArrays(h5, graph));
  PetscCall(Hdf5Commit(&h5));
  PetscCall(DeferredErrorRaise(graph->comm, &deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckIdentity(Hdf5File *h5, const TilingShape *shape, const char *path,
                                    DeferredError *deferred) {
  char name[TILING_NAME_SIZE], base[TILING_NAME_SIZE], rule[TILING_NAME_SIZE];

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadText(h5, "tiling", sizeof name, name));
  PetscCall(Hdf5ReadText(h5, "base", sizeof base, base));
  PetscCall(Hdf5ReadText(h5, "rule", sizeof rule, rule));
  const bool renamed = shape->content && strcmp(rule, shape->rule) == 0;
  if (strcmp(name, shape->name) != 0 && !renamed)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s holds a graph of the %s tiling, not %s. Choose another folder.", path, name,
               shape->name);
  if (RulesDifferInContent(rule, shape->rule))
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s holds a graph of another %s: the tiling's content differs. Restore the tiling "
               "file, or choose another folder.",
               path, name);
  if (strcmp(base, shape->base) != 0)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s holds the graph of base %s, not %s. Choose another folder.", path, base,
               shape->base);
  if (strcmp(rule, shape->rule) != 0)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s was built by the rule %s, and this phason has %s. Use the phason that built "
               "it, or build the graph again in another folder.",
               path, rule, shape->rule);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadHeader(Hdf5File *h5, const TilingShape *shape, Header *header) {
  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadNumbers(h5, "first_surface", HDF5_INT64, 1, &header->first));
  PetscCall(Hdf5ReadNumbers(h5, "visited", HDF5_INT64, 1, &header->visited));
  PetscCall(Hdf5ReadNumbers(h5, "edges", HDF5_INT64, 1, &header->edges));
  PetscCall(Hdf5ReadNumbers(h5, "checksum", HDF5_UINT64, 2, header->checksum));
  PetscCall(Hdf5Require(h5,
                        header->first >= 0 && header->visited > 0 && header->edges >= 0 &&
                            header->visited < GRAPH_INDEX_LIMIT - header->first,
                        "counts"));
  const LocalIndex edges = Hdf5EvenShare(h5, header->edges);
  PetscCall(Hdf5CheckShape(h5, DegreeArray(Hdf5EvenShare(h5, header->visited), NULL)));
  PetscCall(Hdf5CheckShape(h5, TargetArray(edges, NULL)));
  PetscCall(Hdf5CheckShape(h5, StepArray(edges, shape->step_bytes, NULL)));
  PetscFunctionReturn(0);
}

/* Leaves *graph NULL after a deferred error. */
static PetscErrorCode ReadSurfaces(MPI_Comm comm, Hdf5File *h5, const Header *header,
                                   size_t step_bytes, const DeferredError *deferred,
                                   Graph **graph) {
  const LocalIndex count = Hdf5EvenShare(h5, header->visited);
  LocalIndex edges = 0;
  MappedBuffer pages = {0};

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&pages, (size_t)count * sizeof(uint16_t)));
  const uint16_t *degrees = pages.data;
  PetscCall(Hdf5ReadArray(h5, DegreeArray(count, pages.data)));
  for (LocalIndex i = 0; i < count; i++) edges += degrees[i];
  PetscCall(Hdf5CheckShape(h5, TargetArray(edges, NULL)));
  if (!deferred->code) {
    PetscCall(GraphCreate(comm, header->first, count, edges, step_bytes, graph));
    LocalIndex *edge_start = (*graph)->edge_start;
    edge_start[0] = 0;
    for (LocalIndex i = 0; i < count; i++) edge_start[i + 1] = edge_start[i] + degrees[i];
    (*graph)->checksum = (Fingerprint){header->checksum[0], header->checksum[1]};
  }
  MappedBufferFree(&pages);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadEdges(Hdf5File *h5, const DeferredError *deferred, Graph *graph) {
  const LocalIndex edges = graph->edge_start[graph->count];
  const GlobalIndex first = graph->rank_start[0], end = first + graph->visited;
  LocalIndex sound = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5ReadArray(h5, TargetArray(edges, graph->target)));
  PetscCall(Hdf5ReadArray(h5, StepArray(edges, graph->step_bytes, graph->step)));
  if (deferred->code) PetscFunctionReturn(0);
  while (sound < edges && graph->target[sound] >= first && graph->target[sound] < end) sound++;
  PetscCall(Hdf5Require(h5, sound == edges, "target"));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphRead(MPI_Comm comm, const Tiling *tiling, const char *path,
                         DeferredError *deferred, Graph **graph) {
  const TilingShape *shape = &tiling->shape;
  Header header = {0};
  Hdf5File *h5;

  PetscFunctionBeginUser;
  if (graph) *graph = NULL;
  PetscCall(Hdf5Open(comm, path, &format, deferred, &h5));
  PetscCall(CheckIdentity(h5, shape, path, deferred));
  PetscCall(ReadHeader(h5, shape, &header));
  if (graph && !deferred->code)
    PetscCall(ReadSurfaces(comm, h5, &header, shape->step_bytes, deferred, graph));
  if (graph && *graph) PetscCall(ReadEdges(h5, deferred, *graph));
  PetscCall(Hdf5Close(&h5));
  if (graph && deferred->code) PetscCall(GraphDestroy(graph));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphLoad(MPI_Comm comm, const Tiling *tiling, const char *path, Graph **graph) {
  DeferredError deferred = {0};

  PetscFunctionBeginUser;
  PetscCall(GraphRead(comm, tiling, path, &deferred, graph));
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphFileVerify(MPI_Comm comm, const char *path, DeferredError *deferred,
                               GraphFileFacts *facts) {
  Hdf5File *h5;

  PetscFunctionBeginUser;
  *facts = (GraphFileFacts){0};
  PetscCall(Hdf5Open(comm, path, &format, deferred, &h5));
  PetscCall(Hdf5ReadText(h5, "base", sizeof facts->base, facts->base));
  PetscCall(Hdf5ReadText(h5, "rule", sizeof facts->rule, facts->rule));
  PetscCall(Hdf5ReadNumbers(h5, "visited", HDF5_INT64, 1, &facts->visited));
  PetscCall(Hdf5ReadNumbers(h5, "edges", HDF5_INT64, 1, &facts->edges));
  PetscCall(Hdf5ReadNumbers(h5, "checksum", HDF5_UINT64, 2, facts->checksum));
  PetscCall(Hdf5Verify(h5));
  PetscCall(Hdf5Close(&h5));
  PetscFunctionReturn(0);
}
