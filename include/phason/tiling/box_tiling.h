/* One tiling of a periodic box by canonical cells, and the moves that build and change it.
 * docs/theory/monte-carlo.md describes both. No MPI, PETSc or HDF5.
 *
 * What a move does depends on the set of nodes and on its `key` alone, not on their order. */
#ifndef PHASON_TILING_BOX_TILING_H
#define PHASON_TILING_BOX_TILING_H

#include <math.h>

#include "phason/tiling/golden.h"
#include "phason/tiling/packing.h"

/* The tables and the work space for one box. Any number of its tilings can share them. */
typedef struct BoxTables BoxTables;

/* Nodes in the box. They are a tiling once none is open. */
typedef struct BoxTiling BoxTiling;

/* `cell_energy` has one energy for each kind, in kT, or is NULL. Gives NULL if memory runs out. */
BoxTables *BoxTablesCreate(const Box *box, const double *cell_energy, bool portable);

/* Starts with no node. The tables must outlive it. Gives NULL if memory runs out. */
BoxTiling *BoxTilingCreate(BoxTables *tables);

/* Both accept NULL. */
void BoxTablesDestroy(BoxTables *tables);
void BoxTilingDestroy(BoxTiling *tiling);

/* The length of a b link, in basis vectors. */
static inline double BoxLinkLength(void) {
  return 2 * GOLDEN_TAU * GOLDEN_TAU / sqrt(GOLDEN_TAU + 2);
}

int BoxTilingCount(const BoxTiling *tiling);

/* The nodes whose links are not yet a whole star. */
int BoxTilingOpenCount(const BoxTiling *tiling);

/* Gives one of those, unless there is none. */
bool BoxTilingFindOpen(const BoxTiling *tiling, Point *point);

/* Whether no node is open, and the cells cover the box once. If so, it counts them by kind. */
bool BoxTilingFills(const BoxTiling *tiling, double cells[TILING_MAX_KINDS]);

/* Lists the nodes, in units of eta, in an order that depends on their positions alone. */
void BoxTilingGet(const BoxTiling *tiling, Point *points);

/* Replaces the nodes, and links them. False if two coincide or they are too dense for a tiling. */
bool BoxTilingSet(BoxTiling *tiling, int count, const Point *points);

/* Replaces the nodes by copies of those of a box whose sides divide this one's. */
bool BoxTilingRepeat(BoxTiling *tiling, const BoxTiling *smaller);

/* The caller frees the result, which is NULL if memory runs out. */
Packing *BoxTilingPacking(const BoxTiling *tiling);

/* Growth (growth.c) */

/* Takes one round towards a first tiling: starts one if there is no node, and otherwise erases the
 * nodes around an open one and grows them again. All rounds of one attempt take the same `window`,
 * a random key that chooses where the nodes lie in perp space. */
TilingStatus BoxTilingGrow(BoxTiling *tiling, uint64_t window, uint64_t key);

/* The Monte Carlo move (refill.c) */

/* In lengths of a b link. */
#define REFILL_MOST_RADIUS 6.5

typedef struct {
  double centre[3]; /* in b */
  int erased, branches;
  int fillings; /* 0 if the list was given up, or the ball left no node outside */
  bool changed;
} Refill;

/* Erases the nodes in a ball of this radius, in b, around a random centre. Lists all ways to fill
 * it, and chooses one so that detailed balance holds. It fails only if the tiling is not valid. */
TilingStatus BoxTilingRefill(BoxTiling *tiling, double radius, uint64_t key, Refill *refill);

#endif
