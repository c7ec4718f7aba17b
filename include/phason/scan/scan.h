/* Solves a grid of fields on groups of ranks, each with its own copy of the graph.
 * docs/theory/scan.md describes the method. */
#ifndef PHASON_SCAN_SCAN_H
#define PHASON_SCAN_SCAN_H

#include "phason/solver/solution.h"

enum { SCAN_MAX_POINTS = 10000, SCAN_ZETA_POINTS = 9 };

/* An axis with the fewest values has no cubic term of its own. */
enum { SCAN_FEWEST_ALONG_AXIS = 3 };

typedef enum { PROTOCOL_VOLUME, PROTOCOL_LAYER } Protocol;

/* Evenly spaced values of the field along one axis. With one value, the axis is held there. */
typedef struct {
  double low, high;
  int count;
} GridAxis;

typedef struct {
  Field field;                    /* mu is 0 on the axes that are scanned */
  GridAxis grid[TILING_MAX_AXES]; /* all 0 for the default grid; otherwise every axis is set */
  Protocol protocol;
  int groups; /* at most; 0 for the default */
  bool cold;  /* no point starts from its neighbours */
} ScanRequest;

typedef struct {
  double mu[TILING_MAX_AXES];
  double mu_zeta;    /* the energy of a node, which is no part of the solution's energy density */
  Solution solution; /* its component is COMPONENT_NONE if there is none */
  double seconds;    /* that its group took; 0 for the mirror image of another point */
} ScanPoint;

/* The same on every rank. */
typedef struct {
  ScanRequest request;     /* with the grid and the groups that were used */
  const ScanPoint *centre; /* the exact solution in the request's field, weighed by volume */
  int count;
  const ScanPoint **points; /* the last axis runs fastest */
  int zeta_count;
  const ScanPoint *zeta_curve[SCAN_ZETA_POINTS]; /* at the centre's strain, by rising mu_zeta */
  int resumed;                                   /* solutions that came from a checkpoint */
  struct PointTable *table;                      /* owns the points */
} Scan;

/* Collective on the graph's communicator. It frees what SolutionFindConsuming does. `checkpoints`
 * may be NULL. *scan starts as all 0, and the caller destroys it, also after a failure. */
PetscErrorCode ScanRun(Graph *graph, Components *components, const Tiling *tiling,
                       const ScanRequest *request, Checkpoints *checkpoints, Scan *scan);

PetscErrorCode ScanDestroy(Scan *scan);

/* Whether two points lie on one smooth sheet of the entropy: in one image of one component. */
bool ScanSameSheet(const TilingShape *shape, const ScanPoint *point, const ScanPoint *reference);

/* What is greatest in equilibrium: the entropy, less the energy of the tiles and of the request's
 * own field. */
double ScanObjective(const ScanRequest *request, const Thermodynamics *values);

/* The figure "zeta", or NaN for a tiling that has none. */
double ScanZeta(const Thermodynamics *values);

#endif
