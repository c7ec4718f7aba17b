/* The fingerprints that one rank has seen, each with its place in the order of arrival. */
#ifndef PHASON_GRAPH_VISITED_H
#define PHASON_GRAPH_VISITED_H

#include "phason/base/mapped_buffer.h"
#include "phason/graph/graph.h"

/* Starts as {0}. */
typedef struct {
  LocalIndex count;
  MappedBuffer fingerprints;
  /* An open-addressed index of the fingerprints. A slot is 0, or holds 1 + a place under
   * place_mask and some bits of its fingerprint above. */
  MappedBuffer slots;
  uint64_t slot_count;
  uint32_t place_mask;
} Visited;

/* Must come before `more` calls of VisitedAdd, and before any prefetch. */
PetscErrorCode VisitedReserve(Visited *visited, LocalIndex more);

/* Returns the fingerprint's place, which is the old count if it is new. */
LocalIndex VisitedAdd(Visited *visited, Fingerprint fingerprint);

/* A look-up reads a slot and then a fingerprint. Call these two in turn, well ahead of it. */
void VisitedPrefetchSlot(const Visited *visited, Fingerprint fingerprint);
void VisitedPrefetchMatch(const Visited *visited, Fingerprint fingerprint);

void VisitedFree(Visited *visited);

#endif
