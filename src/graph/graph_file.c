/* Writes and reads graph.h5: what the graph is of, its counts, and the arrays of edge_arrays.h. */
#include "phason/graph/graph_file.h"

#include "edge_arrays.h"
#include "phason/base/checkpoint_files.h"

/* Only a partial graph has the later version, so that an older phason reads whole ones and no
 * other. */
enum { WHOLE_VERSION = 1, PARTIAL_VERSION = 2 };

static const Hdf5Format format = {
    "phason graph", PARTIAL_VERSION,
    "Restore it from a copy, or remove it and build the graph again."};

PetscErrorCode GraphSave(const Graph *graph, const Tiling *tiling, const char *path) {
  return GraphSavePart(graph, tiling, NULL, path);
}

PetscErrorCode GraphSavePart(const Graph *graph, const Tiling *tiling,
                             const ComponentChoice *choice, const char *path) {
  const Hdf5Format written = {format.name, choice ? PARTIAL_VERSION : WHOLE_VERSION, format.cure};
  const uint64_t checksum[] = {graph->checksum.high, graph->checksum.low};
  const LocalIndex edges = graph->edge_start[graph->count];
  DeferredError deferred = {0};
  MappedBuffer degrees = {0};
  Hdf5File *h5;

  PetscFunctionBeginUser;
  PetscCall(Hdf5Create(graph->comm, path, &written, &deferred, &h5));
  if (choice) PetscCall(ChoiceWrite(h5, choice));
  PetscCall(Hdf5WriteText(h5, "tiling", tiling->shape.name));
  PetscCall(Hdf5WriteText(h5, "base", tiling->shape.base));
  PetscCall(Hdf5WriteText(h5, "rule", tiling->shape.rule));
  PetscCall(Hdf5WriteNumbers(h5, "first_surface", HDF5_INT64, 1, graph->rank_start));
  PetscCall(Hdf5WriteNumbers(h5, "visited", HDF5_INT64, 1, &graph->visited));
  PetscCall(Hdf5WriteNumbers(h5, "edges", HDF5_INT64, 1, &graph->edges));
  PetscCall(Hdf5WriteNumbers(h5, "checksum", HDF5_UINT64, 2, checksum));
  PetscCall(GraphGetDegrees(graph, &degrees));
  PetscCall(Hdf5WriteArray(h5, DegreeArray(graph->count, degrees.data)));
  MappedBufferFree(&degrees);
  PetscCall(Hdf5WriteArray(h5, TargetArray(edges, graph->target)));
  PetscCall(Hdf5WriteArray(h5, StepArray(edges, graph->step_bytes, graph->step)));
  PetscCall(Hdf5Commit(&h5));
  PetscCall(DeferredErrorRaise(graph->comm, &deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadFacts(Hdf5File *h5, GraphFileFacts *facts) {
  PetscFunctionBeginUser;
  *facts = (GraphFileFacts){.partial = Hdf5Version(h5) == PARTIAL_VERSION};
  PetscCall(Hdf5ReadText(h5, "base", sizeof facts->base, facts->base));
  PetscCall(Hdf5ReadText(h5, "rule", sizeof facts->rule, facts->rule));
  PetscCall(Hdf5ReadNumbers(h5, "visited", HDF5_INT64, 1, &facts->visited));
  PetscCall(Hdf5ReadNumbers(h5, "edges", HDF5_INT64, 1, &facts->edges));
  PetscCall(Hdf5ReadNumbers(h5, "checksum", HDF5_UINT64, 2, facts->checksum));
  PetscFunctionReturn(0);
}

static void CheckIdentity(const TilingShape *shape, const char *name, const GraphFileFacts *facts,
                          const char *path, DeferredError *deferred) {
  const char *base = facts->base, *rule = facts->rule;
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
               "%s holds the graph of %s %s, not %s. Choose another folder.", path,
               TilingSidesWord(shape), base, shape->base);
  if (strcmp(rule, shape->rule) != 0)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s was built by the rule %s, and this phason has %s. Use the phason that built "
               "it, or build the graph again in another folder.",
               path, rule, shape->rule);
}

static PetscErrorCode ReadArrays(MPI_Comm comm, Hdf5File *h5, const GraphFileFacts *facts,
                                 GlobalIndex first, size_t step_bytes,
                                 const DeferredError *deferred, Graph **graph) {
  const LocalIndex count = Hdf5EvenShare(h5, facts->visited);
  MappedBuffer degrees = {0};

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&degrees, (size_t)count * sizeof(uint16_t)));
  PetscCall(Hdf5ReadArray(h5, DegreeArray(count, degrees.data)));
  const LocalIndex edges = DegreesSum(count, degrees.data);
  PetscCall(Hdf5CheckShape(h5, TargetArray(edges, NULL)));
  if (!deferred->code)
    PetscCall(GraphCreateFromDegrees(comm, first, count, degrees.data, step_bytes, graph));
  MappedBufferFree(&degrees);
  if (deferred->code) PetscFunctionReturn(0);

  GlobalIndex *target = (*graph)->target;
  (*graph)->checksum = (Fingerprint){facts->checksum[0], facts->checksum[1]};
  PetscCall(Hdf5ReadArray(h5, TargetArray(edges, target)));
  PetscCall(Hdf5ReadArray(h5, StepArray(edges, step_bytes, (*graph)->step)));
  if (deferred->code) PetscFunctionReturn(0);
  LocalIndex sound = 0;
  while (sound < edges && target[sound] >= first && target[sound] < first + facts->visited) sound++;
  PetscCall(Hdf5Require(h5, sound == edges, "target"));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphRead(MPI_Comm comm, const Tiling *tiling, const char *path,
                         DeferredError *deferred, ComponentChoice *choice, Graph **graph) {
  const size_t step_bytes = tiling->shape.step_bytes;
  char name[TILING_NAME_SIZE];
  GraphFileFacts facts;
  GlobalIndex first = 0;
  Hdf5File *h5;

  PetscFunctionBeginUser;
  if (graph) *graph = NULL;
  PetscCall(Hdf5Open(comm, path, &format, deferred, &h5));
  PetscCall(Hdf5ReadText(h5, "tiling", sizeof name, name));
  PetscCall(ReadFacts(h5, &facts));
  if (facts.partial && !choice)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s holds only the best component. Use a graph built with -components all.", path);
  CheckIdentity(&tiling->shape, name, &facts, path, deferred);
  if (facts.partial && choice) PetscCall(ChoiceRead(h5, choice));
  if (facts.partial && choice)
    PetscCall(Hdf5Require(h5, choice->verdict == CHOICE_BEST, "verdict"));
  PetscCall(Hdf5ReadNumbers(h5, "first_surface", HDF5_INT64, 1, &first));
  PetscCall(Hdf5Require(h5,
                        first >= 0 && facts.visited > 0 && facts.edges >= 0 &&
                            facts.visited < GRAPH_INDEX_LIMIT - first,
                        "counts"));
  /* The shapes come first, so that a wrong count never asks for memory. */
  const LocalIndex edges = Hdf5EvenShare(h5, facts.edges);
  PetscCall(Hdf5CheckShape(h5, DegreeArray(Hdf5EvenShare(h5, facts.visited), NULL)));
  PetscCall(Hdf5CheckShape(h5, TargetArray(edges, NULL)));
  PetscCall(Hdf5CheckShape(h5, StepArray(edges, step_bytes, NULL)));
  if (graph && !deferred->code)
    PetscCall(ReadArrays(comm, h5, &facts, first, step_bytes, deferred, graph));
  PetscCall(Hdf5Close(&h5));
  if (choice && (deferred->code || !facts.partial)) choice->count = 0;
  if (graph && deferred->code) PetscCall(GraphDestroy(graph));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphLoad(MPI_Comm comm, const Tiling *tiling, const char *path, Graph **graph) {
  DeferredError deferred = {0};

  PetscFunctionBeginUser;
  PetscCall(GraphRead(comm, tiling, path, &deferred, NULL, graph));
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}

PetscErrorCode GraphFileVerify(MPI_Comm comm, const char *path, DeferredError *deferred,
                               GraphFileFacts *facts) {
  Hdf5File *h5;

  PetscFunctionBeginUser;
  PetscCall(Hdf5Open(comm, path, &format, deferred, &h5));
  PetscCall(ReadFacts(h5, facts));
  PetscCall(Hdf5Verify(h5));
  PetscCall(Hdf5Close(&h5));
  PetscFunctionReturn(0);
}
