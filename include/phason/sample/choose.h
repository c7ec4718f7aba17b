/* Chooses a tower's best component by a short sample, before any graph exists. The outcome depends
 * on the tiling and the field, and not on the ranks or on restarts. */
#ifndef PHASON_SAMPLE_CHOOSE_H
#define PHASON_SAMPLE_CHOOSE_H

#include "phason/base/checkpoint.h"
#include "phason/graph/choice.h"

#define CHOICE_STAGE "choice"

/* Collective. With the verdict CHOICE_BEST, every rank gets the surfaces to search from in *starts,
 * which was empty and whose buffer the caller frees. `checkpoints` may be NULL. */
PetscErrorCode ComponentChoose(MPI_Comm comm, Tiling *tiling, const Field *field,
                               Checkpoints *checkpoints, ComponentChoice *choice,
                               SurfaceList *starts);

/* Whether the exact free energy density of what was searched bears out a choice of the best. */
bool ChoiceIsConfirmed(const ComponentChoice *choice, double free_energy_density);

#endif
