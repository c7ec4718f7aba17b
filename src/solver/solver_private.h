#ifndef PHASON_SOLVER_SOLVER_PRIVATE_H
#define PHASON_SOLVER_SOLVER_PRIVATE_H

#include "candidates.h"
#include "phason/solver/solver.h"

struct Solver {
  const Graph *graph;
  const Components *components;
  const Tiling *tiling;
  Contraction contraction;
  ContractedGraph *contracted; /* one for each component */
  unsigned unfolded_axes;      /* along which the candidates' field breaks a mirror */
  Candidates candidates;
  int best; /* among the candidates, in the latest solution */
  bool in_series, warm, means_suffice;
};

#endif
