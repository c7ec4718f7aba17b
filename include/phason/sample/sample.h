/* Estimates a tower's thermodynamics by pushing weighted populations of surfaces through its
 * transfer matrix. The outcome depends on the request, and not on the ranks or on restarts. */
#ifndef PHASON_SAMPLE_SAMPLE_H
#define PHASON_SAMPLE_SAMPLE_H

#include "phason/base/checkpoint.h"
#include "phason/model/model.h"

enum { SAMPLE_POPULATIONS = 2, SAMPLE_MAX_WALKERS = 500000000 };

typedef struct {
  Field field;
  int64_t seed;
  int64_t walkers;     /* in all populations together */
  bool importance;     /* learn an importance function */
  double target_error; /* of the entropy, relative; 0 runs until a limit */
} SampleRequest;

/* Reasons for caution, as bits. */
enum {
  DOUBT_TOO_SHORT = 1,    /* every error is infinite */
  DOUBT_DISAGREEMENT = 2, /* the results are those of the better population alone */
  DOUBT_FEW_WALKERS = 4,  /* the bias of a finite population rules the entropy's error */
  DOUBT_SLOW_MIXING = 8   /* a stiffness, or the entropy, still depends on the lag */
};

typedef struct {
  Thermodynamics value, error;
  bool finished; /* the run has ended by itself */
  unsigned doubts;
  double entropy_floor; /* what more steps cannot take from its error, if that rules it; else 0 */
  double entropy_bias;  /* what reweighting added to the entropy */
  double free_energy[SAMPLE_POPULATIONS], free_energy_error[SAMPLE_POPULATIONS];
  int64_t walkers, steps, block_steps, blocks, burn_in_steps;
} Estimate;

/* Called with the present estimate whenever the sampler has been saved. */
typedef PetscErrorCode (*EstimateListener)(void *context, const Estimate *estimate);

int64_t SampleDefaultWalkers(const TilingShape *shape);

/* Roughly, at the peak of a step. */
double SampleBytesPerWalker(const TilingShape *shape);

/* Collective. Goes on from a checkpoint if there is one, and saves one at the end. `checkpoints`
 * and `listener` may be NULL. */
PetscErrorCode SampleRun(MPI_Comm comm, Tiling *tiling, const SampleRequest *request,
                         Checkpoints *checkpoints, EstimateListener listener, void *context,
                         Estimate *estimate);

#endif
