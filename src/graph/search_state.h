/* What the parts of the search share. search.c describes the method. */
#ifndef PHASON_GRAPH_SEARCH_STATE_H
#define PHASON_GRAPH_SEARCH_STATE_H

#include "phason/base/byte_queue.h"
#include "phason/base/exchange.h"
#include "phason/graph/search.h"
#include "visited.h"

/* Numbers a surface until the search ends: 2^32 times its rank, plus its place in that rank's
 * order of arrival. */
typedef int64_t ProvisionalIndex;

static inline int ProvisionalRank(ProvisionalIndex index) { return (int)(index >> 32); }
static inline LocalIndex ProvisionalPlace(ProvisionalIndex index) { return index & UINT32_MAX; }

/* A queue of whole surfaces, each padded with zeros to whole rows, as a checkpoint has them. */
typedef struct {
  ByteQueue lengths, surfaces; /* a length is a uint16_t */
} Frontier;

enum { FRONTIER_ROW_BYTES = 16 };
_Static_assert(TILING_MAX_SURFACE_BYTES <= UINT16_MAX, "a surface's length must fit its field");

static inline size_t FrontierPadded(size_t bytes) {
  return (bytes + FRONTIER_ROW_BYTES - 1) / FRONTIER_ROW_BYTES * FRONTIER_ROW_BYTES;
}

/* Takes the oldest surface, of which there must be one. It holds until the queue next changes. */
static inline const uint8_t *FrontierPop(Frontier *frontier, size_t *bytes) {
  *bytes = *(const uint16_t *)ByteQueueTake(&frontier->lengths, sizeof(uint16_t));
  return ByteQueueTake(&frontier->surfaces, FrontierPadded(*bytes));
}

static inline void FrontierFree(Frontier *frontier) {
  ByteQueueFree(&frontier->lengths);
  ByteQueueFree(&frontier->surfaces);
}

/* All that one rank knows between two rounds. It expands its surfaces in their order of arrival,
 * so the first `expanded` of `visited` have their edges here, and the others wait in `frontier`. */
typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  size_t step_bytes;
  Exchange *exchange;
  Checkpoints *checkpoints;
  Visited visited;
  Frontier frontier;
  LocalIndex expanded, edges;
  MappedBuffer degrees;        /* a uint16_t for each expanded surface */
  MappedBuffer targets, steps; /* a ProvisionalIndex and step_bytes for each edge */
  int64_t level;               /* only for progress lines: no rank waits for the end of a level */
} SearchState;

/* successor_exchange.c */

/* Posts a surface to its owner. Fill the `bytes` at *body before the next post: with the surface
 * itself or, if a checkpoint has it as `expanded`, with its edges' targets and then their steps.
 * All expanded surfaces must arrive before any other. */
PetscErrorCode SearchPost(SearchState *state, Fingerprint fingerprint, bool expanded, size_t bytes,
                          void **body);

/* Keeps the surfaces that are new, and answers with the ProvisionalIndex of each. */
PetscErrorCode SearchReceive(SearchState *state, ExchangeBatch *batch);

/* Counts one more surface as expanded, and makes room for the steps of its edges. */
PetscErrorCode SearchAddEdges(SearchState *state, size_t count, uint8_t **steps);

/* search_checkpoint.c and numbering.c. All three are collective. */

PetscErrorCode SearchWrite(const SearchState *state, Hdf5File *h5);

/* Fills an empty state from the newest checkpoint, if there is one. */
PetscErrorCode SearchResume(SearchState *state, bool *resumed);

/* Numbers the surfaces of a finished search from `first`. It uses up the state's arrays. */
PetscErrorCode SearchToGraph(SearchState *state, GlobalIndex first, Graph **graph);

#endif
