/* One Markov chain: the growth of its first tiling, its moves and its measurements. */
#include <Random123/philox.h>
#include <time.h>

#include "chains.h"

#define NO_MEMORY "There is no memory left for the chains. Use fewer -chains, or more nodes."

typedef enum { FOR_WINDOW, FOR_GROWTH, FOR_MOVE } RandomUse;

/* Growth takes about a round for each node. An attempt that takes far longer starts again. */
static const double attempt_rounds_per_node = 10, rounds_per_node = 30;
enum { LEAST_ATTEMPT_ROUNDS = 100, LEAST_ROUNDS = 10000 };

/* In b. A longer side is grown in parts, if it is a multiple of a shorter one. */
static const double longest_grown = 18;

/* Nodes per volume, to 1%. */
static const double usual_node_density = 0.0855;

double McExpectedNodes(const Box *box) {
  return usual_node_density * BoxLength(box, 0) * BoxLength(box, 1) * BoxLength(box, 2);
}

/* A ball that reaches its own periodic images loses its walls, and has far more fillings. On a box
 * smaller than 8/5 only a narrow range both frees the tiling and can be listed. It was measured to
 * end near L / 2 + 0.55 b, for a mean side L in which a long side counts only in part. */
void McDefaultRadius(const Box *box, double radius[2]) {
  const double narrow_below = 3.6;
  double side[3];
  for (int axis = 0; axis < 3; axis++) side[axis] = BoxLength(box, axis) / BoxLinkLength();
  const double shortest = fmin(fmin(side[0], side[1]), side[2]),
               longest = fmax(fmax(side[0], side[1]), side[2]),
               middle = side[0] + side[1] + side[2] - shortest - longest;
  const double mean = cbrt(shortest * middle * fmin(longest, 1.6 * middle));
  const double greatest = fmin(4.4, fmax(0.53 * shortest, fmin(mean / 2 + 0.55, narrow_below)));
  radius[1] = round(100 * greatest) / 100;
  radius[0] =
      round(100 * fmin(3.9, greatest < narrow_below ? 0.92 * radius[1] : radius[1] - 0.4)) / 100;
}

Box ChainSeedBox(const Box *box) {
  Box seed = *box;
  for (int axis = 0; axis < 3; axis++) {
    const Ratio side = box->side[axis];
    for (int parts = 2;
         parts <= side.p + side.q && BoxLength(&seed, axis) > longest_grown * BoxLinkLength();
         parts++)
      if (side.p % parts == 0 && side.q % parts == 0)
        seed.side[axis] = (Ratio){side.p / parts, side.q / parts};
  }
  return seed;
}

static philox4x64_ctr_t Draw(const Run *run, const Chain *chain, RandomUse use, int64_t index) {
  const philox4x64_ctr_t counter = {{use, (uint64_t)chain->number, (uint64_t)index, 0}};
  const philox4x64_key_t key = {{run->request->seed, 0}};
  return philox4x64(counter, key);
}

PetscErrorCode ChainReset(const Run *run, Chain *chain, bool sampling) {
  PetscFunctionBeginUser;
  BoxTilingDestroy(chain->tiling);
  chain->tiling = BoxTilingCreate(sampling ? run->tables : run->seed_tables);
  chain->counts.sampling = sampling;
  PetscCheck(chain->tiling, PETSC_COMM_SELF, PETSC_ERR_MEM, NO_MEMORY);
  PetscFunctionReturn(0);
}

bool ChainHasGivenUp(const Run *run, const Chain *chain) {
  return !chain->counts.sampling &&
         (double)chain->counts.rounds >=
             LEAST_ROUNDS + rounds_per_node * McExpectedNodes(&run->seed_box);
}

static PetscErrorCode Grow(const Run *run, Chain *chain) {
  const int64_t attempt_rounds =
      LEAST_ATTEMPT_ROUNDS + (int64_t)(attempt_rounds_per_node * McExpectedNodes(&run->seed_box));
  const int64_t round = chain->counts.rounds++;
  double cells[TILING_MAX_KINDS];

  PetscFunctionBeginUser;
  /* Closed stars that do not fill the box cover it several times. */
  if (round % attempt_rounds == 0 || !BoxTilingOpenCount(chain->tiling))
    PetscCall(ChainReset(run, chain, false));
  if (BoxTilingGrow(chain->tiling, Draw(run, chain, FOR_WINDOW, round / attempt_rounds).v[0],
                    Draw(run, chain, FOR_GROWTH, round).v[0]) != TILING_OK)
    PetscFunctionReturn(ChainReset(run, chain, false));
  if (!BoxTilingFills(chain->tiling, cells)) PetscFunctionReturn(0);
  BoxTiling *seed = chain->tiling;
  chain->tiling = NULL;
  PetscCall(ChainReset(run, chain, true));
  PetscCheck(BoxTilingRepeat(chain->tiling, seed), PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "A first tiling does not fit its box.");
  BoxTilingDestroy(seed);
  PetscFunctionReturn(0);
}

static PetscErrorCode Measure(const Run *run, Chain *chain) {
  const double weight = 1 / (double)run->block_measurements;
  double *block = BlockOf(run, chain, run->blocks), cells[TILING_MAX_KINDS];
  ChainCounts *counts = &chain->counts;

  PetscFunctionBeginUser;
  PetscCheck(BoxTilingFills(chain->tiling, cells), PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "Chain %d has left the tilings of its box.", chain->number + 1);
  Packing *packing = BoxTilingPacking(chain->tiling);
  PetscCheck(packing, PETSC_COMM_SELF, PETSC_ERR_MEM, NO_MEMORY);
  block[COLUMN_NODES] += weight * PackingNodeCount(packing);
  for (int kind = 0; kind < COLUMN_VARIANCE - COLUMN_CELLS; kind++)
    block[COLUMN_CELLS + kind] += weight * cells[kind];
  block[COLUMN_VARIANCE] += weight * PackingPerpVariance(packing);
  block[COLUMN_CHANGES] += weight * (double)(counts->changes - counts->measured_changes);
  counts->measured_changes = counts->changes;
  SpectrumAdd(&run->spectrum, packing, weight, block + COLUMN_POWERS);
  free(packing);
  PetscFunctionReturn(0);
}

/* Large balls are costly, but free what small ones cannot. So most are near the least radius. */
static PetscErrorCode Move(const Run *run, Chain *chain) {
  const philox4x64_ctr_t random = Draw(run, chain, FOR_MOVE, chain->counts.moves++);
  const double *range = run->request->radius, fraction = (double)(random.v[1] >> 11) * 0x1p-53;
  Refill refill;

  PetscFunctionBeginUser;
  PetscCheck(BoxTilingRefill(chain->tiling, range[0] + (range[1] - range[0]) * fraction * fraction,
                             random.v[0], &refill) == TILING_OK,
             PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "A move of chain %d failed: memory has run out, or its tiling is not valid.",
             chain->number + 1);
  chain->counts.changes += refill.changed;
  chain->counts.given_up += !refill.fillings;
  if (chain->counts.moves % (run->sweep_moves * run->measurement_sweeps) == 0)
    PetscCall(Measure(run, chain));
  PetscFunctionReturn(0);
}

static double CoreSeconds(void) {
  struct timespec now = {0};
  (void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

PetscErrorCode ChainAdvance(const Run *run, Chain *chain, int64_t moves, double deadline) {
  PetscFunctionBeginUser;
  while (!chain->counts.sampling && !ChainHasGivenUp(run, chain) && MPI_Wtime() < deadline)
    PetscCall(Grow(run, chain));
  const double start = CoreSeconds();
  while (chain->counts.sampling && chain->counts.moves < moves && MPI_Wtime() < deadline)
    PetscCall(Move(run, chain));
  chain->counts.seconds += CoreSeconds() - start;
  PetscFunctionReturn(0);
}
