/* From towers of several sizes to the infinite tiling, and its two elastic constants if it is
 * icosahedral. For one rank. */
#ifndef PHASON_ANALYSIS_EXTRAPOLATION_H
#define PHASON_ANALYSIS_EXTRAPOLATION_H

#include <petscsys.h>
#include <stdbool.h>

#include "phason/analysis/elasticity.h"
#include "phason/tiling/tiling.h"

/* The value is NaN where it is not known. */
typedef struct {
  double value, error;
} Measured;
#define NOT_MEASURED ((Measured){NAN, NAN})

typedef enum {
  COMPLIANCE_X, /* 1/C, which is 0 where a strain cannot move */
  COMPLIANCE_Y,
  COMPLIANCE_Z,
  COUPLING, /* -A3 / (Bx + By), which tends to K2/C3 */
  ELASTIC_QUANTITIES,
  ENTROPY = ELASTIC_QUANTITIES,
  ENTROPY_PER_NODE,
  NODE_DENSITY,
  ZETA,
  PACKING_FRACTION,
  QUANTITIES
} Quantity;

/* Only icosahedral towers have the elastic quantities. A strip's area is its width. */
typedef enum { TOWER_ICOSAHEDRAL, TOWER_OTHER_SOLID, TOWER_STRIP } TowerForm;

typedef struct {
  char base[TILING_NAME_SIZE];
  double area, base_strain[TILING_MAX_AXES];
  Measured strain; /* A3 */
  Measured quantity[QUANTITIES];
  TowerForm form;
  bool sampled, stored;
} Tower;

static inline double MeanBaseStrain(const Tower *tower) {
  return (tower->base_strain[0] + tower->base_strain[1]) / 2;
}

static inline double BaseStrainSize(const double strain[TILING_MAX_AXES]) {
  return hypot(strain[0], hypot(strain[1], strain[2]));
}

enum { TREND_TERMS = 4 };

/* One weighted fit of a quantity to the towers. */
typedef struct {
  Quantity quantity;
  bool of_strips;
  double power; /* of 1/area; for strips, of the correction that follows 1/width^2 */
  double coefficient[TREND_TERMS];
  Measured limit;
  int towers, terms;
  double scatter; /* of a tower of area 1 about the fit */
} Trend;

double TrendAt(const Trend *trend, double area, const double base_strain[TILING_MAX_AXES]);

/* The two constants that best fit the limits of the four elastic quantities. */
typedef struct {
  Measured k1, k2, ratio;
  double predicted[ELASTIC_QUANTITIES];
  double chi_squared;
  int spare; /* degrees of freedom */
} Constants;

typedef enum { ANSWER_OPEN, ANSWER_LIKELY, ANSWER_SETTLED } Certainty;

enum { PAIRS_TOWERS = 3 };

typedef struct {
  Trend trend[QUANTITIES];
  Measured limit[QUANTITIES]; /* the trend's, with the other fits in its error */
  Constants constants;        /* from those limits, with the paper's rule in their errors */
  /* The paper's rule, the towers that it took, and its constants. */
  const Tower *paired[PAIRS_TOWERS];
  Measured pairs_limit[ELASTIC_QUANTITIES];
  Constants pairs_constants;
  int softer_along_x; /* towers with C1 below C2, as a negative K2 requires */
} Extrapolation;

/* Takes at least two towers on different bases, smallest area first, which must outlive the
 * result. */
PetscErrorCode ExtrapolationMake(const Tower *towers, int count, Extrapolation *result);

/* Its second half: from the limits in *result to the elastic constants and the paper's rule. */
PetscErrorCode ExtrapolationFitConstants(const Tower *towers, int count, Extrapolation *result);

/* How sure it is that a value which rests on this trend has the sign that it seems to. */
Certainty ExtrapolationCertainty(Measured measured, const Trend *trend);

/* The free energy that one node pays for the strain of a link, given that link's length in perp
 * space over its real one. */
Measured ExtrapolationCostPerNode(const Extrapolation *extrapolation, double link_strain);

#endif
