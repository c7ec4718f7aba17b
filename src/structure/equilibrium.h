/* The Markov chain that builds an endless tower in equilibrium, on one rank. */
#ifndef PHASON_STRUCTURE_EQUILIBRIUM_H
#define PHASON_STRUCTURE_EQUILIBRIUM_H

#include "atlas.h"
#include "phason/model/model.h"

typedef struct {
  int32_t target, edge; /* a place in the chain, and an edge of the atlas */
  double log_weight;    /* at s = 0 */
  double volume, probability;
} Move;

/* One component, with its mirrors unfolded. */
typedef struct {
  int images;
  int32_t count;
  int32_t *state;      /* as in Regions */
  int32_t *move_start; /* count + 1 offsets into moves */
  Move *moves;
  double *visits; /* in proportion to the stationary probabilities */
  Thermodynamics means;
} Equilibrium;

/* Takes the component with the lowest free energy, and breaks a tie by strain and tile densities
 * as the solver does. Starts from {0}; the caller frees it, also after a failure. */
PetscErrorCode EquilibriumFind(const Atlas *atlas, const Field *field, Equilibrium *best);

void EquilibriumFree(Equilibrium *chain);

typedef enum { RELAX_CONVERGED, RELAX_BELOW_FLOOR, RELAX_STUCK } Relaxed;

/* Finds the probabilities, the visits and the free energy of a chain that has its moves, unless s
 * proves to be below `least_s`. */
PetscErrorCode EquilibriumRelax(Equilibrium *chain, double least_s, Relaxed *outcome);

/* The same, from one place of each orbit of a symmetry. `orbit` numbers them for each place, in the
 * order in which they first occur. */
PetscErrorCode EquilibriumRelaxFolded(Equilibrium *chain, const int32_t *orbit, double least_s,
                                      Relaxed *outcome);

static inline const Step *MoveStep(const Atlas *atlas, const Move *move) {
  return &atlas->steps[atlas->edges[move->edge].step];
}

#endif
