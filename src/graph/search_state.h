/* All that one rank knows between two rounds of the search. No message is then under way. */
#ifndef PHASON_GRAPH_SEARCH_STATE_H
#define PHASON_GRAPH_SEARCH_STATE_H

#include "frontier.h"
#include "phason/base/exchange.h"
#include "visited.h"

/* A rank expands its surfaces in their order of arrival. So the first `expanded` of `visited`
 * have their edges here, and the others wait in `frontier`, in the same order. */
typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  size_t step_bytes;
  Exchange *exchange;
  Visited visited;
  Frontier frontier;
  LocalIndex expanded, edges;
  MappedBuffer degrees; /* a uint16_t for each expanded surface */
  MappedBuffer targets; /* a Ticket for each edge */
  MappedBuffer steps;
} SearchState;

/* Names a surface until the search ends: its rank, and its place in that rank's `visited`. */
typedef int64_t Ticket;

static inline Ticket TicketMake(int rank, LocalIndex place) { return (Ticket)rank << 32 | place; }
static inline int TicketRank(Ticket ticket) { return (int)(ticket >> 32); }
static inline LocalIndex TicketPlace(Ticket ticket) { return ticket & UINT32_MAX; }

/* Collective. Numbers the surfaces of a finished search from `first`, in the order of their
 * fingerprints. It uses up the state's arrays as it fills the graph's. */
PetscErrorCode SearchStateToGraph(SearchState *state, GlobalIndex first, Graph **graph);

#endif
