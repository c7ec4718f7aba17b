/* What the parts of the search share. search.c describes the method. */
#ifndef PHASON_GRAPH_SEARCH_STATE_H
#define PHASON_GRAPH_SEARCH_STATE_H

#include "frontier.h"
#include "phason/base/exchange.h"
#include "phason/base/spread_array.h"
#include "phason/graph/search.h"
#include "visited.h"

/* Numbers a surface until the search ends: 2^32 times the rank that owns its fingerprint, plus its
 * place in that rank's order of arrival. */
typedef int64_t ProvisionalIndex;

static inline ProvisionalIndex Provisional(int rank, LocalIndex place) {
  return (int64_t)rank << 32 | place;
}
static inline int ProvisionalRank(ProvisionalIndex index) { return (int)(index >> 32); }
static inline LocalIndex ProvisionalPlace(ProvisionalIndex index) { return index & UINT32_MAX; }

/* How long one rank's lists are. They only grow. */
typedef struct {
  LocalIndex visited, expanded, edges;
} SearchCounts;

/* All that one rank knows between two rounds. */
typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  int64_t *rank_start; /* each rank's first ProvisionalIndex */
  size_t step_bytes;
  Exchange *exchange;
  Checkpoints *checkpoints;

  /* As the owner of a range of fingerprints. */
  Visited visited;
  MappedBuffer file_rows; /* an int64_t for each: its row in the checkpoint, once it has one */

  /* As the finder of surfaces, whichever rank owns them. */
  Frontier frontier;
  LocalIndex expanded, edges;
  MappedBuffer sources, degrees; /* a ProvisionalIndex and a uint16_t for each expanded surface */
  MappedBuffer targets, steps;   /* a ProvisionalIndex and step_bytes for each edge */
  MappedBuffer pending;          /* this round's successors, until their owners have answered */
  size_t pending_bytes;

  SearchCounts saved, saved_in_all; /* what the checkpoint's segments hold: of this rank, of all */
  bool is_saved; /* a checkpoint has the finished search, so its numbering may be stopped */
  int64_t level; /* only for progress lines: no rank waits for the end of a level */
} SearchState;

/* successor_exchange.c */

/* Asks a successor's owner about it, and holds it until SearchKeepNew. */
PetscErrorCode SearchPost(SearchState *state, const Successor *successor);

/* Answers each fingerprint with its ProvisionalIndex, marked if it is new. */
PetscErrorCode SearchReceive(SearchState *state, ExchangeBatch *batch);

/* Takes the marks off this round's answers, and puts the marked successors on the frontier. */
PetscErrorCode SearchKeepNew(SearchState *state, ProvisionalIndex *answers);

/* Collective. Gives all frontiers the same length. */
PetscErrorCode SearchBalance(SearchState *state);

/* search_checkpoint.c, search_resume.c and numbering.c. Those with an error code are collective. */

/* What the next checkpoint writes of this rank, beyond the segments. */
double SearchUnsavedBytes(const SearchState *state);

/* Whether so many surfaces, over all ranks, call for another segment. */
bool SearchNeedsSegment(const SearchState *state, int64_t visited, int64_t expanded);

PetscErrorCode SearchWriteSegment(SearchState *state, Hdf5File *h5);
PetscErrorCode SearchWrite(SearchState *state, Hdf5File *h5);

/* Fills an empty state from the newest checkpoint, if there is one. */
PetscErrorCode SearchResume(SearchState *state, bool *resumed);

/* Numbers the surfaces of a finished search from `first`. It uses up the state's arrays. */
PetscErrorCode SearchToGraph(SearchState *state, GlobalIndex first, Graph **graph);

/* search.c. Frees the lists, and leaves the state empty. */
void SearchStateClear(SearchState *state);

#endif
