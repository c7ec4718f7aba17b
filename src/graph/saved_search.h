/* A search in a checkpoint, and its way back onto any number of ranks. All calls are collective. */
#ifndef PHASON_GRAPH_SAVED_SEARCH_H
#define PHASON_GRAPH_SAVED_SEARCH_H

#include "phason/base/checkpoint.h"
#include "search_state.h"

enum { EXPANDED, WAITING, SURFACE_GROUPS };

/* An even share of a checkpoint's surfaces, which are mostly other ranks'. Starts as {0}. */
typedef struct {
  int64_t old_ranks, total[SURFACE_GROUPS], share[SURFACE_GROUPS];
  MappedBuffer old_starts; /* old_ranks + 1 pairs: the first row of each old rank, in each group */
  ByteQueue fingerprints[SURFACE_GROUPS], degrees, targets, steps;
  Frontier frontier;
} SavedSearch;

/* What this rank would write. Not collective. */
double SearchStateBytes(const SearchState *state);

PetscErrorCode SearchStateWrite(const SearchState *state, Hdf5File *h5);

/* After a deferred error `saved` is fit only to be freed. */
PetscErrorCode SavedSearchRead(const SearchState *state, Hdf5File *h5,
                               const DeferredError *deferred, SavedSearch *saved);

/* Moves the surfaces into an empty state. `saved` shrinks as that grows. */
PetscErrorCode SavedSearchRestore(SavedSearch *saved, Checkpoints *checkpoints, SearchState *state);

/* Not collective. Leaves {0}. */
void SavedSearchFree(SavedSearch *saved);

#endif
