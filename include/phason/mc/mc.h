/* Monte Carlo on a periodic box of canonical cells. docs/theory/monte-carlo.md has the method. */
#ifndef PHASON_MC_MC_H
#define PHASON_MC_MC_H

#include "phason/analysis/elasticity.h"
#include "phason/base/checkpoint.h"
#include "phason/tiling/box_tiling.h"

#define MC_STAGE "mc"

enum { MC_MOST_CHAINS = 4096, MC_MOST_SHELLS = 256 };

typedef struct {
  Box box;
  double cell_energy[TILING_MAX_KINDS];
  double radius[2]; /* the range of the balls' radii, in b */
  uint64_t seed;
  int chains;
  int64_t sweeps;      /* of each chain; 0 for no limit */
  double target_error; /* of K1, relative; 0 for none */
  bool portable;
  int start_count; /* unless it is 0, every chain starts from these nodes */
  const Point *start;
} McRequest;

/* A value that is not known is NaN, and an error that is not known is infinite. */
typedef struct {
  double value, error;
} Measured;

typedef struct {
  Measured k1, k2, ratio;
} McConstants;

/* The waves of one length. Times are in sweeps. */
typedef struct {
  double q;
  int wavevectors; /* q and -q count once */
  double autocorrelation, burn_in;
  bool settled; /* the chains are long enough to judge it */
  McConstants constants;
} McShell;

typedef struct {
  int64_t sweeps, moves; /* the first of each chain; the second of all */
  bool finished;
  McConstants constants;   /* at q = 0 */
  McConstants statistical; /* the same, with errors that leave out the extrapolation's */
  int shell_count;
  McShell shells[MC_MOST_SHELLS];
  Measured node_density, tile_density[TILING_MAX_KINDS], perp_variance;
  int figure_count;
  Figure figures[TILING_MAX_FIGURES];
  double figure_error[TILING_MAX_FIGURES];
  double r_hat;                         /* the greatest: nodes, last and settled shells */
  double changed_share, given_up_share; /* of the moves */
  double seconds_per_sweep; /* of one core; unlike the rest, it varies from run to run */
  bool too_short, chains_disagree;
  int stuck_count;
  bool stuck[MC_MOST_CHAINS];
} McEstimate;

/* The default range of radii for a box. */
void McDefaultRadius(const Box *box, double radius[2]);

/* About how many nodes a tiling of the box has. A sweep is a move for each 50 of them. */
double McExpectedNodes(const Box *box);

/* About how much memory a rank takes with so many chains, and rank 0 besides for all `chains`. */
double McRankBytes(const Box *box, int own_chains, int chains);

/* Is collective, and gets the estimate on rank 0. */
typedef PetscErrorCode (*McWriter)(void *context, const McEstimate *estimate);

/* Collective. Runs the chains, or goes on from their checkpoint, and calls `write` at every
 * checkpoint. It sets *estimate on rank 0, also after a stop; `sweeps` and `finished` are set on
 * all. `tiling` is the canonical-cell one, on any base. It fails with PETSC_ERR_NOT_CONVERGED if
 * the box seems to have no tiling. */
PetscErrorCode McRun(MPI_Comm comm, const Tiling *tiling, const McRequest *request,
                     Checkpoints *checkpoints, McWriter write, void *context, McEstimate *estimate);

#endif
