/* What the files of the Monte Carlo run share.
 *
 *     run.c        the rounds, in which all chains complete a block; when to stop
 *     chain.c      one chain: its first tiling, and its moves
 *     spectrum.c   the wavevectors, and one measurement
 *     estimate.c   constants and errors, from the blocks of all chains
 *     checkpoint.c
 *     draw.c, last_tilings.c   tilings for export
 *
 * A chain's random numbers depend on the seed, its number and its count of moves, so it takes the
 * same course on any rank and across a restart. */
#ifndef PHASON_MC_CHAINS_H
#define PHASON_MC_CHAINS_H

#include "phason/analysis/waves.h"
#include "phason/mc/mc.h"

/* A block is the mean of some measurements. Once a chain has this many, they are merged in pairs.
 */
enum { MOST_BLOCKS = 256 };

/* The columns of a measurement or a block. A power for each WaveTerm follows them. */
enum {
  COLUMN_NODES,
  COLUMN_CELLS,
  COLUMN_VARIANCE = COLUMN_CELLS + 4,
  COLUMN_CHANGES, /* the moves since the measurement before that changed the tiling */
  COLUMN_POWERS
};

typedef struct {
  int index[3]; /* q = 2 pi index / side */
  int term;     /* the first of its three */
  Polarisations polarisations;
} Wavevector;

typedef struct {
  Box box;
  double volume;
  int reach[3]; /* the greatest index along each axis */
  int count, term_count, shell_count;
  Wavevector *wavevectors; /* one of each pair q and -q */
  WaveTerm *terms;         /* by shell; `samples` is the number of its wavevectors */
  int shell_start[MC_MOST_SHELLS + 1];
  double *work;
} Spectrum;

typedef struct {
  int64_t sampling; /* 0 while its first tiling grows */
  int64_t rounds;   /* of growth */
  int64_t moves, changes, given_up;
  int64_t measured_changes; /* at the latest measurement */
  int64_t nodes;            /* only in a checkpoint */
  double seconds;           /* spent on moves and measurements */
} ChainCounts;

typedef struct {
  int number;
  ChainCounts counts;
  BoxTiling *tiling; /* of the seed box, until it is sampling */
  double *blocks;    /* MOST_BLOCKS rows; the one after the last complete is the sum so far */
} Chain;

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  const Tiling *tiling;
  const McRequest *request;
  Box seed_box; /* the first tilings are grown in it, and repeated to fill the box */
  BoxTables *tables, *seed_tables;
  Spectrum spectrum;
  int columns;
  int64_t sweep_moves, measurement_sweeps;
  int64_t blocks, block_measurements; /* complete in every chain; in each */
  int count;                          /* of this rank's chains, which have consecutive numbers */
  Chain *chains;
} Run;

#define NO_TILING_FOUND                                                                            \
  "No tiling of the box %s was found in many attempts, so it probably has none. Choose sides of "  \
  "less strain, such as 8/5 or 13/8."

static inline int64_t SweepMoves(const Box *box) {
  const int nodes_per_move = 50;
  return (int64_t)ceil(McExpectedNodes(box) / nodes_per_move);
}

static inline double *BlockOf(const Run *run, const Chain *chain, int64_t block) {
  return chain->blocks + block * run->columns;
}

/* spectrum.c */

PetscErrorCode SpectrumCreate(const Box *box, Spectrum *spectrum);
PetscErrorCode SpectrumDestroy(Spectrum *spectrum);

/* Adds `weight` times each term's power. */
void SpectrumAdd(const Spectrum *spectrum, const Packing *packing, double weight, double *powers);

/* chain.c */

/* The box itself, or a part of it that takes far less time to grow. */
Box ChainSeedBox(const Box *box);

/* Gives a chain an empty tiling, of the box if it is `sampling` and otherwise of the seed box. */
PetscErrorCode ChainReset(const Run *run, Chain *chain, bool sampling);

/* Goes on until the chain has made this many moves, or until that time on MPI_Wtime's clock. */
PetscErrorCode ChainAdvance(const Run *run, Chain *chain, int64_t moves, double deadline);

/* Whether it has tried for long enough to find a first tiling. */
bool ChainHasGivenUp(const Run *run, const Chain *chain);

/* estimate.c */

/* The complete blocks of all chains, on one rank. */
typedef struct {
  int chains, columns;
  int64_t blocks;
  double block_sweeps, measurement_sweeps;
  const double *values; /* [chain][block][column] */
} BlockTable;

/* Sets all but the counts of sweeps and moves, the shares, the speed and `finished`. */
PetscErrorCode ChainsEstimate(const Tiling *tiling, const Spectrum *spectrum,
                              const BlockTable *table, McEstimate *estimate);

/* checkpoint.c */

PetscErrorCode RunWrite(const Run *run, Hdf5File *h5);
PetscErrorCode RunRead(Run *run, Hdf5File *h5, const DeferredError *deferred);

/* run.c */

/* Sets the seed box too. A table stays NULL if memory runs out. */
void RunCreateTables(Run *run);
void RunDestroyTables(Run *run);

/* Makes every chain of this rank start afresh. */
PetscErrorCode RunReset(Run *run);

#endif
